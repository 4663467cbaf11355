//! When and what to collect. A minor collection copies what is alive in the nursery to the old space. A major one
//! then marks the old space, and copies that too only if it would free much: a program that is still building its
//! data needs no room for a second copy.
//!
//! Say that a rule has rewritten the old term `F(A, B)` to `F(C, B)`, by way of a pair, and a register holds the result:
//!
//! ```text
//!                  old space                       nursery
//! before           F(A, B)  A  B                   (A, B)  C  F(C, B)
//! after a minor    F(A, B)  A  B  F(C, B)  C
//! after a major    F(C, B)  C  B
//! ```
//!
//! The minor collection starts at the register and copies `F(C, B)` and `C`. It stops at `B`, since an old term cannot
//! point at a young one, and never looks at the pair. The major one finds most of the old space dead, and so copies it.
//!
//! Under a memory limit there may be no room for a second copy of the old space. It is then copied a part at a time:
//! the objects of some chunks are made young again, and one trace copies those and marks the others.
//!
//! There are no write barriers on stacks, tables or rule sets: they are scanned whole. The nursery grows with the
//! number of roots instead, which keeps the cost of scanning them constant per word allocated.

use super::foreign::Slot;
use super::header::{Age, Header};
use super::space::Space;
use super::tracer::{Ages, Tracer};
use super::{Heap, Term, margin};

pub(super) const LEAST_NURSERY: usize = 2 << 20;
pub(super) const LEAST_OLD_SPACE: usize = 16 << 20;
const NURSERY_BYTES_PER_ROOT: usize = 16;
/// What a term held by a table or a rule set is taken to cost there.
pub(super) const TABLE_BYTES_PER_TERM: usize = 24;

