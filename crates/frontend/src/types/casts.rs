//! The run-time tests that the checker asks lowering to add.

use fxhash::FxHashMap;
use stratego_base::Span;

use crate::interface::Type;
use crate::resolve::tree::{Build, Clause, Pattern, Strategy};

/// Where a test goes. A node of the resolved tree is known by its address, since the tree does not change after the
/// checker has seen it, and several nodes may have one span.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Site {
    /// Before a strategy, on its subject.
    Input(*const Strategy),
    /// After a strategy, on its result.
    Output(*const Strategy),
    /// Around a strategy that is passed by name, with its parameters.
    Argument(*const Strategy),
    Built(*const Build),
    /// On what a pattern has matched, once the whole of it has.
    Matched(*const Pattern),
    /// Anywhere in the text of a dynamic rule.
    RuleText(*const Clause),
}

#[derive(Clone, Hash)]
pub(crate) enum Check {
    /// Aborts, and blames this place, unless the term has the type.
    Cast(Type, Span),
    /// Fails unless the term has the type.
    Guard(Type),
    Proxy(Proxy, Span),
    /// Stands for the casts in a dynamic rule's text. Texts that read alike are one text, unless they differ in this.
    Fingerprint(u64),
}

/// The casts around one strategy that has parameters. `None` means that a part needs none.
#[derive(Clone, Hash)]
pub(crate) struct Proxy {
    pub strategies: Vec<Option<Proxy>>,
    pub terms: Vec<Option<Type>>,
    pub input: Option<Type>,
    pub output: Option<Type>,
}

#[derive(Default)]
pub(crate) struct Casts(FxHashMap<Site, Vec<Check>>);

impl Casts {
    pub(super) fn new(checks: Vec<(Site, Check)>) -> Casts {
        let mut casts = Casts::default();
        checks.into_iter().for_each(|(site, check)| casts.0.entry(site).or_default().push(check));
        casts
    }

    /// In the order in which they run.
    pub fn at(&self, site: Site) -> &[Check] {
        self.0.get(&site).map_or(&[], Vec::as_slice)
    }
}

impl Proxy {
    pub(super) fn casts_anything(&self) -> bool {
        self.strategies.iter().any(Option::is_some)
            || self.terms.iter().chain([&self.input, &self.output]).any(Option::is_some)
    }
}
