//! The scopes and definitions of one rule.

use std::cmp::Reverse;

use fxhash::FxHashSet;
use stratego_term::{Heap, Term, TermMap, Trace, Tracer};

use super::entry::{Depth, Entry, Instances};
use super::is_cheaper_to_rebuild;
use super::labels::Labels;
use super::layer::{ChangeSet, Handles};

/// Scopes and change sets nest in each other; together they are the set's layers.
#[derive(Clone)]
pub(crate) struct RuleSet {
    /// The innermost entry of every key that some scope holds.
    pub(super) entries: TermMap<Entry>,
    /// Never empty.
    scopes: Vec<Scope>,
    pub(super) labels: Labels,
    pub(super) change_sets: Vec<ChangeSet>,
    pub(super) handles: Handles,
    /// Counts definitions.
    clock: usize,
}

#[derive(Clone, Default)]
struct Scope {
    /// A key is noted whenever it gains an entry here, and not removed when it loses it.
    keys: Vec<Term>,
    /// How many of the notes are out of date.
    stale: usize,
    first_label: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Write {
    /// With a list of instances.
    Replace(Term),
    Push(Term),
}

/// What an entry takes in the table and in its scope's notes.
const ENTRY_BYTES: usize = 64;

impl RuleSet {
    /// The instances of the innermost entry.
    #[inline]
    pub(crate) fn lookup(&self, key: Term) -> Option<Term> {
        self.entries.get(key).map(|entry| entry.instances.list)
    }

    /// Writes in the innermost scope with the label, and deletes the key from the scopes inside that one.
    pub(crate) fn write(&mut self, heap: &mut Heap, label: Option<Term>, key: Term, write: Write) -> bool {
        let Some(depth) = self.scope_labelled(label) else { return false };
        self.clock += 1;
        let mut is_new = false;
        let (key, slot) = self.entries.entry(key, || {
            is_new = true;
            Entry::over(heap, None, depth, Instances::none())
        });
        let before = (!is_new).then_some(*slot);
        let mut visible = before;
        while let Some(deleted) = visible.filter(|entry| entry.depth > depth) {
            self.scopes[deleted.depth.index()].stale += 1;
            visible = deleted.outer();
        }
        *slot = write.applied(heap, visible, depth, self.clock);
        if visible.is_none_or(|entry| entry.depth != depth) {
            heap.note_external_bytes(ENTRY_BYTES);
            self.note_key(depth, key);
        }
        self.remember(key, before, depth);
        true
    }

    /// As `write`, but the scopes inside keep their entries.
    pub(crate) fn write_beneath(&mut self, heap: &mut Heap, label: Term, key: Term, write: Write) -> bool {
        let Some(depth) = self.scope_labelled(Some(label)) else { return false };
        self.clock += 1;
        let entry = write.applied(heap, self.entry_up_to(key, depth), depth, self.clock);
        self.replace_up_to(heap, key, depth, Some(entry));
        true
    }

    /// Takes an instance out of the innermost entry, if it is there.
    pub(crate) fn retract(&mut self, heap: &mut Heap, key: Term, instance: Term) -> bool {
        let Some(&entry) = self.entries.get(key) else { return false };
        let Some(rest) = entry.instances.without(heap, instance) else { return false };
        let entry = Entry::over(heap, Some(entry), entry.depth, rest);
        self.replace_up_to(heap, key, entry.depth, Some(entry));
        true
    }

    /// The instances of the innermost entries of distinct keys, newest first.
    pub(crate) fn lookup_each(&self, heap: &mut Heap, keys: &[Term]) -> Term {
        let entries = keys.iter().filter_map(|&key| self.entries.get(key).copied());
        let entries: Vec<_> = entries.filter(|entry| !entry.instances.list.is_nil()).collect();
        if let [only] = entries[..] {
            return only.instances.list;
        }
        let mut instances = Vec::new();
        Instances::interleave(&entries, &mut instances);
        heap.list(&instances)
    }

