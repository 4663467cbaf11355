//! System S, the core language between the Stratego front end and optimiser.
//!
//! Nothing here has a name to resolve, an overlay, a wrap, a projection or a rule.

mod intrinsic;
mod nesting;
mod position;
mod program;
mod strategy;
mod term;

pub use intrinsic::Intrinsic;
pub use nesting::with_deep_stack;
pub use position::Position;
pub use program::{Definition, Entry, Program, TraceFile};
pub use stratego_base::FileId;
pub use strategy::{
    Branch, Callee, Clause, ClauseInfo, DefinitionId, Local, RuleOperation, Strategy, StrategyVar, Traversal,
};
pub use term::{Build, Constructor, Literal, Pattern, Var};

/// An identifier, cheap to copy.
pub type Name = std::sync::Arc<str>;
