//! Forks, fixpoints, `break` and `continue`.
//!
//! Ending something that is not open does nothing: a program can close it early by leaving a scope by hand.

use stratego_term::{Heap, Term};

use super::entry::Entry;
use super::layer::{ChangeSetKind, Changes, Level, Target};
use super::merge::Merge;
use super::set::RuleSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Jump {
    Break,
    Continue,
}

impl RuleSet {
    pub(crate) fn start_fork(&mut self) {
        self.start(ChangeSetKind::FirstBranch);
    }

    pub(crate) fn start_second_branch(&mut self) {
        if let Some((_, first)) = self.take(is_branch) {
            self.start(ChangeSetKind::SecondBranch { first });
        }
    }

    pub(crate) fn end_fork(&mut self, heap: &mut Heap, merge: Merge) {
        if let Some((ChangeSetKind::SecondBranch { first }, second)) = self.take(is_branch) {
            self.merge_and_apply(heap, merge, vec![first, second]);
        }
    }

    pub(crate) fn abandon_fork(&mut self) {
        self.take(is_branch);
    }

    pub(crate) fn start_block(&mut self, label: Option<Term>) {
        self.start(ChangeSetKind::Block(Target { label, incoming: Vec::new() }));
    }

    pub(crate) fn end_block(&mut self, heap: &mut Heap, merge: Merge) {
        if let Some(states) = self.take_incoming(Jump::Break) {
            self.merge_and_apply(heap, merge, states);
        }
    }

    /// Together with the round that is under way in it, if any.
    pub(crate) fn abandon_block(&mut self) {
        self.take_incoming(Jump::Break);
    }

    /// Makes the innermost block a loop, and starts a round of it.
    pub(crate) fn start_round(&mut self) {
        let label = self.change_sets.last().and_then(|block| Jump::Break.target(&block.kind)?.label);
        self.start(ChangeSetKind::Round(Target { label, incoming: Vec::new() }));
    }

    /// Merges the state after the round with that before it, and tells whether that changed anything.
    pub(crate) fn end_round(&mut self, heap: &mut Heap, merge: Merge) -> bool {
        let Some(states) = self.take_incoming(Jump::Continue) else { return false };
        let depth = self.depth();
        let after = self.join(heap, merge, depth, states);
        if after.jumped {
            return false;
        }
        let mut changed = false;
        for (key, &after) in after.entries.iter() {
            let before = self.entry_up_to(key, depth);
            // In these orders the old instances keep their places and their number, so the rounds come to an end.
            let merged = match merge {
                Merge::Intersection => merge.entries(heap, after, before),
                Merge::Union => merge.entries(heap, before, after),
            };
            if Entry::differences(before, merged).map(|scope| scope.own_lists()).any(|(old, new)| old != new) {
                self.replace_up_to(heap, key, depth, merged);
                changed = true;
            }
        }
        after.labels.iter().for_each(|&label| self.label(label));
        changed
    }

    /// False if there is nowhere to jump to.
    pub(crate) fn jump(&mut self, heap: &mut Heap, jump: Jump, label: Option<Term>) -> bool {
        let Some(level) = self.destination(jump, label) else { return false };
        let state = self.changes_since(heap, level);
        if let ChangeSetKind::Block(target) | ChangeSetKind::Round(target) = &mut self.change_sets[level.0].kind {
            target.incoming.push(state);
        }
        self.mark_jumped();
        true
    }

    /// A `break` in a backward analysis. False outside any block.
    pub(crate) fn revert_to_block(&mut self, heap: &mut Heap) -> bool {
        self.destination(Jump::Break, None).map(|level| self.revert_to(heap, level)).is_some()
    }

    pub(super) fn merge_and_apply(&mut self, heap: &mut Heap, merge: Merge, states: Vec<Changes>) {
        let merged = self.join(heap, merge, self.depth(), states);
        self.apply(heap, self.depth(), &merged);
    }

    fn destination(&self, jump: Jump, label: Option<Term>) -> Option<Level> {
        self.innermost(|kind| jump.target(kind).is_some_and(|target| label.is_none() || target.label == label))
    }

    /// Ends and undoes the innermost block or round, and gives all the states that reach its end.
    fn take_incoming(&mut self, jump: Jump) -> Option<Vec<Changes>> {
        let (ChangeSetKind::Block(target) | ChangeSetKind::Round(target), last) =
            self.take(|it| jump.target(it).is_some())?
        else {
            return None;
        };
        let mut states = target.incoming;
        states.push(last);
        Some(states)
    }
}

impl Jump {
    fn target(self, kind: &ChangeSetKind) -> Option<&Target> {
        match (self, kind) {
            (Jump::Break, ChangeSetKind::Block(target)) | (Jump::Continue, ChangeSetKind::Round(target)) => {
                Some(target)
            }
            _ => None,
        }
    }
}

fn is_branch(kind: &ChangeSetKind) -> bool {
    matches!(kind, ChangeSetKind::FirstBranch | ChangeSetKind::SecondBranch { .. })
}
