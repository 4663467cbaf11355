//! The labels of a rule's scopes.

use stratego_term::{Term, TermMap, Trace, Tracer};

use super::entry::Depth;

/// Only the innermost scope can be labelled, so the labels form a stack. The `()` of every scope is not in it.
#[derive(Clone, Default)]
pub(super) struct Labels {
    /// Each with the scope that it named before.
    stack: Vec<(Term, Option<Depth>)>,
    innermost: TermMap<Depth>,
}

impl Labels {
    #[inline]
    pub(super) fn add(&mut self, label: Term, depth: Depth) {
        if label == Term::unit() {
            return;
        }
        let mut is_new = false;
        let scope = self.innermost.get_or_insert_with(label, || {
            is_new = true;
            depth
        });
        if is_new || *scope != depth {
            let before = std::mem::replace(scope, depth);
            self.stack.push((label, (!is_new).then_some(before)));
        }
    }

    /// The innermost scope with the label, where `current` is the innermost of all.
    #[inline]
    pub(super) fn scope(&self, label: Term, current: Depth) -> Option<Depth> {
        self.innermost.get(label).copied().or_else(|| (label == Term::unit()).then_some(current))
    }

    #[inline]
    pub(super) fn count(&self) -> usize {
        self.stack.len()
    }

    /// The labels at these places in the order of adding.
    pub(super) fn between(&self, places: std::ops::Range<usize>) -> impl Iterator<Item = Term> {
        self.stack.get(places).unwrap_or_default().iter().map(|&(label, _)| label)
    }

    #[inline]
    pub(super) fn truncate(&mut self, count: usize) {
        while self.stack.len() > count {
            match self.stack.pop() {
                Some((label, Some(before))) => self.innermost.insert(label, before),
                Some((label, None)) => self.innermost.remove(label),
                None => break,
            };
        }
    }
}

impl Trace for Labels {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.stack.iter_mut().for_each(|(label, _)| tracer.visit(label));
        self.innermost.trace(tracer);
    }
}
