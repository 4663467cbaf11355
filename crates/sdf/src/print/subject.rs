//! The term being printed, with a number for each place in it. One shared subterm may need brackets in one place
//! and none in another, so identity will not do.

use std::ops::Range;

use fxhash::FxHashMap;
use stratego_term::{Heap, OutOfMemory, Term, work};

/// About what the stages of printing take together.
const BYTES_PER_PLACE: usize = 200;

/// A place in preorder, so the places within a subterm are a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Place(u32);

pub(super) struct Subject {
    terms: Vec<Term>,
    /// The first place after each subterm, annotations included.
    ends: Vec<Place>,
}

impl Place {
    pub(super) const ROOT: Place = Place(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn next(self) -> Place {
        Place(self.0 + 1)
    }
}

impl Subject {
    pub(super) fn new(heap: &Heap, root: Term) -> Subject {
        let size = unshared_size(root);
        work::spend(size);
        if let Some(room) = heap.room() {
            room.ensure(size.saturating_mul(BYTES_PER_PLACE));
        }
        if size >= u32::MAX as usize {
            OutOfMemory::System.raise();
        }
        let mut subject = Subject { terms: heap.buffer(size), ends: heap.buffer(size) };
        let mut waiting = vec![Ok(root)];
        while let Some(next) = waiting.pop() {
            let here = Place(subject.terms.len() as u32);
            match next {
                Ok(term) => {
                    subject.terms.push(term);
                    subject.ends.push(here);
                    waiting.push(Err(here));
                    let first = waiting.len();
                    waiting.extend(parts(&term).map(Ok));
                    waiting[first..].reverse();
                }
                Err(finished) => subject.ends[finished.index()] = here,
            }
        }
        subject
    }

    pub(super) fn len(&self) -> usize {
        self.terms.len()
    }

    pub(super) fn places(&self) -> impl DoubleEndedIterator<Item = Place> + use<> {
        (0..self.len() as u32).map(Place)
    }

    pub(super) fn term(&self, place: Place) -> Term {
        self.terms[place.index()]
    }

    pub(super) fn within(&self, place: Place) -> Range<Place> {
        place..self.ends[place.index()]
    }

    /// The places at the top of a range.
    pub(super) fn siblings(&self, range: Range<Place>) -> impl Iterator<Item = Place> + Clone {
        let inside = move |place: Place| (place < range.end).then_some(place);
        std::iter::successors(inside(range.start), move |place| inside(self.ends[place.index()]))
    }

    /// The arguments or the elements.
    pub(super) fn children(&self, place: Place) -> impl Iterator<Item = Place> + Clone {
        self.siblings(self.child_range(place))
    }

    pub(super) fn child_range(&self, place: Place) -> Range<Place> {
        place.next()..self.annotations(place).unwrap_or(self.ends[place.index()])
    }

    /// The list of annotations, if there are any.
    pub(super) fn annotations(&self, place: Place) -> Option<Place> {
        self.term(place).is_annotated().then(|| self.siblings(place.next()..self.ends[place.index()]).last())?
    }

    /// The index of the argument or element at each level on the way to a place.
    pub(super) fn path(&self, goal: Place) -> Vec<usize> {
        let mut path = Vec::new();
        let mut place = Place::ROOT;
        while let Some((index, child)) = self.children(place).enumerate().find(|c| self.within(c.1).contains(&goal)) {
            path.extend(is_ambiguity(self.term(place)).then_some(0));
            path.push(index);
            place = child;
        }
        path
    }

    /// The same term with `Parenthetical(..)` around some places.
    pub(super) fn parenthesised(&self, heap: &mut Heap, is_wrapped: impl Fn(Place) -> bool) -> Term {
        let parenthetical = stratego_term::Symbol::new("Parenthetical", false, 1);
        let mut rebuilt = self.terms.clone();
        for place in self.places().rev() {
            let mut term = self.term(place);
            if self.children(place).any(|child| !rebuilt[child.index()].is(self.term(child))) {
                let children: Vec<Term> = self.children(place).map(|child| rebuilt[child.index()]).collect();
                let plain = match term.as_appl() {
                    Some((symbol, _)) if !is_ambiguity(term) => heap.appl(symbol, &children),
                    Some(_) => children[0],
                    None => heap.list(&children),
                };
                term = heap.annotated_like(plain, term);
            }
            rebuilt[place.index()] = if is_wrapped(place) { heap.appl(parenthetical, &[term]) } else { term };
        }
        rebuilt[0]
    }
}

pub(super) fn is_ambiguity(term: Term) -> bool {
    first_reading(term).is_some()
}

fn first_reading(term: Term) -> Option<Term> {
    let [readings] = term.as_named("amb")?;
    Some(readings.as_cons()?.0)
}

/// All readings of an ambiguity have the same text, so the first is its only child here.
fn parts(term: &Term) -> impl Iterator<Item = Term> {
    let reading = first_reading(*term);
    let arguments = term.as_appl().filter(|_| reading.is_none()).map_or(&[][..], |(_, arguments)| arguments);
    let annotations = term.is_annotated().then(|| term.annotations());
    arguments.iter().copied().chain(term.elements().into_iter().flatten()).chain(reading).chain(annotations)
}

/// Remembers only large subterms: that is enough to stay linear in the size of the graph.
fn unshared_size(root: Term) -> usize {
    const LARGE: usize = 256;
    let mut sizes: FxHashMap<u64, usize> = FxHashMap::default();
    let mut count = 0_usize;
    let mut waiting = vec![(root, None)];
    while let Some((term, count_before)) = waiting.pop().filter(|_| count < u32::MAX as usize) {
        match (count_before, sizes.get(&term.identity())) {
            (None, Some(size)) => count += size,
            (None, None) => {
                waiting.push((term, Some(count)));
                waiting.extend(parts(&term).map(|part| (part, None)));
                count += 1;
            }
            (Some(before), _) => sizes.extend((count - before >= LARGE).then_some((term.identity(), count - before))),
        }
    }
    count
}
