//! The Stratego instruction set and the `.strbc` module format.
//!
//! This crate serves the other Stratego crates and has no stable API. The format is stable, and follows from the
//! order of the fields and variants here: add variants at the end only. `docs/bytecode.md` specifies it.

mod attachment;
mod debug;
mod disassemble;
pub mod file;
mod instruction;
mod operand;
mod program;
mod verify;

pub use attachment::Attachment;
pub use debug::{DebugInfo, Note, Reason, Shown, Site, SiteId, SourceLine, SourceLineId, Subject, TextId};
pub use disassemble::disassemble;
pub use instruction::Instruction;
pub use operand::{
    ConstructorId, FunctionId, Goto, Label, Mark, OnFailure, Operand, PrimitiveId, Register, RuleId, Source, Target,
};
pub use program::{Constructor, Entry, Function, PrimitiveName, Program, concerns_origins};
pub use verify::{LoadError, MAX_REGISTERS, Verified};
