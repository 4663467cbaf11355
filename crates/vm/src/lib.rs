//! The Stratego virtual machine and its primitives.
//!
//! This crate serves the `stratego` and `strvm` crates and has no stable API.

pub mod codes;
mod context;
mod machine;
mod output_limit;
mod primitive;
mod primitives;
mod rewriting;
mod rules;

pub use context::{Context, Host, Observer};
pub use machine::{
    Frame, Limit, Limits, LinkError, Machine, Native, NativeFunction, NestedMachine, Place, Report, RunError, Settings,
    primitive_effect,
};
pub use output_limit::LimitedWriter;
pub use primitive::{Abort, Effect, OrFail, Outcome, Primitive, Stop};
pub use primitives::origin::report::{Findings, Reported, Reporter};
pub use primitives::profile::Profile;
pub use primitives::{all_primitives, find_primitive};
pub use rewriting::{RewriteError, Rewriter};
