//! Structural equality, linear in the size of the graph however much of it is shared.
//!
//! Remembering every pair of nodes compared would make ordinary trees slow, so the walk alternates: a long stretch
//! that remembers nothing, then a short one that remembers and skips pairs, and that goes on while it finds any.
//! The idea is that of Adams and Dybvig's `equal?` for Scheme.

use fxhash::FxHashSet;

use crate::{Symbol, Term};

const FORGETFUL_STEPS: i32 = 1000;
const REMEMBERING_STEPS: i32 = 20;

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Term) -> bool {
        self.shallow_equal(*other).unwrap_or_else(|| equal_objects(*self, *other))
    }
}

impl Eq for Term {}

impl Term {
    /// Whether the terms are equal, if their first words are enough to tell.
    #[inline(always)]
    pub fn shallow_equal(self, other: Term) -> Option<bool> {
        if self.is(other) {
            return Some(true);
        }
        if self.head().is_none() || self.head() != other.head() {
            return Some(false);
        }
        let (left, right) = (self.plain_short_string()?, other.plain_short_string()?);
        Some(left == right)
    }

    /// Whether this is the same number or string as `literal`, annotations aside.
    #[inline]
    pub fn matches_literal(self, literal: Term) -> bool {
        match literal.as_plain_int() {
            Some(value) => self.as_int() == Some(value),
            None => self.head() == literal.head() && equal_data(self, literal),
        }
    }
}

fn equal_objects(mut left: Term, mut right: Term) -> bool {
    // Serves for keys like `Var("x")`, lists of one element and unary numerals.
    while let Some(children) = left.first_children_if_rest_same(right) {
        if hashes_differ(left, right) {
            return false;
        }
        (left, right) = children;
        if let Some(are_equal) = left.shallow_equal(right) {
            return are_equal;
        }
    }
    equal_structurally(left, right)
}

#[inline(never)]
fn equal_structurally(left: Term, right: Term) -> bool {
    let mut waiting = Vec::new();
    equal_to_depth(left, right, 3, &mut waiting) && (waiting.is_empty() || equal_deep(waiting))
}

#[inline(never)]
fn equal_deep(mut waiting: Vec<(Term, Term)>) -> bool {
    let mut compared = FxHashSet::default();
    let mut steps = FORGETFUL_STEPS;
    while let Some((left, right)) = waiting.pop() {
        steps -= 1 + (left.fields().len() / 4).min(FORGETFUL_STEPS as usize) as i32;
        if steps <= 0 {
            if !compared.insert((left.identity(), right.identity())) {
                steps = 0;
                continue;
            }
            if steps <= -REMEMBERING_STEPS {
                steps = FORGETFUL_STEPS;
            }
        }
        if !equal_to_depth(left, right, 0, &mut waiting) {
            return false;
        }
    }
    true
}

/// Compares two objects with the same head, down to `depth` levels below them, and queues the pairs beyond.
#[inline]
fn equal_to_depth(left: Term, right: Term, depth: u8, waiting: &mut Vec<(Term, Term)>) -> bool {
    if hashes_differ(left, right) {
        return false;
    }
    if left.has_trailer() || right.has_trailer() {
        let (left, right) = (left.annotations(), right.annotations());
        if left.is_nil() != right.is_nil() {
            return false;
        }
        // Unless both are empty, both are list cells, and so have the same head.
        waiting.extend((!left.is_nil()).then_some((left, right)));
    }
    let fields = left.fields();
    if fields.is_empty() {
        let Some((left, right)) = left.unsealed().zip(right.unsealed()) else { return equal_data(left, right) };
        let is_comparable = left.head().is_some() && left.head() == right.head();
        waiting.extend((is_comparable && !left.is(right)).then_some((left, right)));
        return is_comparable || left.is(right);
    }
    let depth = if fields.len() > 8 { 0 } else { depth };
    // From the right, so that the head of a list is taken from the queue before its tail.
    for (&left, &right) in fields.iter().zip(right.fields()).rev() {
        match left.shallow_equal(right) {
            Some(true) => {}
            Some(false) => return false,
            None if depth == 0 => waiting.push((left, right)),
            None if equal_to_depth(left, right, depth - 1, waiting) => {}
            None => return false,
        }
    }
    true
}

#[inline]
fn hashes_differ(left: Term, right: Term) -> bool {
    let (left, right) = (left.cached_hash(), right.cached_hash());
    left != right && left != 0 && right != 0
}

/// For two objects with the same head and no fields.
#[inline]
fn equal_data(left: Term, right: Term) -> bool {
    match left.head() {
        Some(Symbol::STRING) => left.as_str() == right.as_str(),
        Some(kind @ (Symbol::REAL | Symbol::BOXED_INT | Symbol::FOREIGN)) => left.data(kind) == right.data(kind),
        Some(Symbol::CELL | Symbol::CLOSURE) => left.is(right),
        _ => true,
    }
}
