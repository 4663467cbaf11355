//! Constants that the build supplies: `-D NAME=TERM` makes `prim("NAME")` build that term.

use std::collections::BTreeMap;
use std::sync::Arc;

use stratego_core::{Build, Position, Strategy};
use stratego_sdf::Grammar;
use stratego_term::{FlatTerm, Heap};

/// The standard library asks for these to describe the running program and its installation, and does without them if they are undefined.
const OPTIONAL: [&str; 4] =
    ["PACKAGE_NAME_TERM", "PACKAGE_VERSION_TERM", "PACKAGE_BUGREPORT_TERM", "XTC_REPOSITORY_TERM"];

/// The same holds for the names that start with this, which describe a Spoofax project.
pub(crate) const PROJECT_PREFIX: &str = "SPOOFAX_";

#[derive(Clone, Debug, Default)]
pub struct Defines(BTreeMap<String, Constant>);

#[derive(Clone, Debug)]
enum Constant {
    Term(Arc<FlatTerm>),
    /// Its table is large, and is made only for a program that asks for it.
    Grammar(Arc<Grammar>),
}

impl Defines {
    /// Replaces an earlier definition of the name.
    pub fn insert(&mut self, name: impl Into<String>, term: FlatTerm) {
        self.0.insert(name.into(), Constant::Term(Arc::new(term)));
    }

    pub(crate) fn insert_grammar(&mut self, name: String, grammar: Arc<Grammar>) {
        self.0.insert(name, Constant::Grammar(grammar));
    }

    /// These, and those of `others` that have other names.
    #[must_use]
    pub fn over(&self, others: &Defines) -> Defines {
        Defines(others.0.clone().into_iter().chain(self.0.clone()).collect())
    }

    /// What `prim(name)` means, if the name is defined.
    pub(crate) fn strategy(&self, name: &str, at: Position) -> Option<Strategy> {
        let term = match self.0.get(name)? {
            Constant::Term(term) => term.clone(),
            Constant::Grammar(grammar) => Arc::new(FlatTerm::of(grammar.to_term(&mut Heap::new()))),
        };
        Some(Strategy::Build(Build::Data(term), at))
    }

    /// Whether `prim(name)` in the standard library simply fails when the name is not defined.
    pub(crate) fn is_optional(name: &str) -> bool {
        OPTIONAL.contains(&name) || name.starts_with(PROJECT_PREFIX)
    }
}
