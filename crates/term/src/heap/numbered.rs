//! Which strings that end in a number exist, so that fresh names can avoid them.
//!
//! Strings are not interned, so the heap notes these as it makes them. It never forgets one: a fresh name must not
//! depend on when the collector ran. Consecutive numbers share an entry, which keeps the record small.

use std::collections::BTreeMap;

use super::{Heap, Term};
use crate::hash::hash_bytes;

/// From the hash of a stem and the first number of a run, to the last number of that run.
#[derive(Clone, Default)]
pub struct NumberedStrings(BTreeMap<(u64, u64), u64>);

const RUN_BYTES: usize = 48;
/// Longer strings are text rather than names.
const LONGEST_NAME: usize = 256;
/// As many as always fit in a `u64`.
const MOST_DIGITS: usize = 18;

impl Heap {
    /// From now on, [`Heap::fresh_string`] avoids these texts and every string that this heap makes.
    pub fn watch_strings(&mut self, taken: &[String]) {
        self.numbered.get_or_insert_default();
        // A string that is shared is not noted again.
        self.short_strings.clear();
        taken.iter().for_each(|text| self.note_text(text));
    }

    /// What fresh strings avoid at present, for [`Heap::restore_watched_strings`].
    pub fn watched_strings(&self) -> Option<NumberedStrings> {
        self.numbered.clone()
    }

    /// Forgets the strings that were made since, which the program must then never get to see.
    pub fn restore_watched_strings(&mut self, earlier: Option<NumberedStrings>) {
        let bytes = |runs: &Option<NumberedStrings>| runs.as_ref().map_or(0, |runs| runs.0.len() * RUN_BYTES);
        self.pool.symbol_bytes = self.pool.symbol_bytes + bytes(&earlier) - bytes(&self.numbered);
        self.numbered = earlier;
        self.short_strings.clear();
    }

    #[inline]
    pub(super) fn note_string(&mut self, string: Term) {
        if self.numbered.is_some() {
            self.note_text(string.as_str().unwrap_or_default());
        }
    }

    #[inline]
    fn note_text(&mut self, text: &str) {
        if let [first, .., b'0'..=b'9'] = text.as_bytes()
            && !matches!(first, b'0'..=b'9' | b'-')
            && text.len() <= LONGEST_NAME
        {
            self.claim(text);
        }
    }

    /// The prefix followed by the number, unless that string has been made before.
    pub fn fresh_string(&mut self, prefix: &str, number: usize) -> Option<Term> {
        let string = self.unwatched_string([prefix, itoa::Buffer::new().format(number)].into_iter());
        self.claim(string.as_str()?).then_some(string)
    }

    /// Notes the text, and says whether it is new.
    #[inline(never)]
    fn claim(&mut self, text: &str) -> bool {
        let (stem, number) = split(text.as_bytes());
        let runs = &mut self.numbered.get_or_insert_default().0;
        let before = runs.range((stem, 0)..=(stem, number)).next_back().map(|(&(_, first), &last)| (first, last));
        if before.is_some_and(|(_, last)| number <= last) {
            return false;
        }
        let count = runs.len();
        let first = before.filter(|&(_, last)| last + 1 == number).map_or(number, |(first, _)| first);
        let last = runs.remove(&(stem, number + 1)).unwrap_or(number);
        runs.insert((stem, first), last);
        self.pool.symbol_bytes = self.pool.symbol_bytes + runs.len() * RUN_BYTES - count * RUN_BYTES;
        true
    }
}

/// The hash of the stem, and the number after it. Leading zeros belong to the stem, so that `x07` is not `x7`.
fn split(text: &[u8]) -> (u64, u64) {
    let digits = text.iter().rev().take(MOST_DIGITS).take_while(|byte| byte.is_ascii_digit()).count();
    let mut start = text.len() - digits;
    while start + 1 < text.len() && text[start] == b'0' {
        start += 1;
    }
    let number = text[start..].iter().fold(0, |number, digit| number * 10 + u64::from(digit - b'0'));
    (hash_bytes(&text[..start]), number)
}

#[test]
fn fresh_strings_avoid_those_made_and_runs_merge() {
    let mut heap = Heap::new();
    heap.watch_strings(&["x0".into()]);
    for made in ["x2", "x04"] {
        heap.string(made);
    }
    let fresh: Vec<_> = (0..5).filter(|&number| heap.fresh_string("x", number).is_some()).collect();
    assert_eq!(fresh, [1, 3, 4]);
    assert_eq!(heap.numbered.map(|runs| runs.0.len()), Some(2));
}
