//! Copying collection. A minor one promotes what is alive in the nursery; a major one copies everything. Both copy
//! depth first, which lays a term out in the order that traversals read it.
//!
//! There are no write barriers on stacks, tables or rule sets: they are scanned whole. The nursery grows with the
//! number of roots instead, which keeps the cost of scanning them constant per word allocated.

use super::foreign::Slot;
use super::header::{Age, Header};
use super::space::{ChunkPool, Space};
use super::{Heap, Term};

pub(super) const LEAST_NURSERY: usize = 2 << 20;
pub(super) const LEAST_OLD_SPACE: usize = 8 << 20;
const NURSERY_BYTES_PER_ROOT: usize = 16;
/// What a term held by a table or a rule set is taken to cost there.
const TABLE_BYTES_PER_TERM: usize = 24;

/// Anything that holds terms across a collection.
pub trait Trace {
    /// Passes every term held to [`Tracer::visit`].
    fn trace(&mut self, tracer: &mut Tracer);
}

pub struct Tracer<'a> {
    to: &'a mut Space,
    pool: &'a mut ChunkPool,
    /// The old objects that move, which in a minor collection is none.
    condemned: Age,
    survivor: Age,
    visits: usize,
    /// Fields of copies that still point at originals.
    pending: Vec<*mut Term>,
    reached_foreign: Vec<usize>,
}

impl Heap {
    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.young.bytes() + self.external_bytes > self.minor_threshold
    }

    /// Frees what `roots` does not reach. `roots` gives the number of its terms that lie on stacks, which
    /// [`Heap::set_stack_bytes`] has accounted for; the others count as table entries.
    ///
    /// # Safety
    /// No term of this heap may be used afterwards unless `roots` visited it. If this unwinds with
    /// [`super::OutOfMemory`], none may be used at all.
    pub unsafe fn collect(&mut self, roots: impl FnOnce(&mut Tracer) -> usize) {
        self.promoted_external_bytes += std::mem::take(&mut self.external_bytes);
        let near_limit = self.limit.is_some_and(|limit| self.pool.bytes_counted() > limit / 4 * 3);
        let major = near_limit || self.old.bytes() + self.promoted_external_bytes > self.major_threshold;
        // The limit applies to what survives, and is not allowed to interrupt the copying.
        self.pool.limit = None;
        if !major && self.young.bytes() > self.minor_threshold.max(LEAST_NURSERY) / 2 * 3 {
            self.promote_in_place();
        }
        let young = std::mem::take(&mut self.young);
        let (condemned, old) = if major { (self.old_age, std::mem::take(&mut self.old)) } else { Default::default() };
        if major {
            self.old_age = if self.old_age == Age::OldEven { Age::OldOdd } else { Age::OldEven };
        }
        let (to, pool, survivor) = (&mut self.old, &mut self.pool, self.old_age);
        let mut tracer =
            Tracer { to, pool, condemned, survivor, visits: 0, pending: Vec::new(), reached_foreign: Vec::new() };

        for cell in self.written_cells.drain(..) {
            // SAFETY: only old cells are remembered, and nothing has been moved out of the old space yet.
            unsafe { tracer.forget_cell(cell, major) };
        }
        let on_stacks = roots(&mut tracer);
        let in_rule_sets = tracer.visits.saturating_sub(on_stacks);
        let slots = &mut self.foreign.slots;
        for index in self.foreign.written.drain(..) {
            slots[index].written = false;
            if !major {
                self.foreign.terms -= slots[index].terms;
                self.foreign.terms += tracer.trace_foreign(&mut slots[index]);
            }
        }
        let root_count = tracer.visits;
        if major {
            let mut alive = vec![false; slots.len()];
            self.foreign.terms = 0;
            while let Some(index) = tracer.reached_foreign.pop() {
                if !std::mem::replace(&mut alive[index], true) {
                    self.foreign.terms += tracer.trace_foreign(&mut slots[index]);
                }
            }
            self.foreign.free.clear();
            for index in (0..slots.len()).filter(|&index| !alive[index]) {
                slots[index] = Slot::default();
                self.foreign.free.push(index);
            }
        }

        let bytes_before = old.bytes();
        old.release(&mut self.pool);
        young.release(&mut self.pool);
        self.pool.limit = self.limit;
        self.pool.table_bytes = (in_rule_sets + self.foreign.terms) * TABLE_BYTES_PER_TERM;
        self.minor_threshold = LEAST_NURSERY.max(root_count * NURSERY_BYTES_PER_ROOT);
        if major {
            self.promoted_external_bytes = 0;
            let live = self.old.bytes();
            // Where nearly everything survived, the program is still building its data: copy that less often.
            let growth = if live > bytes_before / 8 * 7 { 4 } else { 2 };
            self.major_threshold =
                LEAST_OLD_SPACE.max(live * growth + self.pool.table_bytes + self.pool.stack_bytes / 2);
        }
        self.fit_nursery_to_limit();
        self.pool.keep_at_most(self.minor_threshold + self.major_threshold);
    }

    /// What overruns the nursery between two safe points is one large term, such as a file just read. Copying it
    /// would free next to nothing.
    fn promote_in_place(&mut self) {
        for objects in self.young.filled() {
            let mut address = objects.start;
            while address != objects.end {
                // SAFETY: objects lie end to end in a chunk, and changing an age leaves the layout alone.
                unsafe {
                    let header = Header(address.read());
                    address.write(header.with_age(self.old_age).0);
                    address = address.add(Term::at(address).layout(header).end + usize::from(header.is_annotated()));
                }
            }
        }
        self.old.adopt(std::mem::take(&mut self.young));
    }

    /// Makes the next collection a major one.
    pub fn request_major_collection(&mut self) {
        self.promoted_external_bytes = self.major_threshold + 1;
    }

    /// After a run that was cut short: its garbage is not held against the limit, and goes at the first chance.
    pub fn write_off_garbage(&mut self) {
        self.pool.limit = None;
        self.pool.stack_bytes = 0;
        self.minor_threshold = 0;
        self.request_major_collection();
    }

    /// Collects early enough that garbage does not use up the limit.
    pub(super) fn fit_nursery_to_limit(&mut self) {
        self.minor_threshold = self.minor_threshold.min(self.limit.map_or(usize::MAX, |limit| limit / 8));
    }
}

