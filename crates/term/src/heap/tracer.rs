//! Walking from the roots to all that is alive, and copying or marking it. Copying goes depth first, which lays a term
//! out in the order that traversals read it.

use super::header::{Age, Header};
use super::space::{ChunkPool, Space};
use super::{OutOfMemory, Term};
use crate::Symbol;

/// Anything that holds terms across a collection.
pub trait Trace {
    /// Passes every term held to [`Tracer::visit`].
    fn trace(&mut self, tracer: &mut Tracer);
}

pub struct Tracer<'a> {
    /// Where survivors are copied to. Without it they stay in place.
    to: Option<&'a mut Space>,
    pool: &'a mut ChunkPool,
    ages: Ages,
    /// Whether only young objects are copied, and the condemned ones marked.
    pub(super) copies_part: bool,
    /// Fields of survivors that are still to be followed.
    pending: Vec<*mut Term>,
    pub(super) visits: usize,
    pub(super) marked_words: usize,
    /// Not kept while the nursery is collected.
    pub(super) reached_foreign: Vec<usize>,
}

/// Each condemned object that is reached gets the survivors' age, so that it is dealt with once.
#[derive(Clone, Copy)]
pub(super) struct Ages {
    pub(super) condemned: Age,
    pub(super) survivor: Age,
}

impl<'a> Tracer<'a> {
    pub(super) fn new(to: Option<&'a mut Space>, pool: &'a mut ChunkPool, ages: Ages) -> Self {
        Tracer {
            to,
            pool,
            ages,
            copies_part: false,
            pending: Vec::new(),
            visits: 0,
            marked_words: 0,
            reached_foreign: Vec::new(),
        }
    }

    #[inline]
    pub fn visit(&mut self, term: &mut Term) {
        self.visits += 1;
        if self.copies_part {
            self.copy_part_from(term);
        } else if term
            .header()
            .is_some_and(|header| header.is_forwarding_address() || header.has_age(self.ages.condemned))
        {
            if self.to.is_some() { self.copy_all_from(term) } else { self.mark_all_from(*term) }
        }
    }

    fn copy_all_from(&mut self, root: &mut Term) {
        let Tracer { to: Some(to), pool, ages, pending, reached_foreign, .. } = self else { return };
        let (to, pool, ages) = (&mut **to, &mut **pool, *ages);
        let mut place = std::ptr::from_mut(root);
        loop {
            // SAFETY: each place is the root or a field of a copy, and so holds a term. The whole object is copied
            // before its header is replaced by the address of the copy, and its layout says which words are terms.
            unsafe {
                let term = place.read();
                match term.header() {
                    Some(header) if header.is_forwarding_address() => place.write(Term::from_bits(header.0)),
                    Some(header) if header.has_age(ages.condemned) => {
                        let mut copy = |first_field: usize, words: usize| {
                            let copy = to.allocate(words, pool);
                            copy.copy_from_nonoverlapping(term.address(), words);
                            copy.write(header.with_age(ages.survivor).0);
                            term.address().write(Term::at(copy).0);
                            place.write(Term::at(copy));
                            (first_field + 1..words).rev().for_each(|index| queue(pending, copy.add(index)));
                            copy.add(first_field).cast()
                        };
                        // The usual sizes are spelled out, so that each gets straight code.
                        place = match header.plain_arity() {
                            Some(1) => copy(1, 2),
                            Some(2) => copy(1, 3),
                            Some(3) => copy(1, 4),
                            _ => {
                                let fields = term.terms_within(header);
                                if header.symbol() == Symbol::FOREIGN && ages.condemned != Age::Young {
                                    reached_foreign.extend(term.foreign_slot());
                                }
                                let first = copy(fields.start, fields.end);
                                if fields.is_empty() { place } else { first }
                            }
                        };
                        continue;
                    }
                    _ => {}
                }
            }
            let Some(next) = pending.pop() else { return };
            place = next;
        }
    }

    #[inline(never)]
    fn copy_part_from(&mut self, root: &mut Term) {
        let Tracer { to: Some(to), pool, ages, pending, reached_foreign, .. } = self else { return };
        // SAFETY: the root is a term.
        unsafe { queue(pending, std::ptr::from_mut(root).cast()) };
        while let Some(place) = pending.pop() {
            // SAFETY: each place is the root or a field of a survivor. The rest is as in `copy_all_from`.
            unsafe {
                let term = place.read();
                let Some(header) = term.header() else { continue };
                if header.is_forwarding_address() {
                    place.write(Term::from_bits(header.0));
                } else if header.has_age(Age::Young) || header.has_age(ages.condemned) {
                    reached_foreign.extend(term.foreign_slot());
                    let (fields, mut survivor) = (term.terms_within(header), term.address());
                    if header.has_age(Age::Young) {
                        survivor = to.allocate(fields.end, pool);
                        survivor.copy_from_nonoverlapping(term.address(), fields.end);
                        term.address().write(Term::at(survivor).0);
                        place.write(Term::at(survivor));
                    }
                    survivor.write(header.with_age(ages.survivor).0);
                    fields.rev().for_each(|index| queue(pending, survivor.add(index)));
                }
            }
        }
    }

    fn mark_all_from(&mut self, mut term: Term) {
        let (ages, mut words) = (self.ages, 0);
        loop {
            // SAFETY: changing an age leaves the layout alone, and that says which words are terms.
            unsafe {
                if let Some(header) = term.header()
                    && header.has_age(ages.condemned)
                {
                    let object = term.address();
                    object.write(header.with_age(ages.survivor).0);
                    let mut follow = |first_field: usize, end: usize| {
                        words += end;
                        (first_field + 1..end).rev().for_each(|index| queue(&mut self.pending, object.add(index)));
                        if first_field < end { object.add(first_field).cast::<Term>().read() } else { Term::ZERO }
                    };
                    term = match header.plain_arity() {
                        Some(1) => follow(1, 2),
                        Some(2) => follow(1, 3),
                        _ => {
                            self.reached_foreign.extend(term.foreign_slot());
                            let fields = term.terms_within(header);
                            follow(fields.start, fields.end)
                        }
                    };
                    continue;
                }
                let Some(next) = self.pending.pop() else { break };
                term = next.read();
            }
        }
        self.marked_words += words;
    }

    /// Follows an old cell to what was put in it, and lets it be remembered anew.
    ///
    /// # Safety
    /// `cell` must be a cell that has not been forwarded.
    pub(super) unsafe fn visit_written_cell(&mut self, cell: Term) {
        // SAFETY: a cell has its header and then its value.
        unsafe {
            cell.address().write(Header(cell.word(0)).with_mark(0).0);
            self.visit(&mut *cell.address().add(1).cast());
        }
    }
}

/// A term that leans to the left queues a field for each of its levels, which may be more than the system gives.
///
/// # Safety
/// The field must hold a term.
#[inline(always)]
unsafe fn queue(pending: &mut Vec<*mut Term>, field: *mut u64) {
    // SAFETY: by the caller's promise.
    let term = unsafe { field.cast::<Term>().read() };
    if term.as_plain_int().is_some() || term.is(Term::nil()) {
        return;
    }
    if pending.len() == pending.capacity() {
        OutOfMemory::unless_granted(|| pending.try_reserve(1).is_ok());
    }
    pending.push(field.cast());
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
