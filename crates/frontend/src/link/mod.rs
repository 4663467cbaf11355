//! Linking: joining the clauses of each signature into one definition, for all that the entries reach.

mod dynamic;
mod entries;
mod key;
mod linker;
mod references;
mod relocate;
mod sort_test;

use fxhash::FxHashSet;
use stratego_base::Diagnostic;
use stratego_core::Program;

pub use entries::Entries;
pub(crate) use entries::check_entries;
pub(crate) use linker::Environment;
pub use linker::PrimitiveExists;

use crate::interface::Member;
use crate::lower::LoweredModule;
use crate::resolve::Names;
use linker::Linker;

pub(crate) struct Linked {
    pub program: Program,
    /// The definitions that the main strategy, or an entry that was asked for, can reach.
    pub essential: FxHashSet<Member>,
}

pub(crate) fn link<'a>(
    names: &'a Names<'a>,
    lowered: Vec<LoweredModule>,
    entries: &Entries,
    environment: Environment<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
) -> Linked {
    let mut linker = Linker::new(names, lowered, environment, diagnostics);
    linker.link_entries(entries);
    Linked { program: linker.program, essential: linker.essential }
}
