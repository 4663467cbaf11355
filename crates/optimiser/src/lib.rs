//! Optimises System S and emits Stratego bytecode. docs/optimiser.md is the overview.
//!
//! The optimiser is a partial evaluator. It runs each definition on what is known at compile time (which strategies
//! the parameters are, which variables are bound, which constructor a term has) and emits code for the rest.
//! Inlining, specialisation, bound/unbound analysis and the removal of tuples all come from that one pass, and `-O0`
//! is the same pass without inlining or specialisation.
//!
//! | Module | From | To |
//! |---|---|---|
//! | `keep_bindings` | System S | System S, only if a flag asks |
//! | `instrument` | System S | Probes for `--trace`, `--profile` and the debugger, only if a flag asks |
//! | `analysis` | System S | Sizes, recursion, effects, free variables, the patterns that strategies begin with |
//! | `lower` | System S and those facts | First-order functions over virtual registers (`code`) |
//! | `assemble` | Those functions | Bytecode: dead code removed, registers allocated, tables compacted |
//!
//! This crate serves the other Stratego crates and has no stable API.

mod analysis;
mod assemble;
mod code;
mod instrument;
mod keep_bindings;
mod lower;
mod tables;

use std::borrow::Cow;
use std::fmt;

use stratego_bytecode::MAX_REGISTERS;
use stratego_core::{Name, Position};

pub use instrument::{
    DEBUG_ENTER, DEBUG_FAIL, DEBUG_LEAVE, DebugSite, DebugSites, Instruments, SiteKind, Step, UnknownStrategy,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    /// One function for each definition and each strategy argument.
    O0,
    /// Inlining and specialisation.
    O1,
    /// Also `innermost` fusion, and tuples passed in registers.
    #[default]
    O2,
}

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub level: Level,
    /// Whether the outcome of the primitive with this name and arity depends on its arguments alone.
    pub is_pure: &'a dyn Fn(&str, usize) -> bool,
    /// Makes traversals pass origins on even if the program itself never asks for one.
    pub track_origins: bool,
    pub instruments: &'a Instruments,
}

pub enum Error {
    CannotTrace(UnknownStrategy),
    TooManyRegisters(TooManyRegisters),
}

/// A definition has more live terms than a frame can hold.
#[derive(Clone, Debug)]
pub struct TooManyRegisters {
    pub definition: Name,
    pub at: Position,
}

/// There are sites only if the instruments include the debugger.
pub fn compile(
    program: &stratego_core::Program,
    options: &Options,
) -> Result<(stratego_bytecode::Program, DebugSites), Error> {
    let mut program = Cow::Borrowed(program);
    if program.keep_bindings {
        keep_bindings::keep_bindings(program.to_mut());
    }
    let (probes, sites) = options.instruments.probes(&program).map_err(Error::CannotTrace)?;
    let lowered = lower::lower_program(&program, Some(&probes).filter(|probes| !probes.is_empty()), options);
    Ok((assemble::assemble(&program, lowered).map_err(Error::TooManyRegisters)?, sites))
}

/// Runs a step of a recursion over source, on a new stack segment if this one is nearly full.
fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, step)
}

impl fmt::Display for TooManyRegisters {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "`{}` needs more than {MAX_REGISTERS} terms at once: split it up", self.definition)
    }
}

impl std::error::Error for TooManyRegisters {}
