//! Making a list from front to back, without a vector in between.

use super::{Heap, Term};
use crate::Symbol;

/// Holding the heap keeps it from collecting, so the cells are all young and may point at each other in any order.
pub struct ListBuilder<'h> {
    heap: &'h mut Heap,
    first: Term,
    /// The cell whose tail is still to be set, which nothing else has seen.
    last: Option<Term>,
}

impl Heap {
    #[inline]
    pub fn list_builder(&mut self) -> ListBuilder<'_> {
        ListBuilder { heap: self, first: Term::nil(), last: None }
    }
}

impl ListBuilder<'_> {
    #[inline]
    pub fn push(&mut self, element: Term) {
        let cell = self.heap.cons(element, Term::nil());
        self.append(cell);
        self.last = Some(cell);
    }

    /// `make` must not collect.
    #[inline]
    pub fn push_with(&mut self, make: impl FnOnce(&mut Heap) -> Term) {
        let element = make(self.heap);
        self.push(element);
    }

    #[inline]
    pub fn push_tuple(&mut self, children: &[Term]) {
        let tuple = self.heap.appl(Symbol::tuple(children.len()), children);
        self.push(tuple);
    }

    /// # Panics
    /// If the tail is not a list.
    #[inline]
    pub fn finish(mut self, tail: Term) -> Term {
        assert!(tail.is_list(), "the tail of a list must be a list");
        self.append(tail);
        self.first
    }

    #[inline]
    fn append(&mut self, list: Term) {
        match self.last {
            // SAFETY: this is the tail of a cell that `push` made, and that has not been hashed or shared.
            Some(cell) => unsafe { cell.address().add(2).write(list.0) },
            None => self.first = list,
        }
    }
}

impl Extend<Term> for ListBuilder<'_> {
    #[inline]
    fn extend<I: IntoIterator<Item = Term>>(&mut self, elements: I) {
        elements.into_iter().for_each(|element| self.push(element));
    }
}
