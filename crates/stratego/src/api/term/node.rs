//! How an owned term is laid out, compared, hashed and dropped.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use fxhash::FxHashSet;
use stratego_term::Symbol;

use super::Term;

pub(super) struct Node {
    pub(super) head: Head,
    /// The children, then the annotations.
    pub(super) parts: Vec<Term>,
    pub(super) child_count: usize,
    hash: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Int(i64),
    /// The bits of an `f64`.
    Real(u64),
    String(Box<str>),
    List,
    Application(Symbol),
}

impl Term {
    pub(super) fn new(head: Head, mut parts: Vec<Term>, annotations: impl IntoIterator<Item = Term>) -> Term {
        let child_count = parts.len();
        parts.extend(annotations);
        let hash = fxhash::hash64(&(&head, child_count, &parts));
        Term(Arc::new(Node { head, parts, child_count, hash: hash ^ hash >> 32 }))
    }

    /// A walk can come to a term twice only if this holds.
    pub(super) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let (mut waiting, mut compared) = (vec![(self, other)], FxHashSet::default());
        while let Some((left, right)) = waiting.pop() {
            let pair = (Arc::as_ptr(&left.0), Arc::as_ptr(&right.0));
            if pair.0 == pair.1 || ((left.is_shared() || right.is_shared()) && !compared.insert(pair)) {
                continue;
            }
            let [left, right] = [&*left.0, &*right.0];
            let shape = |node: &Node| (node.hash, node.child_count, node.parts.len());
            if shape(left) != shape(right) || left.head != right.head {
                return false;
            }
            waiting.extend(left.parts.iter().zip(&right.parts));
        }
        true
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        while let Some(part) = self.parts.pop() {
            if let Some(mut unshared) = Arc::into_inner(part.0) {
                self.parts.append(&mut unshared.parts);
            }
        }
    }
}
