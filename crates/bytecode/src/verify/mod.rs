//! Establishes all that the unchecked interpreter relies on, in time linear in the size of the module.
//!
//! What a register holds is not tracked: every value is a term, and an instruction that needs a cell, a closure
//! or a certain arity checks for it when it runs.

mod flow;

use std::fmt;
use std::ops::Deref;

use stratego_term::{FlatNode, NodeId, Term};

use crate::file::{self, FileError, Kind};
use crate::{Constructor, Function, FunctionId, Instruction, Operand, Program, Shown, Subject};

pub const MAX_REGISTERS: u32 = 65_000;

/// A program that has passed the verifier, which is all that a machine accepts.
#[derive(Debug)]
pub struct Verified(Program);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LoadError {
    File(FileError),
    Invalid(String),
}

type Check = Result<(), String>;

impl Verified {
    /// Reads and verifies the contents of a `.strbc` file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Verified, LoadError> {
        Verified::new(file::decode(Kind::Program, bytes).map_err(LoadError::File)?)
    }

    pub fn new(mut program: Program) -> Result<Verified, LoadError> {
        check_tables(&program).map_err(LoadError::Invalid)?;
        for index in 0..program.functions.len() {
            // The visitor of operands needs the code mutably, while the checks read the rest of the program.
            let mut code = std::mem::take(&mut program.functions[index].code);
            let function = &program.functions[index];
            check_function(&program, function, &mut code).map_err(|cause| {
                LoadError::Invalid(format!("function {index} ({}): {cause}", function.name.escape_debug()))
            })?;
            program.functions[index].code = code;
        }
        Ok(Verified(program))
    }
}

impl Deref for Verified {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.0
    }
}

fn check_tables(program: &Program) -> Check {
    FlatNode::check_all(&program.constants)?;
    for constructor in &program.constructors {
        let is_string = matches!(constructor, Constructor::Named { quoted: true, arity: 0, .. });
        require(!is_string, "a constructor is a string")?;
    }
    for function in program.entries.iter().map(|entry| entry.function).chain(program.main) {
        require(parameters(program, function)? == 1, "an entry does not take one argument")?;
    }
    let debug = &program.debug;
    for line in &debug.lines {
        in_range(line.file.0, debug.texts.len(), "text")?;
    }
    for (index, site) in debug.sites.iter().enumerate() {
        in_range(site.line.0, debug.lines.len(), "source line")?;
        in_range(site.strategy.0, debug.texts.len(), "text")?;
        site.inlined_at.map_or(Ok(()), |caller| in_range(caller.0, index, "earlier site"))?;
    }
    Ok(())
}

fn check_function(program: &Program, function: &Function, code: &mut [Instruction]) -> Check {
    require(function.registers <= MAX_REGISTERS, "it has too many registers")?;
    require(function.parameters <= function.registers, "its parameters do not fit its frame")?;
    let length = code.len();
    for (index, instruction) in code.iter_mut().enumerate() {
        check_operands(program, function, length, instruction)
            .and_then(|()| check_arities(program, instruction))
            .map_err(|cause| format!("instruction {index} ({}): {cause}", instruction.name()))?;
    }
    flow::check(function, code)?;
    check_notes(program, function, length)
}

fn check_operands(program: &Program, function: &Function, length: usize, instruction: &mut Instruction) -> Check {
    let mut result = Ok(());
    instruction.visit_operands(|operand| {
        let checked = match operand {
            Operand::Source(at) | Operand::Target(at) => in_range(at.0, function.registers as usize, "register"),
            Operand::OnFailure(label) | Operand::Goto(label) => in_range(label.0, length, "instruction"),
            Operand::Constructor(id) => in_range(id.0, program.constructors.len(), "constructor"),
            Operand::Constant(id) => in_range(id.0, program.constants.len(), "constant"),
            Operand::Function(id) => in_range(id.0, program.functions.len(), "function"),
            Operand::Primitive(id) => in_range(id.0, program.primitives.len(), "primitive"),
            Operand::Rule(id) => in_range(id.0, program.rules.len(), "rule"),
            Operand::Mark(mark) => require((1..=Term::LAST_MARK).contains(&mark.0), "there is no such mark"),
            Operand::Flag(_) => Ok(()),
        };
        if result.is_ok() {
            result = checked;
        }
    });
    result
}

/// For an instruction whose operands are in range.
fn check_arities(program: &Program, instruction: &Instruction) -> Check {
    use Instruction::*;
    let same = |given: usize, wanted: usize| require(given == wanted, &format_args!("{given} terms for {wanted}"));
    let literal = |id: NodeId| {
        let node = &program.constants[id.0 as usize];
        require(matches!(node, FlatNode::Int(_) | FlatNode::Real(_) | FlatNode::String(_)), "not a literal")
    };
    match instruction {
        MatchAppl { constructor, children, .. } => {
            same(children.len(), program.constructors[constructor.0 as usize].arity())
        }
        Build { constructor, children, .. } => {
            same(children.len(), program.constructors[constructor.0 as usize].arity())
        }
        MatchLiteral { literal: id, .. } => literal(*id),
        SwitchLiteral { cases, .. } => cases.iter().try_for_each(|(id, _)| literal(*id)),
        Call { function, arguments, .. } | TailCall { function, arguments } => {
            same(arguments.len(), parameters(program, *function)?)
        }
        MakeClosure { function, captured, .. } => {
            require(captured.len() <= parameters(program, *function)?, "too many terms captured")
        }
        Primitive { primitive, arguments, .. } => {
            same(arguments.len(), program.primitives[primitive.0 as usize].arity as usize)
        }
        _ => Ok(()),
    }
}

fn check_notes(program: &Program, function: &Function, length: usize) -> Check {
    require(function.notes.is_sorted_by_key(|note| note.instruction), "its notes are out of order")?;
    let check_shown = |shown: &Shown| match shown {
        Shown::Unknown => Ok(()),
        Shown::Register(register) => in_range(register.0, function.registers as usize, "register"),
        Shown::Constant(id) => in_range(id.0, program.constants.len(), "constant"),
    };
    function.notes.iter().try_for_each(|note| {
        in_range(note.instruction.0, length, "instruction")?;
        in_range(note.site.0, program.debug.sites.len(), "site")?;
        match &note.subject {
            Subject::Whole(shown) => check_shown(shown),
            Subject::Parts(id, parts) => {
                let arity = program.constructors.get(id.0 as usize).map(Constructor::arity);
                require(arity == Some(parts.len()), "a note has the wrong constructor")?;
                parts.iter().try_for_each(check_shown)
            }
        }
    })
}

fn parameters(program: &Program, function: FunctionId) -> Result<usize, String> {
    in_range(function.0, program.functions.len(), "function")?;
    Ok(program.functions[function.0 as usize].parameters as usize)
}

fn in_range(index: u32, count: usize, what: &str) -> Check {
    require((index as usize) < count, &format_args!("there is no {what} {index}"))
}

fn require(holds: bool, otherwise: &(impl fmt::Display + ?Sized)) -> Check {
    if holds { Ok(()) } else { Err(otherwise.to_string()) }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            LoadError::File(error) => error.fmt(f),
            LoadError::Invalid(cause) => write!(f, "the module is invalid: {cause}"),
        }
    }
}

impl std::error::Error for LoadError {}
