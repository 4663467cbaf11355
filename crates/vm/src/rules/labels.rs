//! The labels of a rule's scopes.

use stratego_term::{Term, TermMap, Trace, Tracer};

use super::entry::Depth;
use super::is_cheaper_to_rebuild;

/// Only the innermost scope can be labelled, so the labels form a stack. The `()` of every scope is not in it.
#[derive(Clone, Default)]
pub(super) struct Labels {
    stack: Vec<Label>,
    innermost: TermMap<Depth>,
}

#[derive(Clone)]
struct Label {
    term: Term,
    scope: Depth,
    /// The scope that it named before.
    hidden: Option<Depth>,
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
            self.stack.push(Label { term: label, scope: depth, hidden: (!is_new).then_some(before) });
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
        self.stack.get(places).unwrap_or_default().iter().map(|label| label.term)
    }

    #[inline]
    pub(super) fn truncate(&mut self, count: usize) {
        let closing = self.stack.get(count..).unwrap_or_default();
        if is_cheaper_to_rebuild(closing.len(), self.stack.len()) {
            self.innermost.clear();
            self.stack[..count].iter().for_each(|label| _ = self.innermost.insert(label.term, label.scope));
        } else {
            for label in closing.iter().rev() {
                match label.hidden {
                    Some(hidden) => self.innermost.insert(label.term, hidden),
                    None => self.innermost.remove(label.term),
                };
            }
        }
        self.stack.truncate(count);
    }
}

impl Trace for Labels {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.stack.iter_mut().for_each(|label| tracer.visit(&mut label.term));
        self.innermost.trace(tracer);
    }
}
