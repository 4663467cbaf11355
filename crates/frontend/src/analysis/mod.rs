//! What editors and documentation tools want to know of a program.

mod dynamic_rules;
mod summary;
mod types;

pub use summary::{AnalysedModule, Analysis, Declaration, DeclarationKind, Origin};

pub(crate) use types::Types;

use crate::load::Modules;
use crate::resolve::tree::Occurrence;

/// `occurrences` are those that resolution found.
pub(crate) fn analyse(modules: Modules, occurrences: Vec<Occurrence>, types: Types) -> Analysis {
    let sources = modules.sources.clone();
    let mut analysis = Analysis::of(modules, occurrences, types);
    dynamic_rules::add_dynamic_rules(&mut analysis, &sources);
    analysis
}