    /// The instances of distinct keys in all scopes: innermost first, and within a scope newest first.
    pub(crate) fn lookup_everywhere(&self, heap: &mut Heap, keys: &[Term]) -> Term {
        let mut entries: Vec<_> =
            keys.iter().flat_map(|&key| Entry::outwards(self.entries.get(key).copied())).collect();
        entries.sort_by_key(|entry| Reverse(entry.depth));
        let mut instances = Vec::new();
        entries.chunk_by(|a, b| a.depth == b.depth).for_each(|scope| Instances::interleave(scope, &mut instances));
        heap.list(&instances)
    }

    /// Innermost scope first, and within a scope in the order of defining.
    pub(crate) fn keys(&mut self) -> Vec<Term> {
        let mut keys = Vec::with_capacity(self.entries.len());
        for depth in (0..self.scopes.len()).rev().map(Depth::at) {
            if keys.len() == self.entries.len() {
                break;
            }
            self.remove_stale_keys(depth);
            let is_innermost = |key: &&Term| self.entries.get(**key).is_some_and(|entry| entry.depth == depth);
            keys.extend(self.scopes[depth.index()].keys.iter().filter(is_innermost));
        }
        keys
    }

    #[inline]
    pub(crate) fn enter_scope(&mut self) {
        self.scopes.push(Scope { first_label: self.labels.count(), ..Scope::default() });
    }

    /// Change sets left open in the scope are committed first.
    pub(crate) fn leave_scope(&mut self) {
        if self.scopes.len() == 1 {
            return;
        }
        while self.top_change_set().is_some() {
            self.commit_top();
        }
        let depth = self.depth();
        let Some(scope) = self.scopes.pop() else { return };
        if is_cheaper_to_rebuild(scope.keys.len() - scope.stale, self.entries.len()) {
            let all = std::mem::take(&mut self.entries);
            for (key, entry) in all.iter().filter_map(|(key, &top)| Some((key, Entry::outside(Some(top), depth)?))) {
                self.entries.insert(key, entry);
            }
        } else {
            // Newest first, since the table removes its latest keys most cheaply.
            for &key in scope.keys.iter().rev() {
                let Some(entry) = self.entries.get_mut(key).filter(|entry| entry.depth == depth) else { continue };
                match entry.outer() {
                    Some(outer) => *entry = outer,
                    None => _ = self.entries.remove(key),
                }
            }
        }
        self.labels.truncate(scope.first_label);
        self.handles.keep(self.layers());
    }

    #[inline]
    pub(crate) fn label(&mut self, label: Term) {
        self.labels.add(label, self.depth());
    }

    /// Label number `index` of the scope that lies `outward` scopes from the innermost. Number 0 is `()`.
    pub(crate) fn label_at(&self, outward: usize, index: usize) -> Option<Term> {
        let depth = Depth::at(self.depth().index().checked_sub(outward)?);
        let Some(index) = index.checked_sub(1) else { return Some(Term::unit()) };
        let first = self.scopes[depth.index()].first_label.checked_add(index)?;
        self.labels.between(first..self.end_of_labels(depth)).next()
    }

    /// What the layers take, apart from the terms in them.
    pub(crate) fn layer_bytes(&self) -> usize {
        size_of_val(self.scopes.as_slice()) + size_of_val(self.change_sets.as_slice())
    }

    #[inline]
    pub(super) fn layers(&self) -> usize {
        self.scopes.len() + self.change_sets.len()
    }

    pub(super) fn unwind_to(&mut self, layers: usize) {
        while self.layers() > layers.max(1) {
            if !self.discard_top() {
                self.leave_scope();
            }
        }
    }

    #[inline]
    pub(super) fn depth(&self) -> Depth {
        Depth::at(self.scopes.len() - 1)
    }

    pub(super) fn end_of_labels(&self, depth: Depth) -> usize {
        self.scopes.get(depth.index() + 1).map_or(self.labels.count(), |inner| inner.first_label)
    }

    /// The labels and the entries of the innermost scope.
    pub(super) fn innermost_scope(&mut self) -> (Vec<Term>, Vec<(Term, Instances)>) {
        let depth = self.depth();
        self.remove_stale_keys(depth);
        let scope = &self.scopes[depth.index()];
        let entries = scope.keys.iter().filter_map(|&key| Some((key, self.entries.get(key)?.instances)));
        (self.labels.between(scope.first_label..self.labels.count()).collect(), entries.collect())
    }

