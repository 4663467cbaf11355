//! Lines and columns.

use std::ops::Range;

use stratego_term::{Heap, Term};

/// Finds places in one text. A line ends at LF, and columns count characters.
pub struct Lines {
    starts: Vec<usize>,
    /// The offsets of the bytes that start no character.
    continuations: Vec<usize>,
}

impl Lines {
    pub fn of(text: &[u8]) -> Lines {
        let offsets = |wanted: fn(u8) -> bool| (0..text.len()).filter(move |&offset| wanted(text[offset]));
        let starts = [0].into_iter().chain(offsets(|byte| byte == b'\n').map(|offset| offset + 1)).collect();
        Lines { starts, continuations: offsets(|byte| byte & 0xC0 == 0x80).collect() }
    }

    /// Both from 1.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let line = self.starts.partition_point(|&start| start <= offset);
        let characters = |end: usize| end - self.continuations.partition_point(|&offset| offset < end);
        (line, characters(offset) - characters(self.starts[line - 1]) + 1)
    }

    /// `Location(line, column, end line, column past the end)`
    pub fn location(&self, heap: &mut Heap, span: Range<usize>) -> Term {
        let (start, end) = (self.line_and_column(span.start), self.line_and_column(span.end));
        heap.named("Location", &[start.0, start.1, end.0, end.1].map(Term::count))
    }

    /// `area-in-file(path, area(line, column, end line, end column, offset, length))`, with columns from 0.
    pub fn area_in_file(&self, heap: &mut Heap, path: Term, span: Range<usize>) -> Term {
        let (start, end) = (self.line_and_column(span.start), self.line_and_column(span.end));
        let area =
            heap.named("area", &[start.0, start.1 - 1, end.0, end.1 - 1, span.start, span.len()].map(Term::count));
        heap.named("area-in-file", &[path, area])
    }
}

/// The term with more annotations, after its own.
pub(super) fn annotated(heap: &mut Heap, term: Term, more: Term) -> Term {
    let all = heap.list_with_tail(&term.annotations().to_vec().unwrap_or_default(), more);
    heap.with_annotations(term, all)
}
