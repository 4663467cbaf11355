//! What the `strvm` and `stratego` commands share: loading, running and applying compiled programs, and the flags,
//! files and exit statuses that go with that.
//!
//! This crate serves those two commands and has no stable API. To embed Stratego, use the `stratego` crate.

mod allocator;
mod apply;
pub mod codes;
mod error;
mod exit;
mod flags;
mod in_order;
mod input;
mod instruments;
pub mod messages;
mod output;
mod rewrite;
mod run;
pub mod signals;
mod source_files;
pub mod standalone;
mod streams;

pub use allocator::Allocator;
pub use apply::{Apply, ApplyFlags, TermSource};
pub use error::{CommandError, CommandResult};
pub use exit::{exit_code, print_instead_of_running};
pub use flags::MachineFlags;
pub use in_order::for_each_in_order;
pub use input::{Input, InputFlags};
pub use instruments::InstrumentFlags;
pub use output::{Output, OutputFlags, print};
pub use rewrite::{Rewrite, RewriteFlags};
pub use run::{Runner, entry, load};
pub use source_files::SourceFiles;
pub use streams::{Captured, Progress};