    pub(super) fn entry_up_to(&self, key: Term, depth: Depth) -> Option<Entry> {
        Entry::up_to(self.entries.get(key).copied(), depth)
    }

    /// Replaces what the scopes up to `depth` hold for a key.
    pub(super) fn replace_up_to(&mut self, heap: &mut Heap, key: Term, depth: Depth, replacement: Option<Entry>) {
        let mut after = replacement;
        if depth < self.depth() {
            let inner = Entry::outwards(self.entries.get(key).copied()).take_while(|entry| entry.depth > depth);
            for entry in inner.collect::<Vec<_>>().into_iter().rev() {
                after = Some(Entry::over(heap, after, entry.depth, entry.instances));
            }
        }
        let before = self.swap(key, after);
        if let Some(outermost) = Entry::differences(before, after).last() {
            heap.note_external_bytes(ENTRY_BYTES);
            self.remember(key, before, outermost.depth);
        }
    }

    /// Replaces all entries of a key, unnoticed by the change sets.
    pub(super) fn swap(&mut self, key: Term, after: Option<Entry>) -> Option<Entry> {
        let before = match after {
            Some(entry) => self.entries.insert(key, entry),
            None => self.entries.remove(key),
        };
        if before.zip(after).is_some_and(|(before, after)| before.differs_only_in_instances(after)) {
            return before;
        }
        for difference in Entry::differences(before, after) {
            match difference.own_lists() {
                (Some(_), None) => self.scopes[difference.depth.index()].stale += 1,
                (None, Some(_)) => self.note_key(difference.depth, key),
                _ => {}
            }
        }
        before
    }

    #[inline]
    fn scope_labelled(&self, label: Option<Term>) -> Option<Depth> {
        let Some(label) = label else { return Some(self.depth()) };
        self.labels.scope(label, self.depth())
    }

    #[inline]
    fn note_key(&mut self, depth: Depth, key: Term) {
        let scope = &mut self.scopes[depth.index()];
        scope.keys.push(key);
        if scope.stale > scope.keys.len() / 4 * 3 + 16 {
            self.remove_stale_keys(depth);
        }
    }

    #[cold]
    fn remove_stale_keys(&mut self, depth: Depth) {
        if self.scopes[depth.index()].stale == 0 {
            return;
        }
        let mut keys = std::mem::take(&mut self.scopes[depth.index()].keys);
        let mut seen = FxHashSet::default();
        // Of several notes of one key, the last is the true one.
        keys.reverse();
        keys.retain(|&key| self.entry_up_to(key, depth).is_some_and(|entry| entry.depth == depth) && seen.insert(key));
        keys.reverse();
        let scope = &mut self.scopes[depth.index()];
        (scope.keys, scope.stale) = (keys, 0);
    }

    #[cfg(test)]
    pub(super) fn noted_keys(&self) -> usize {
        self.scopes.iter().map(|scope| scope.keys.len()).sum()
    }
}

impl Write {
    #[inline]
    fn applied(self, heap: &mut Heap, visible: Option<Entry>, depth: Depth, time: usize) -> Entry {
        let instances = match self {
            Write::Replace(list) => Instances::new(list, time),
            Write::Push(instance) => {
                let own = visible.filter(|entry| entry.depth == depth);
                own.map_or_else(Instances::none, |entry| entry.instances).pushed(heap, instance, time)
            }
        };
        Entry::over(heap, visible, depth, instances)
    }
}

impl Default for RuleSet {
    fn default() -> RuleSet {
        RuleSet {
            entries: TermMap::default(),
            scopes: vec![Scope::default()],
            labels: Labels::default(),
            change_sets: Vec::new(),
            handles: Handles::default(),
            clock: 0,
        }
    }
}

impl Trace for RuleSet {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.entries.trace(tracer);
        self.scopes.iter_mut().for_each(|scope| scope.keys.trace(tracer));
        self.labels.trace(tracer);
        self.change_sets.trace(tracer);
        self.handles.trace(tracer);
    }
}
