//! Follows control through a function in one pass: registers are set before use, and walks, choicepoints and
//! handlers are balanced. One pass is enough because a loop may only add to what was set at its head.

use std::rc::Rc;

use super::{Check, require};
use crate::{Function, Instruction, Operand, Register};

/// Bounds the memory and time that the sets of registers take: jumps times registers.
const MAX_WORK: usize = 1 << 31;

#[derive(Clone)]
struct State {
    set: Rc<Vec<u64>>,
    open: Open,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Open {
    walks: u32,
    choices: u32,
    handlers: u32,
}

/// For code whose operands are in range.
pub(super) fn check(function: &Function, code: &mut [Instruction]) -> Check {
    let mut is_loop_head = vec![false; code.len()];
    let mut jumps = 0usize;
    for (index, instruction) in code.iter_mut().enumerate() {
        instruction.visit_operands(|operand| {
            if let Operand::Goto(label) | Operand::OnFailure(label) = operand {
                jumps += 1;
                is_loop_head[label.0 as usize] |= label.0 as usize <= index;
            }
        });
    }
    require(jumps.saturating_mul(function.registers as usize) <= MAX_WORK, "it is too large to verify")?;

    let mut entry = State { set: Rc::new(vec![0; function.registers.div_ceil(64) as usize]), open: Open::default() };
    (0..function.parameters).for_each(|index| entry.define(Register(index)));
    let mut states: Vec<Option<State>> = vec![None; code.len() + 1];
    states[0] = Some(entry);
    for (index, instruction) in code.iter_mut().enumerate() {
        let state = if is_loop_head[index] { states[index].clone() } else { states[index].take() };
        state
            .ok_or_else(|| "it is unreachable".to_string())
            .and_then(|state| step(index, instruction, state, &mut states))
            .map_err(|cause| format!("instruction {index} ({}): {cause}", instruction.name()))?;
    }
    require(states[code.len()].is_none(), "it runs past its end")
}

fn step(index: usize, instruction: &mut Instruction, mut state: State, states: &mut [Option<State>]) -> Check {
    let (after, after_jump) = nesting(instruction, state.open)?;
    let may_loop = instruction.may_jump_backwards();
    let mut flow_to = |target: usize, state: State| match &mut states[target] {
        _ if target <= index && !may_loop => Err("it jumps backwards".to_string()),
        Some(known) if known.open != state.open => Err(format!("its stacks differ from those at {target}")),
        Some(head) if target <= index => require(state.has_all(head), "its loop is entered from the side"),
        Some(known) => {
            known.keep_only(&state);
            Ok(())
        }
        unknown => {
            *unknown = Some(state);
            Ok(())
        }
    };

    let mut result = Ok(());
    instruction.visit_operands(|operand| match operand {
        Operand::Source(register) if !state.has(*register) => result = Err(format!("r{} may be unset", register.0)),
        Operand::OnFailure(label) if result.is_ok() => result = flow_to(label.0 as usize, state.clone()),
        _ => {}
    });
    instruction.visit_operands(|operand| {
        if let Operand::Target(register) = operand {
            state.define(*register);
        }
    });
    instruction.visit_operands(|operand| {
        if let (Operand::Goto(label), Ok(())) = (operand, &result) {
            result = flow_to(label.0 as usize, State { open: after_jump, ..state.clone() });
        }
    });
    result?;
    if instruction.falls_through() { flow_to(index + 1, State { open: after, ..state }) } else { Ok(()) }
}

/// What is open at the next instruction, and where this one jumps to.
fn nesting(instruction: &Instruction, before: Open) -> Result<(Open, Open), String> {
    use Instruction::*;
    let close = |count: u32| count.checked_sub(1).ok_or("it closes what is not open");
    let mut after = before;
    match instruction {
        FirstSon { .. } => after.walks += 1,
        NextSon { .. } | SkipSon { .. } | LastSon { .. } | AbandonWalk {} => after.walks = close(before.walks)?,
        PushChoice {} => after.choices += 1,
        PopChoice {} | Backtrack {} => after.choices = close(before.choices)?,
        PushCatch { .. } => after.handlers += 1,
        PopCatch {} => after.handlers = close(before.handlers)?,
        Return { .. } | ReturnFailure {} | TailCall { .. } | TailCallClosure { .. } => {
            require(before == Open::default(), "it leaves a walk, choicepoint or handler open")?;
        }
        _ => {}
    }
    Ok((after, before))
}

impl State {
    fn has(&self, register: Register) -> bool {
        self.set[register.0 as usize / 64] >> (register.0 % 64) & 1 == 1
    }

    fn has_all(&self, other: &State) -> bool {
        Rc::ptr_eq(&self.set, &other.set) || self.set.iter().zip(other.set.iter()).all(|(own, other)| other & !own == 0)
    }

    fn define(&mut self, register: Register) {
        if !self.has(register) {
            Rc::make_mut(&mut self.set)[register.0 as usize / 64] |= 1 << (register.0 % 64);
        }
    }

    fn keep_only(&mut self, other: &State) {
        if !other.has_all(self) {
            Rc::make_mut(&mut self.set).iter_mut().zip(other.set.iter()).for_each(|(own, other)| *own &= other);
        }
    }
}
