//! Immutable collections are written with a list of their contents in place of the sealed tree that holds them:
//! `ImmutableMap([(1,"a")])`, `ImmutableSet([1,2])`.

use fxhash::FxHashMap;

use crate::{Heap, Term};

/// The lists that one writer has made, which last as long as this does.
#[derive(Default)]
pub(super) struct CollectionContents {
    /// It is never collected, so its lists may hold terms of the heap that is being written.
    heap: Option<Box<Heap>>,
    /// By the tree, and whether it belongs to a map.
    lists: FxHashMap<(u64, bool), Term>,
}

impl CollectionContents {
    /// What to write for this child of this parent.
    #[inline(always)]
    pub(super) fn written_for(&mut self, parent: Term, child: Term) -> Term {
        match child.unsealed() {
            Some(tree) => self.list(parent, tree),
            None => child,
        }
    }

    /// The branches of the tree are tuples, and its leaves are lists of `(key, value)`. A set gives every key the value `()`.
    #[cold]
    fn list(&mut self, parent: Term, tree: Term) -> Term {
        let is_map = parent.as_named::<1>("ImmutableMap").is_some();
        *self.lists.entry((tree.identity(), is_map)).or_insert_with(|| {
            let (mut entries, mut waiting) = (Vec::new(), vec![tree]);
            while let Some(node) = waiting.pop() {
                match node.elements() {
                    Some(leaf) => entries.extend(leaf),
                    None => waiting.extend(node.fields().iter().rev()),
                }
            }
            let key_of_set = |entry: &Term| entry.as_tuple().filter(|[_, value]| *value == Term::unit());
            let keys: Option<Vec<Term>> = entries.iter().map(|entry| Some(key_of_set(entry)?[0])).collect();
            self.heap.get_or_insert_default().list(&keys.filter(|_| !is_map).unwrap_or(entries))
        })
    }
}
