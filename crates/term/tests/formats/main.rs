//! The term formats and text decoding.

mod abbreviation;
mod encodings;
mod json;
mod large_terms;
mod malformed;
mod round_trips;
mod text;

use stratego_term::{Format, Heap, Term, TermReader, parse_term, write_term};

const FORMATS: [Format; 6] = [Format::Text, Format::Pretty, Format::Taf, Format::Saf, Format::Baf, Format::Json];

fn term(heap: &mut Heap, text: &str) -> Term {
    parse_term(heap, text).unwrap()
}

fn written(term: Term, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_term(term, format, &mut bytes).unwrap();
    bytes
}

fn round_trip(heap: &mut Heap, term: Term, format: Format) -> Term {
    let bytes = written(term, format);
    let mut reader = TermReader::new(&bytes, Some(format).filter(|&format| format == Format::Json)).unwrap();
    let (read, is_last) = reader.next_term(heap).unwrap();
    assert!(is_last);
    read
}

/// Every term of a file as text, or the first error.
fn read_all(bytes: &[u8]) -> Result<Vec<String>, String> {
    let mut heap = Heap::new();
    let mut reader = TermReader::new(bytes, None).map_err(|error| error.to_string())?;
    let mut texts = Vec::new();
    loop {
        let (term, is_last) = reader.next_term(&mut heap).map_err(|error| error.to_string())?;
        texts.push(term.to_string());
        if is_last {
            return Ok(texts);
        }
    }
}

fn doubled(heap: &mut Heap, times: usize) -> Term {
    (0..times).fold(Term::int(1), |term, _| heap.named("G", &[term, term]))
}
