//! What one scope holds for one key.

use std::num::NonZeroU32;

use stratego_term::{Heap, Term, Trace, Tracer};

/// An entry, and through it those that it hides. The hidden ones live in the term heap and are never changed, so
/// copying an entry saves the whole state of a key.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) depth: Depth,
    pub(super) instances: Instances,
    /// The entry of an outer scope packed in a tuple, or else an integer.
    hidden: Term,
}

/// A scope, counted from the outermost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Depth(NonZeroU32);

/// A list of instances and when each was defined, which orders them among those of other keys.
#[derive(Clone, Copy)]
pub(super) struct Instances {
    pub(super) list: Term,
    /// One time for all, or a pair of the time of the first and the times of the rest.
    times: Term,
}

/// A scope in which two versions of a key may differ, with the entry that each shows there.
#[derive(Clone, Copy)]
pub(super) struct Difference {
    pub(super) depth: Depth,
    pub(super) left: Option<Entry>,
    pub(super) right: Option<Entry>,
}

impl Entry {
    /// `visible`, which has no entry deeper than `depth`, with these instances in that scope.
    #[inline]
    pub(super) fn over(heap: &mut Heap, visible: Option<Entry>, depth: Depth, instances: Instances) -> Entry {
        let hidden = match visible {
            None => Term::ZERO,
            Some(own) if own.depth == depth => own.hidden,
            Some(outer) => {
                let Instances { list, times } = outer.instances;
                heap.tuple(&[Term::count(outer.depth.index()), list, times, outer.hidden])
            }
        };
        Entry { depth, instances, hidden }
    }

    /// The next entry outwards.
    #[inline]
    pub(super) fn outer(self) -> Option<Entry> {
        let &[depth, list, times, hidden] = self.hidden.fields() else { return None };
        let depth = Depth::at(depth.as_plain_int()? as usize);
        Some(Entry { depth, instances: Instances { list, times }, hidden })
    }

    pub(super) fn outwards(top: Option<Entry>) -> impl Iterator<Item = Entry> {
        std::iter::successors(top, |entry| entry.outer())
    }

    /// What is left without the scopes inside `depth`.
    pub(super) fn up_to(top: Option<Entry>, depth: Depth) -> Option<Entry> {
        Entry::outwards(top).find(|entry| entry.depth <= depth)
    }

    /// What is left without the entry at `depth`, which must be the deepest if it exists.
    pub(super) fn outside(top: Option<Entry>, depth: Depth) -> Option<Entry> {
        top.and_then(|entry| if entry.depth == depth { entry.outer() } else { top })
    }

    /// From the inside out, as far as the entries that both versions share.
    pub(super) fn differences(mut left: Option<Entry>, mut right: Option<Entry>) -> impl Iterator<Item = Difference> {
        std::iter::from_fn(move || {
            if left.zip(right).is_some_and(|(left, right)| left.is(right)) {
                return None;
            }
            let depth = left.iter().chain(&right).map(|entry| entry.depth).max()?;
            let difference = Difference { depth, left, right };
            (left, right) = (Entry::outside(left, depth), Entry::outside(right, depth));
            Some(difference)
        })
    }

    fn is(self, other: Entry) -> bool {
        let (ours, theirs) = (self.instances, other.instances);
        self.differs_only_in_instances(other) && ours.list.is(theirs.list) && ours.times.is(theirs.times)
    }

    /// The usual case, in which there is at most one difference.
    #[inline]
    pub(super) fn differs_only_in_instances(self, other: Entry) -> bool {
        self.depth == other.depth && self.hidden.is(other.hidden)
    }
}

impl Difference {
    /// The lists that the two versions have in this very scope.
    pub(super) fn own_lists(&self) -> (Option<Term>, Option<Term>) {
        let own =
            |side: Option<Entry>| side.filter(|entry| entry.depth == self.depth).map(|entry| entry.instances.list);
        (own(self.left), own(self.right))
    }
}

impl Instances {
    #[inline]
    pub(super) fn new(list: Term, time: usize) -> Instances {
        Instances { list, times: Term::count(time) }
    }

    pub(super) fn none() -> Instances {
        Instances::new(Term::nil(), 0)
    }

    #[inline]
    pub(super) fn pushed(self, heap: &mut Heap, instance: Term, time: usize) -> Instances {
        let time = Term::count(time);
        let times = if self.list.is_nil() { time } else { heap.tuple(&[time, self.times]) };
        Instances { list: heap.cons(instance, self.list), times }
    }

    /// These instances after some others, given in order with their times.
    pub(super) fn after(self, heap: &mut Heap, front: &[(Term, usize)]) -> Instances {
        front.iter().rev().fold(self, |rest, &(instance, time)| rest.pushed(heap, instance, time))
    }

    /// The first instance, its time, and the others.
    pub(super) fn split(self) -> Option<(Term, usize, Instances)> {
        let (instance, list) = self.list.as_cons()?;
        let (time, times) = match *self.times.fields() {
            [first, rest] => (first, rest),
            _ => (self.times, self.times),
        };
        Some((instance, time.as_plain_int()? as usize, Instances { list, times }))
    }

    pub(super) fn timed(mut self) -> impl Iterator<Item = (Term, usize)> {
        std::iter::from_fn(move || {
            let (instance, time, rest) = self.split()?;
            self = rest;
            Some((instance, time))
        })
    }

    /// Without the first instance that equals this one, if there is one.
    pub(super) fn without(mut self, heap: &mut Heap, unwanted: Term) -> Option<Instances> {
        let mut front = Vec::new();
        loop {
            let (instance, time, rest) = self.split()?;
            if instance == unwanted {
                return Some(rest.after(heap, &front));
            }
            front.push((instance, time));
            self = rest;
        }
    }

    /// All instances of the entries, each entry's in its own order and otherwise newest first.
    pub(super) fn interleave(entries: &[Entry], into: &mut Vec<Term>) {
        let mut heads: Vec<_> = entries.iter().map(|entry| entry.instances.split()).collect();
        while let Some(newest) = heads.iter_mut().max_by_key(|head| head.map(|(_, time, _)| time)) {
            let Some((instance, _, rest)) = *newest else { break };
            into.push(instance);
            *newest = rest.split();
        }
    }
}

impl Depth {
    #[inline]
    pub(super) fn at(index: usize) -> Depth {
        Depth(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl Trace for Entry {
    #[inline]
    fn trace(&mut self, tracer: &mut Tracer) {
        self.instances.trace(tracer);
        tracer.visit(&mut self.hidden);
    }
}

impl Trace for Instances {
    #[inline]
    fn trace(&mut self, tracer: &mut Tracer) {
        tracer.visit(&mut self.list);
        tracer.visit(&mut self.times);
    }
}

impl Trace for Depth {
    fn trace(&mut self, _: &mut Tracer) {}
}
