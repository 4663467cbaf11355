//! The values of a stopped program.

use stratego_term::{Term, abbreviated};

const TERM_CHARACTERS: usize = 100;

#[derive(Clone, Copy)]
pub enum Variable {
    Bound(Term),
    Unbound,
    /// The site is in a closure that does not use it.
    NotCaptured,
}

pub fn shown(term: Term) -> String {
    abbreviated(term, TERM_CHARACTERS)
}
