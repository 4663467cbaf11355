//! Intersection and union of states.

use fxhash::FxHashSet;
use stratego_term::{Heap, Term};

use super::entry::{Depth, Entry, Instances};
use super::layer::Changes;
use super::set::RuleSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Merge {
    Intersection,
    Union,
}

/// Up to this length, searching a list beats hashing it.
const SHORT_LIST: usize = 8;

impl RuleSet {
    /// The merge of states that are given as changes to the present one. Those that have jumped away count only if
    /// all have.
    pub(super) fn join(&self, heap: &mut Heap, merge: Merge, depth: Depth, mut states: Vec<Changes>) -> Changes {
        if states.iter().any(|state| !state.jumped) {
            states.retain(|state| !state.jumped);
        }
        states.into_iter().reduce(|left, right| self.join_two(heap, merge, depth, left, right)).unwrap_or_default()
    }

    fn join_two(&self, heap: &mut Heap, merge: Merge, depth: Depth, mut left: Changes, right: Changes) -> Changes {
        let mut in_both = 0;
        for (key, entry) in left.entries.iter_mut() {
            let other = right.entries.get(key).copied();
            in_both += usize::from(other.is_some());
            *entry = merge.entries(heap, *entry, other.unwrap_or_else(|| self.entry_up_to(key, depth)));
        }
        if in_both < right.entries.len() {
            for (key, &entry) in right.entries.iter() {
                left.entries.get_or_insert_with(key, || merge.entries(heap, self.entry_up_to(key, depth), entry));
            }
        }
        left.labels.extend(right.labels);
        left
    }
}

impl Merge {
    /// Merges scope by scope. Where only one side has an entry, the other takes part with what it inherits.
    pub(super) fn entries(self, heap: &mut Heap, left: Option<Entry>, right: Option<Entry>) -> Option<Entry> {
        if let Some((left, right)) = left.zip(right).filter(|(left, right)| left.differs_only_in_instances(*right)) {
            let instances = self.instances(heap, left.instances, right.instances);
            return Some(Entry::over(heap, Some(left), left.depth, instances));
        }
        let mut differences = Entry::differences(left, right);
        let Some(innermost) = differences.next() else { return left };
        let outer: Vec<_> = differences.collect();
        let outermost = outer.last().unwrap_or(&innermost);
        let mut merged = Entry::outside(outermost.left, outermost.depth);
        for difference in outer.iter().rev().chain([&innermost]) {
            let shown = |side: Option<Entry>| side.map_or_else(Instances::none, |entry| entry.instances);
            let instances = self.instances(heap, shown(difference.left), shown(difference.right));
            merged = Some(Entry::over(heap, merged, difference.depth, instances));
        }
        merged
    }

    fn instances(self, heap: &mut Heap, left: Instances, right: Instances) -> Instances {
        if left.list == right.list {
            return right;
        }
        let has_one_at_most = |list: Term| list.as_cons().is_none_or(|(_, rest)| rest.is_nil());
        if self == Merge::Intersection && has_one_at_most(left.list) && has_one_at_most(right.list) {
            return Instances::none();
        }
        let in_left = membership(left.list);
        let (is_kept, rest) = match self {
            Merge::Intersection => (true, Instances::none()),
            Merge::Union => (false, left),
        };
        let front: Vec<_> = right.timed().filter(|&(instance, _)| in_left(instance) == is_kept).collect();
        rest.after(heap, &front)
    }
}

fn membership(list: Term) -> impl Fn(Term) -> bool {
    let elements = move || list.elements().into_iter().flatten();
    let hashed: Option<FxHashSet<Term>> = elements().nth(SHORT_LIST).map(|_| elements().collect());
    move |term| hashed.as_ref().map_or_else(|| elements().any(|element| element == term), |set| set.contains(&term))
}
