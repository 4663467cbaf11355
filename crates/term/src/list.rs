//! Lists as Rust sees them.

use crate::{Heap, Term};

/// The elements of a list, in order.
#[derive(Clone, Copy)]
pub struct Elements(Term);

impl Term {
    /// `None` if this is not a list.
    #[inline]
    pub fn elements(self) -> Option<Elements> {
        self.is_list().then_some(Elements(self))
    }

    /// `None` if this is not a list.
    pub fn to_vec(self) -> Option<Vec<Term>> {
        self.elements().map(Iterator::collect)
    }
}

impl Elements {
    /// The list of the elements not yet given.
    #[inline]
    pub fn rest(self) -> Term {
        self.0
    }
}

impl Iterator for Elements {
    type Item = Term;

    #[inline]
    fn next(&mut self) -> Option<Term> {
        let (head, tail) = self.0.as_cons()?;
        self.0 = tail;
        Some(head)
    }
}

impl Heap {
    pub fn list(&mut self, elements: &[Term]) -> Term {
        self.list_with_tail(elements, Term::nil())
    }

    /// # Panics
    /// If there are elements and the tail is not a list.
    pub fn list_with_tail(&mut self, elements: &[Term], tail: Term) -> Term {
        elements.iter().rev().fold(tail, |tail, &head| self.cons(head, tail))
    }
}
