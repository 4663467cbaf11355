//! A hash table with terms as keys that survives collection.

use hashbrown::HashTable;

use crate::{OutOfMemory, Term, Trace, Tracer};

/// Iterates in the order of insertion. Hashes are structural, so moving the keys does not disturb it.
#[derive(Clone)]
pub struct TermMap<V> {
    positions: HashTable<u32>,
    /// `None` where an entry was removed.
    entries: Vec<Option<(Term, V)>>,
}

impl<V> TermMap<V> {
    pub fn with_capacity(capacity: usize) -> Self {
        TermMap { positions: HashTable::with_capacity(capacity), entries: Vec::with_capacity(capacity) }
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    #[inline]
    pub fn get(&self, key: Term) -> Option<&V> {
        self.entries[self.position(key)?].as_ref().map(|(_, value)| value)
    }

    #[inline]
    pub fn get_mut(&mut self, key: Term) -> Option<&mut V> {
        let position = self.position(key)?;
        self.entries[position].as_mut().map(|(_, value)| value)
    }

    /// Gives the value replaced. A key that is present keeps its place in the order.
    pub fn insert(&mut self, key: Term, value: V) -> Option<V> {
        if let Some(old) = self.get_mut(key) {
            return Some(std::mem::replace(old, value));
        }
        self.append(key, value);
        None
    }

    #[inline]
    pub fn get_or_insert_with(&mut self, key: Term, make: impl FnOnce() -> V) -> &mut V {
        self.entry(key, make).1
    }

    /// As [`TermMap::get_or_insert_with`], and gives the map's own copy of the key, which is the quickest to look up.
    #[inline]
    pub fn entry(&mut self, key: Term, make: impl FnOnce() -> V) -> (Term, &mut V) {
        let Some(position) = self.position(key) else { return (key, self.append(key, make())) };
        let (key, value) = self.entries[position].get_or_insert_with(|| (key, make()));
        (*key, value)
    }

    pub fn remove(&mut self, key: Term) -> Option<V> {
        let entries = &mut self.entries;
        let (position, _) = self.positions.find_entry(key.hash_code(), |&at| holds(entries, at, key)).ok()?.remove();
        let (_, value) = entries[position as usize].take()?;
        while entries.pop_if(|last| last.is_none()).is_some() {}
        if entries.len() > 2 * self.positions.len() + 16 {
            self.close_gaps();
        }
        Some(value)
    }

    pub fn clear(&mut self) {
        *self = TermMap::default();
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Term, &V)> + Clone {
        self.entries.iter().flatten().map(|(key, value)| (*key, value))
    }

    pub fn iter_mut(&mut self) -> impl DoubleEndedIterator<Item = (Term, &mut V)> {
        self.entries.iter_mut().flatten().map(|(key, value)| (*key, value))
    }

    #[inline(always)]
    fn position(&self, key: Term) -> Option<usize> {
        self.positions.find(key.hash_code(), |&at| holds(&self.entries, at, key)).map(|&at| at as usize)
    }

    fn append(&mut self, key: Term, value: V) -> &mut V {
        let entries = &mut self.entries;
        if entries.len() == entries.capacity() {
            OutOfMemory::unless_granted(|| entries.len() < u32::MAX as usize / 2 && entries.try_reserve(1).is_ok());
        }
        let rehash = |&at: &u32| entries[at as usize].as_ref().map_or(0, |(key, _)| key.hash_code());
        if self.positions.len() == self.positions.capacity() {
            OutOfMemory::unless_granted(|| self.positions.try_reserve(1, rehash).is_ok());
        }
        self.positions.insert_unique(key.hash_code(), entries.len() as u32, rehash);
        &mut entries.push_mut(None).insert((key, value)).1
    }

    fn close_gaps(&mut self) {
        let entries = std::mem::take(self).entries;
        for (key, value) in entries.into_iter().flatten() {
            self.append(key, value);
        }
    }
}

#[inline]
fn holds<V>(entries: &[Option<(Term, V)>], position: u32, key: Term) -> bool {
    entries[position as usize].as_ref().is_some_and(|&(held, _)| held == key)
}

impl<V> Default for TermMap<V> {
    fn default() -> Self {
        TermMap { positions: HashTable::new(), entries: Vec::new() }
    }
}

impl<V: Trace> Trace for TermMap<V> {
    fn trace(&mut self, tracer: &mut Tracer) {
        for (key, value) in self.entries.iter_mut().flatten() {
            tracer.visit(key);
            value.trace(tracer);
        }
    }
}
