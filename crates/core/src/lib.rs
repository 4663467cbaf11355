//! System S, the core language between the Stratego front end and optimiser.
//!
//! Nothing here has a name to resolve, an overlay, a wrap, a projection or a rule.

mod intrinsic;
mod nesting;
mod program;
mod strategy;
mod term;

pub use intrinsic::Intrinsic;
pub use nesting::with_deep_stack;
pub use program::{Clause, ClauseInfo, Definition, DefinitionId, Entry, FileId, Position, Program, SourceFile};
pub use strategy::{Branch, Callee, Local, RuleOperation, Strategy, StrategyVar, Traversal};
pub use term::{Build, Constructor, Literal, Pattern, Var};

/// An identifier, cheap to copy.
pub type Name = std::sync::Arc<str>;
