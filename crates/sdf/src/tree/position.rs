//! Places in a text, as terms.

use std::ops::Range;

use stratego_base::SourceFile;
use stratego_term::{Heap, Term};

/// `Location(line, column, end line, column past the end)`
pub fn location(heap: &mut Heap, text: &SourceFile, span: Range<usize>) -> Term {
    heap.named("Location", &corners(text, &span).map(Term::count))
}

/// `area-in-file(path, area(line, column, end line, end column, offset, length))`, with columns from 0.
pub fn area_in_file(heap: &mut Heap, path: Term, text: &SourceFile, span: Range<usize>) -> Term {
    let [line, column, end_line, end_column] = corners(text, &span);
    let area = [line, column - 1, end_line, end_column - 1, span.start, span.len()];
    let area = heap.named("area", &area.map(Term::count));
    heap.named("area-in-file", &[path, area])
}

fn corners(text: &SourceFile, span: &Range<usize>) -> [usize; 4] {
    let (start, end) = (text.line_column(span.start as u32), text.line_column(span.end as u32));
    [start.line, start.column, end.line, end.column].map(|number| number as usize)
}

/// A parse tree that was read from a term may hold any bytes. Each that is not UTF-8 counts as one character.
pub(super) fn source_of(input: &[u8]) -> SourceFile {
    let mut text = String::with_capacity(input.len());
    for chunk in input.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    SourceFile::new("", text)
}

/// The term with more annotations, after its own.
pub(super) fn annotated(heap: &mut Heap, term: Term, more: Term) -> Term {
    let all = heap.list_with_tail(&term.annotations().to_vec().unwrap_or_default(), more);
    heap.with_annotations(term, all)
}
