//! Change sets: stretches of a run whose writes can be undone, or taken out and applied again.

use stratego_term::{Heap, Term, TermMap};

use super::entry::{Depth, Entry};
use super::layer::{ChangeSet, ChangeSetKind, Changes, Level};
use super::set::RuleSet;

impl RuleSet {
    pub(crate) fn start_change_set(&mut self) {
        self.start(ChangeSetKind::Transaction);
    }

    /// False if the innermost layer is not a change set.
    pub(crate) fn commit_top(&mut self) -> bool {
        let Some(change_set) = self.pop_change_set() else { return false };
        let Some(enclosing) = self.change_sets.last_mut() else { return true };
        enclosing.jumped |= change_set.jumped;
        for (key, &before) in change_set.replaced.iter() {
            if let Some(outermost) = Entry::differences(before, self.entries.get(key).copied()).last() {
                self.remember(key, before, outermost.depth);
            }
        }
        true
    }

    /// False if the innermost layer is not a change set.
    pub(crate) fn discard_top(&mut self) -> bool {
        self.take_top().is_some()
    }

    /// Closes whatever was left open in the innermost change set started by `start_change_set`.
    pub(crate) fn expose_transaction(&mut self) -> bool {
        self.close_down_to(|kind| matches!(kind, ChangeSetKind::Transaction))
    }

    pub(super) fn start(&mut self, kind: ChangeSetKind) {
        let (depth, first_label) = (self.depth(), self.labels.count());
        // Two branches tend to write the same keys.
        let expected = if let ChangeSetKind::SecondBranch { first } = &kind { first.entries.len() } else { 0 };
        let replaced = TermMap::with_capacity(expected);
        self.change_sets.push(ChangeSet { kind, depth, replaced, first_label, jumped: false });
    }

    /// The innermost layer, if it is a change set.
    #[inline]
    pub(super) fn top_change_set(&self) -> Option<&ChangeSet> {
        self.change_sets.last().filter(|change_set| change_set.depth == self.depth())
    }

    pub(super) fn innermost(&self, is_wanted: impl Fn(&ChangeSetKind) -> bool) -> Option<Level> {
        self.change_sets.iter().rposition(|change_set| is_wanted(&change_set.kind)).map(Level)
    }

    /// Tells the innermost change set about a write that reached out as far as `depth`.
    #[inline]
    pub(super) fn remember(&mut self, key: Term, before: Option<Entry>, depth: Depth) {
        if let Some(change_set) = self.change_sets.last_mut().filter(|change_set| depth <= change_set.depth) {
            change_set.replaced.get_or_insert_with(key, || Entry::up_to(before, change_set.depth));
        }
    }

    /// Ends the innermost change set of some kind, undoes its writes and gives them.
    pub(super) fn take(&mut self, is_wanted: impl Fn(&ChangeSetKind) -> bool) -> Option<(ChangeSetKind, Changes)> {
        self.close_down_to(is_wanted).then(|| self.take_top())?
    }

    pub(super) fn take_top(&mut self) -> Option<(ChangeSetKind, Changes)> {
        let ChangeSet { kind, replaced: mut entries, first_label, jumped, .. } = self.pop_change_set()?;
        for (key, entry) in entries.iter_mut().rev() {
            *entry = self.swap(key, *entry);
        }
        let labels = self.labels.between(first_label..self.labels.count()).collect();
        self.labels.truncate(first_label);
        Some((kind, Changes { entries, labels, jumped }))
    }

    /// Writes changes that were made to the scopes up to `depth`.
    pub(super) fn apply(&mut self, heap: &mut Heap, depth: Depth, changes: &Changes) {
        for (key, &entry) in changes.entries.iter() {
            self.replace_up_to(heap, key, depth, entry);
        }
        changes.labels.iter().for_each(|&label| self.label(label));
        if changes.jumped {
            self.mark_jumped();
        }
    }

    pub(super) fn mark_jumped(&mut self) {
        if let Some(change_set) = self.change_sets.last_mut() {
            change_set.jumped = true;
        }
    }

    /// The present state of the scopes that were open at the start of a change set.
    pub(super) fn changes_since(&self, heap: &mut Heap, level: Level) -> Changes {
        let ChangeSet { depth, first_label, .. } = self.change_sets[level.0];
        let mut entries = self.replaced_since(level);
        entries.iter_mut().for_each(|(key, entry)| *entry = self.entry_up_to(key, depth));
        heap.note_external_bytes(size_of::<Changes>() + entries.len() * size_of::<(Term, Entry)>());
        Changes {
            entries,
            labels: self.labels.between(first_label..self.end_of_labels(depth)).collect(),
            jumped: false,
        }
    }

    /// Gives the scopes that were open at the start of a change set the entries that they had then.
    pub(super) fn revert_to(&mut self, heap: &mut Heap, level: Level) {
        let depth = self.change_sets[level.0].depth;
        for (key, &entry) in self.replaced_since(level).iter() {
            self.replace_up_to(heap, key, depth, Entry::up_to(entry, depth));
        }
    }

    fn replaced_since(&self, level: Level) -> TermMap<Option<Entry>> {
        let mut oldest = TermMap::default();
        for (key, &entry) in self.change_sets[level.0..].iter().flat_map(|change_set| change_set.replaced.iter()) {
            oldest.get_or_insert_with(key, || entry);
        }
        oldest
    }

    /// Makes the innermost change set of some kind the innermost layer.
    fn close_down_to(&mut self, is_wanted: impl Fn(&ChangeSetKind) -> bool) -> bool {
        let Some(Level(level)) = self.innermost(is_wanted) else { return false };
        while self.change_sets.len() > level + 1 || self.top_change_set().is_none() {
            if !self.commit_top() {
                self.leave_scope();
            }
        }
        true
    }

    fn pop_change_set(&mut self) -> Option<ChangeSet> {
        self.top_change_set()?;
        self.handles.keep(self.layers() - 1);
        self.change_sets.pop()
    }

    #[cfg(test)]
    pub(super) fn remembered_keys(&self) -> usize {
        self.change_sets.iter().map(|change_set| change_set.replaced.len()).sum()
    }
}