impl Tracer<'_> {
    #[inline]
    pub fn visit(&mut self, term: &mut Term) {
        self.visits += 1;
        if term.header().is_some_and(|header| header.is_forwarding_address() || self.moves(header)) {
            self.copy_all_from(term);
        }
    }

    #[inline(always)]
    fn moves(&self, header: Header) -> bool {
        header.has_age(Age::Young) || header.has_age(self.condemned)
    }

    fn copy_all_from(&mut self, root: &mut Term) {
        let mut place = Some(std::ptr::from_mut(root));
        while let Some(current) = place {
            // SAFETY: each place is the root or a field of a copy, and so holds a term.
            place = unsafe { self.forward(current) }.or_else(|| self.pending.pop());
        }
    }

    /// Updates the place. If that took a copy, gives the copy's first field and queues its others.
    ///
    /// # Safety
    /// The place must hold a term.
    #[inline(always)]
    unsafe fn forward(&mut self, place: *mut Term) -> Option<*mut Term> {
        // SAFETY: the whole object is copied before its header is replaced by the address of the copy, and its
        // layout says which words are terms.
        unsafe {
            let term = place.read();
            let header = term.header()?;
            if header.is_forwarding_address() {
                place.write(Term::from_bits(header.0));
                return None;
            }
            if !self.moves(header) {
                return None;
            }
            let fields = term.layout(header);
            let words = fields.end + usize::from(header.is_annotated());
            let (original, copy) = (term.address(), self.to.allocate(words, self.pool));
            copy.write(header.with_age(self.survivor).0);
            match words {
                2 => copy.add(1).write(original.add(1).read()),
                3 => copy.add(1).copy_from_nonoverlapping(original.add(1), 2),
                4 => copy.add(1).copy_from_nonoverlapping(original.add(1), 3),
                _ => copy.add(1).copy_from_nonoverlapping(original.add(1), words - 1),
            }
            let moved = Term::at(copy);
            original.write(moved.0);
            place.write(moved);
            if fields.is_empty() && self.condemned != Age::Young {
                self.reached_foreign.extend(moved.foreign_slot());
            }
            for index in (fields.start + 1..words).rev() {
                self.pending.push(copy.add(index).cast());
            }
            (fields.start < words).then(|| copy.add(fields.start).cast())
        }
    }

    /// # Safety
    /// `cell` must be a cell that has not been forwarded.
    unsafe fn forget_cell(&mut self, cell: Term, major: bool) {
        // SAFETY: a cell has its header and then its value.
        unsafe {
            cell.address().write(Header(cell.word(0)).with_mark(0).0);
            if !major {
                self.visit(&mut *cell.address().add(1).cast());
            }
        }
    }

    fn trace_foreign(&mut self, slot: &mut Slot) -> usize {
        let before = self.visits;
        if let Some(value) = &mut slot.value {
            value.trace(self);
        }
        slot.terms = self.visits - before;
        slot.terms
    }
}

impl Trace for Term {
    #[inline]
    fn trace(&mut self, tracer: &mut Tracer) {
        tracer.visit(self);
    }
}

impl Trace for () {
    fn trace(&mut self, _: &mut Tracer) {}
}

impl<T: Trace> Trace for [T] {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.iter_mut().for_each(|item| item.trace(tracer));
    }
}

impl<T: Trace> Trace for Vec<T> {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.as_mut_slice().trace(tracer);
    }
}

impl<T: Trace> Trace for Option<T> {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.as_mut_slice().trace(tracer);
    }
}
