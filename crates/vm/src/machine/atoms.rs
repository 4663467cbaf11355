//! Finds the walks that do nothing to numbers and strings, as those of most traversals do.
//!
//! A third of the nodes of a syntax tree are such atoms, each the only child of a node like `Var("x")`. The test is
//! to run the body of the walk on an unknown atom, and see that the same comes out with nothing else done.

use stratego_bytecode::{Instruction, Program, Register};

use super::native::Primitives;

/// Bounds the instructions looked at for one walk, and with that the depth of the calls followed.
const MOST_STEPS: usize = 64;

enum Outcome {
    /// The atom is returned, or put back as the child that it was.
    Kept {
        at: usize,
    },
    Failed,
}

/// For verified code.
pub(super) fn walk_keeps_atoms(program: &Program, primitives: Primitives, code: &[Instruction], index: usize) -> bool {
    let Instruction::FirstSon { to: child, keep_tails: false, childless, .. } = code[index] else { return false };
    let Some(Outcome::Kept { at }) = run_on_atom(program, primitives, code, index + 1, child.0, &mut { MOST_STEPS })
    else {
        return false;
    };
    // Skipping every child must lead where the end of the walk does, with the result in the same register.
    matches!(code[at], Instruction::NextSon { to, again, .. }
        if to == child && again.0.0 as usize == index + 1 && childless.0.0 as usize == at + 1)
}

/// `None` if the code does anything that depends on more than the subject being an atom.
fn run_on_atom(
    program: &Program,
    primitives: Primitives,
    code: &[Instruction],
    mut at: usize,
    atom: Register,
    steps: &mut usize,
) -> Option<Outcome> {
    use Instruction::*;
    // Only copies of the atom are ever written, so a register that holds one keeps it.
    let mut holders = vec![atom];
    loop {
        *steps = steps.checked_sub(1)?;
        let instruction = &code[at];
        let (copy, jump) = match instruction {
            MatchAppl { subject, fail, .. } | Switch { subject, fail, .. } | MatchList { subject, fail }
                if holders.contains(&subject.0) =>
            {
                (None, Some(fail.0))
            }
            Primitive { primitive, arguments, fail, .. }
                if primitives.built_in(*primitive) == Some(("SSL_is_list", 1)) && holders.contains(&arguments[0].0) =>
            {
                (None, Some(fail.0))
            }
            Primitive { to, primitive, arguments, .. }
                if primitives.built_in(*primitive) == Some(("SSL_origin_after_walk", 2))
                    && arguments.iter().all(|argument| holders.contains(&argument.0)) =>
            {
                (Some(to), None)
            }
            FirstSon { to, subject, childless, .. } if holders.contains(&subject.0) => (Some(to), Some(childless.0)),
            Move { to, from } if holders.contains(&from.0) => (Some(to), None),
            Jump { to } => (None, Some(to.0)),
            Fail { fail } => (None, Some(fail.0)),
            JumpIfNormal { subject, .. } | MarkNormal { subject, .. } if holders.contains(&subject.0) => (None, None),
            Call { function, arguments, .. } | TailCall { function, arguments }
                if holders.contains(&arguments.first()?.0) =>
            {
                let callee = &program.functions[function.0 as usize].code;
                let outcome = run_on_atom(program, primitives, callee, 0, Register(0), steps)?;
                match (instruction, outcome) {
                    (Call { to, .. }, Outcome::Kept { .. }) => (Some(to), None),
                    (Call { fail, .. }, Outcome::Failed) => (None, Some(fail.0)),
                    (_, Outcome::Kept { .. }) => return Some(Outcome::Kept { at }),
                    (_, Outcome::Failed) => return Some(Outcome::Failed),
                }
            }
            Return { result: kept } | NextSon { replacement: kept, .. } if holders.contains(&kept.0) => {
                return Some(Outcome::Kept { at });
            }
            ReturnFailure {} => return Some(Outcome::Failed),
            _ => return None,
        };
        holders.extend(copy.map(|to| to.0));
        at = jump.map_or(at + 1, |label| label.0 as usize);
    }
}
