//! Constants that the build supplies: `-D NAME=TERM` makes `prim("NAME")` build that term.

use std::collections::BTreeMap;
use std::sync::Arc;

use stratego_core::{Build, Position, Strategy};
use stratego_term::FlatTerm;

/// The standard library asks for these to describe the running program and its installation, and does without them if they are undefined.
const OPTIONAL: [&str; 4] =
    ["PACKAGE_NAME_TERM", "PACKAGE_VERSION_TERM", "PACKAGE_BUGREPORT_TERM", "XTC_REPOSITORY_TERM"];

#[derive(Clone, Debug, Default)]
pub struct Defines(BTreeMap<String, Arc<FlatTerm>>);

impl Defines {
    /// Replaces an earlier definition of the name.
    pub fn insert(&mut self, name: impl Into<String>, term: FlatTerm) {
        self.0.insert(name.into(), Arc::new(term));
    }

    /// What `prim(name)` means, if the name is defined.
    pub(crate) fn strategy(&self, name: &str, at: Position) -> Option<Strategy> {
        self.0.get(name).map(|term| Strategy::Build(Build::Data(term.clone()), at))
    }

    /// Whether `prim(name)` in the standard library simply fails when the name is not defined.
    pub(crate) fn is_optional(name: &str) -> bool {
        OPTIONAL.contains(&name)
    }
}
