//! Facts about terms, by their addresses, for as long as those stay the same.
//!
//! A minor collection moves only young terms, so what is known of the others outlasts it. Major collections come
//! at ever longer intervals as the heap grows, which pays for finding everything out again after one.

use std::hash::Hash;

use fxhash::FxHashMap;
use stratego_term::{Heap, Term};

pub(super) struct Memo<K, V> {
    /// For the terms that are not young, and for those that are.
    by_age: [FxHashMap<(u64, K), V>; 2],
    collections: (u64, u64),
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Memo<K, V> {
        Memo { by_age: Default::default(), collections: (0, 0) }
    }
}

impl<K: Hash + Eq, V: Copy> Memo<K, V> {
    /// Call it before the other methods, whenever the heap may have collected.
    pub fn forget_moved(&mut self, heap: &Heap) {
        let (all, major) = heap.collections();
        if all != self.collections.0 {
            let first_moved = usize::from(major == self.collections.1);
            self.by_age[first_moved..].fill_with(FxHashMap::default);
            self.collections = (all, major);
        }
    }

    pub fn get(&self, term: Term, key: K) -> Option<V> {
        self.by_age[usize::from(term.is_young())].get(&(address(term), key)).copied()
    }

    pub fn insert(&mut self, term: Term, key: K, value: V) -> V {
        self.by_age[usize::from(term.is_young())].insert((address(term), key), value);
        value
    }
}

/// The hash needs low bits that vary, and those of an aligned address do not.
fn address(term: Term) -> u64 {
    term.identity().rotate_right(3)
}