impl Heap {
    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.young.bytes() + self.external_bytes > self.minor_threshold
    }

    /// How many collections there have been, and how many of them were major. A term that is not young keeps its
    /// identity until the next major one.
    #[inline]
    pub fn collections(&self) -> (u64, u64) {
        self.collections
    }

    /// Frees what `roots` does not reach, which it may call several times. `roots` gives the number of its terms that
    /// lie on stacks, which [`Heap::set_stack_bytes`] has accounted for; the others count as table entries.
    ///
    /// # Safety
    /// No term of this heap may be used afterwards unless `roots` visited it. If this unwinds with
    /// [`super::OutOfMemory`], none may be used at all.
    pub unsafe fn collect(&mut self, mut roots: impl FnMut(&mut Tracer) -> usize) {
        let allocated = self.young.bytes() + self.external_bytes;
        self.promoted_external_bytes += std::mem::take(&mut self.external_bytes);
        // A primitive that has just made a large term may well make another, and cannot stop to collect.
        let expected = self.pool.bytes_counted() + self.young.bytes();
        self.pause_near_limit = self.pause_near_limit.saturating_sub(allocated);
        let near_limit = self.pause_near_limit == 0 && self.limit.is_some_and(|limit| expected > limit / 4 * 3);
        let major = near_limit || self.old.bytes() + self.promoted_external_bytes > self.major_threshold;
        self.collections = (self.collections.0 + 1, self.collections.1 + u64::from(major));
        self.pool.is_collecting = true;
        let is_overrun = self.young.bytes() > self.minor_threshold.max(LEAST_NURSERY) / 2 * 3;
        if is_overrun && (!major || self.young.bytes() > self.room_to_copy()) {
            // What overruns the nursery between two safe points is one large term, such as a file just read. Copying
            // it would free next to nothing.
            set_ages(&mut self.young, self.old_age);
            self.old.adopt(std::mem::take(&mut self.young));
        }
        let in_rule_sets = self.empty_nursery(&mut roots);
        let live = major.then(|| self.collect_old_space(&mut roots, near_limit));
        (self.pool.is_collecting, self.pool.limit) = (false, self.limit);
        self.pool.table_bytes = in_rule_sets * TABLE_BYTES_PER_TERM + self.foreign.bytes;
        if let Some(live) = live {
            self.promoted_external_bytes = 0;
            // Without a pause, a nearly full heap would be copied after each nursery.
            self.pause_near_limit =
                self.limit.map_or(0, |limit| (limit / 16).min(limit.saturating_sub(self.bytes()) / 4));
            let growth = if self.is_growing { 4 } else { 2 };
            self.major_threshold =
                LEAST_OLD_SPACE.max(live * growth + self.pool.table_bytes + self.pool.stack_bytes / 2);
        }
        self.fit_nursery_to_limit();
        self.pool.keep_at_most(
            (self.minor_threshold + self.major_threshold).min(self.limit.map_or(usize::MAX, |limit| limit / 8)),
        );
    }

    fn room_to_copy(&self) -> usize {
        self.limit.map_or(usize::MAX, |limit| limit.saturating_sub(self.bytes()).saturating_add(margin(limit)))
    }

    /// Gives the number of roots that are not on stacks.
    fn empty_nursery(&mut self, roots: &mut impl FnMut(&mut Tracer) -> usize) -> usize {
        let young = std::mem::take(&mut self.young);
        let ages = Ages { condemned: Age::Young, survivor: self.old_age };
        let mut tracer = Tracer::new(Some(&mut self.old), &mut self.pool, ages);
        for cell in self.written_cells.drain(..) {
            // SAFETY: only old cells are remembered, and nothing is moved out of the old space here.
            unsafe { tracer.visit_written_cell(cell) };
        }
        let on_stacks = roots(&mut tracer);
        let in_rule_sets = tracer.visits.saturating_sub(on_stacks);
        for index in self.foreign.written.drain(..) {
            let slot = &mut self.foreign.slots[index];
            slot.written = false;
            self.foreign.bytes -= slot.bytes;
            self.foreign.bytes += slot.trace(&mut tracer);
        }
        self.minor_threshold = LEAST_NURSERY.max(tracer.visits * NURSERY_BYTES_PER_ROOT);
        self.short_strings.trace_young(&mut tracer);
        young.release(&mut self.pool);
        in_rule_sets
    }

    /// Gives the bytes that are alive. The nursery must be empty.
    fn collect_old_space(&mut self, roots: &mut impl FnMut(&mut Tracer) -> usize, must_copy: bool) -> usize {
        self.short_strings.clear();
        let dense = self.old.bytes() / 3 * 2;
        if self.is_growing && !must_copy {
            let live = self.trace_old_space(roots, None, false) * size_of::<Term>();
            if live > dense {
                return live;
            }
        }
        let mut survivors = Space::default();
        if self.old.bytes() <= self.room_to_copy() {
            self.trace_old_space(roots, Some(&mut survivors), false);
        } else {
            while self.old.bytes() > 0 {
                let mut part = self.old.split_off(self.room_to_copy());
                set_ages(&mut part, Age::Young);
                self.trace_old_space(roots, Some(&mut survivors), true);
                part.release(&mut self.pool);
            }
        }
        std::mem::replace(&mut self.old, survivors).release(&mut self.pool);
        self.is_growing = self.old.bytes() > dense;
        self.old.bytes()
    }

    /// Drops the foreign values that are not reached, and gives the number of words marked. Dead objects that stay
    /// in place keep a stale age, which does no harm: nothing leads to them.
    fn trace_old_space(
        &mut self,
        roots: &mut impl FnMut(&mut Tracer) -> usize,
        to: Option<&mut Space>,
        copies_part: bool,
    ) -> usize {
        let condemned = self.old_age;
        self.old_age = if condemned == Age::OldEven { Age::OldOdd } else { Age::OldEven };
        let mut tracer = Tracer::new(to, &mut self.pool, Ages { condemned, survivor: self.old_age });
        tracer.copies_part = copies_part;
        roots(&mut tracer);
        let foreign = &mut self.foreign;
        let mut alive = vec![false; foreign.slots.len()];
        foreign.bytes = 0;
        while let Some(index) = tracer.reached_foreign.pop() {
            if !std::mem::replace(&mut alive[index], true) {
                foreign.bytes += foreign.slots[index].trace(&mut tracer);
            }
        }
        foreign.free.clear();
        for index in (0..alive.len()).filter(|&index| !alive[index]) {
            foreign.slots[index] = Slot::default();
            foreign.free.push(index);
        }
        tracer.marked_words
    }

    /// Makes the next collection a major one.
    pub fn request_major_collection(&mut self) {
        self.promoted_external_bytes = self.major_threshold + 1;
    }

    /// After a run that was cut short: its garbage is not held against the limit, and goes at the first chance.
    pub fn recover_from_abort(&mut self) {
        self.pool.limit = None;
        (self.pool.stack_bytes, self.pool.working_bytes) = (0, 0);
        (self.minor_threshold, self.pause_near_limit) = (0, 0);
        self.request_major_collection();
    }

    /// Collects early enough that garbage does not use up the limit.
    pub(super) fn fit_nursery_to_limit(&mut self) {
        self.minor_threshold = self.minor_threshold.min(self.limit.map_or(usize::MAX, |limit| limit / 8));
    }
}

/// Gives every object in the space this age, whether it is alive or not.
fn set_ages(space: &mut Space, age: Age) {
    for objects in space.filled() {
        let mut address = objects.start;
        while address != objects.end {
            // SAFETY: objects lie end to end in a chunk, and none is forwarded between traces. Changing an age leaves
            // the layout alone.
            unsafe {
                let header = Header(address.read());
                address.write(header.with_age(age).0);
                address = address.add(Term::at(address).terms_within(header).end);
            }
        }
    }
}
