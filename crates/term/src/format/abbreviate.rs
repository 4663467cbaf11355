//! Terms cut down to fit in a message.

use std::io;

use super::text::{push_closing, push_opening, quote_string};
use super::walk::{Visitor, walk};
use crate::Term;

const ELLIPSIS: &str = "...";

/// The term as text of at most `max_chars` characters, with `...` for what is left out: first what lies deep, and
/// the ends of long lists and strings. The time taken depends on `max_chars` alone.
pub fn abbreviated(term: Term, max_chars: usize) -> String {
    if let Some(whole) = within(term, max_chars) {
        return whole;
    }
    let string_chars = if term.as_str().is_some() { max_chars.saturating_sub(5) } else { (max_chars / 4).max(8) };
    let show = |depth, breadth| Abbreviator::show(term, max_chars, Detail { depth, breadth, string_chars });
    let mut breadth = 4;
    while breadth > 1 && show(1, breadth).is_none() {
        breadth -= 1;
    }
    let depth = greatest(0, max_chars, |depth| show(depth, breadth).is_some());
    let breadth = greatest(breadth, max_chars, |breadth| show(depth, breadth).is_some());
    show(depth, breadth).unwrap_or_else(|| {
        let mut start = Vec::new();
        push_cut_opening(&mut start, term, max_chars);
        let start = String::from_utf8_lossy(&start);
        start.chars().take(max_chars.saturating_sub(ELLIPSIS.len())).chain(ELLIPSIS.chars()).take(max_chars).collect()
    })
}

/// The whole term, if it takes at most `max_chars` characters.
pub(super) fn within(term: Term, max_chars: usize) -> Option<String> {
    Abbreviator::show(term, max_chars, Detail { depth: usize::MAX, breadth: usize::MAX, string_chars: max_chars })
}

/// The greatest number in the range that fits, by bisection, or else the least.
fn greatest(mut low: usize, mut high: usize, fits: impl Fn(usize) -> bool) -> usize {
    while low < high {
        let middle = high - (high - low) / 2;
        if fits(middle) { low = middle } else { high = middle - 1 }
    }
    low
}

#[derive(Clone, Copy)]
struct Detail {
    depth: usize,
    /// How many children or elements of one term to show.
    breadth: usize,
    string_chars: usize,
}

struct Abbreviator {
    text: Vec<u8>,
    max_bytes: usize,
    depth: usize,
    detail: Detail,
}

impl Abbreviator {
    fn show(term: Term, max_chars: usize, detail: Detail) -> Option<String> {
        let mut writer = Abbreviator { text: Vec::new(), max_bytes: max_chars.saturating_mul(4), depth: 0, detail };
        walk(term, &mut writer).ok()?;
        String::from_utf8(writer.text).ok().filter(|text| text.chars().count() <= max_chars)
    }
}

impl Visitor for Abbreviator {
    fn open(&mut self, term: Term) -> io::Result<bool> {
        // Each open bracket will take one more character.
        if self.text.len() + self.depth > self.max_bytes {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let has_children = push_cut_opening(&mut self.text, term, self.detail.string_chars);
        if self.depth < self.detail.depth {
            self.depth += 1;
            return Ok(true);
        }
        if has_children {
            self.text.extend_from_slice(ELLIPSIS.as_bytes());
            push_closing(&mut self.text, term);
        }
        if term.is_annotated() {
            self.text.extend_from_slice(b"{...}");
        }
        Ok(false)
    }

    fn separate(&mut self, written: usize) -> bool {
        self.text.push(b',');
        if written >= self.detail.breadth {
            self.text.extend_from_slice(ELLIPSIS.as_bytes());
        }
        written < self.detail.breadth
    }

    fn close(&mut self, term: Term) {
        push_closing(&mut self.text, term);
    }

    fn open_annotations(&mut self) {
        self.text.push(b'{');
    }

    fn close_annotations(&mut self) {
        self.text.push(b'}');
    }

    fn leave(&mut self, _term: Term) {
        self.depth -= 1;
    }
}

fn push_cut_opening(out: &mut Vec<u8>, term: Term, string_chars: usize) -> bool {
    let text = term.as_str().unwrap_or_default();
    let Some((cut, _)) = text.char_indices().nth(string_chars) else { return push_opening(out, term) };
    out.extend_from_slice(quote_string(&format!("{}{ELLIPSIS}", &text[..cut])).as_bytes());
    false
}
