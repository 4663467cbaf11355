//! TAF: `!`, then text in which `#` and a number in base 64 stand for an earlier term. Reader and writer number the
//! same terms: those that are longer, as they stand in the file, than their reference would be.

use std::io::{self, Write};

use fxhash::FxHashSet;

use super::graph::{Graph, GraphId};
use super::text::{self, Sharing, format_exact_real, is_spellable, push_closing, push_opening};
use super::walk::{Buffered, Visitor, walk_with};
use super::{ReadError, no_spelling};
use crate::{Heap, Term, View};

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

pub(super) fn read(heap: &mut Heap, bytes: &[u8], start: usize) -> Result<(Term, usize), ReadError> {
    if bytes.get(start) != Some(&b'!') {
        return Err(ReadError::expected(bytes, start, "the `!` that starts TAF", None));
    }
    text::read(heap, bytes, start + 1, &mut Table::default())
}

pub(super) fn write(term: Term, out: &mut dyn Write) -> io::Result<()> {
    let (graph, _) = Graph::of(term);
    let numbers = vec![None; graph.len()];
    let mut writer = TafWriter { out: Buffered::new(out), graph, numbers, numbered: 0, open: Vec::new() };
    writer.out.bytes.push(b'!');
    let mut collections = std::mem::take(&mut writer.graph.collections);
    walk_with(term, &mut collections, &mut writer)?;
    writer.out.pass_on()
}

fn digit_count(number: usize) -> usize {
    number.max(1).ilog(64) as usize + 1
}

fn deserves_number(length: usize, next_number: usize) -> bool {
    length > 1 + digit_count(next_number)
}

#[derive(Default)]
struct Table {
    terms: Vec<Term>,
    distinct: FxHashSet<Term>,
}

impl Sharing for Table {
    fn reference(&self, bytes: &[u8], start: usize) -> Result<(Term, usize), ReadError> {
        let digits = bytes[start + 1..].iter().map_while(|byte| DIGITS.iter().position(|digit| digit == byte));
        let (number, end) = digits.fold((0, start + 1), |(sum, end): (usize, _), digit| {
            (sum.saturating_mul(64).saturating_add(digit), end + 1)
        });
        match self.terms.get(number) {
            _ if end == start + 1 => Err(ReadError::expected(bytes, end, "the number of an earlier term", None)),
            Some(&term) => Ok((term, end)),
            None => Err(ReadError::in_text(bytes, start, "the TAF term is corrupt: this refers to no earlier term")),
        }
    }

    fn spelled_out(&mut self, term: Term, length: usize) {
        if deserves_number(length, self.terms.len()) && self.distinct.insert(term) {
            self.terms.push(term);
        }
    }
}

struct TafWriter<'a> {
    out: Buffered<'a>,
    graph: Graph,
    numbers: Vec<Option<u32>>,
    numbered: u32,
    /// The terms being spelled out, and where each starts.
    open: Vec<(GraphId, usize)>,
}

impl Visitor for TafWriter<'_> {
    fn open(&mut self, term: Term) -> io::Result<bool> {
        self.out.pass_on_if_full()?;
        let id = self.graph.id_of(term);
        if let Some(number) = self.numbers[id.index()].map(|number| number as usize) {
            self.out.bytes.push(b'#');
            self.out.bytes.extend((0..digit_count(number)).rev().map(|place| DIGITS[number >> (6 * place) & 63]));
            return Ok(false);
        }
        self.open.push((id, self.out.position()));
        match term.view() {
            View::Real(value) if !value.is_finite() => return Err(no_spelling("TAF", &format!("the real {value}"))),
            View::Real(value) => self.out.bytes.extend_from_slice(format_exact_real(value).as_bytes()),
            View::Appl(symbol, _) if !symbol.is_quoted() && !is_spellable(symbol) => {
                return Err(no_spelling("TAF", &format!("the unquoted constructor {:?}", symbol.name())));
            }
            _ => _ = push_opening(&mut self.out.bytes, term),
        }
        Ok(true)
    }

    fn separate(&mut self, _written: usize) -> bool {
        self.out.bytes.push(b',');
        true
    }

    fn close(&mut self, term: Term) {
        push_closing(&mut self.out.bytes, term);
    }

    fn open_annotations(&mut self) {
        self.out.bytes.push(b'{');
    }

    fn close_annotations(&mut self) {
        self.out.bytes.push(b'}');
    }

    fn leave(&mut self, _term: Term) {
        if let Some((id, start)) = self.open.pop()
            && deserves_number(self.out.position() - start, self.numbered as usize)
        {
            self.numbers[id.index()] = Some(self.numbered);
            self.numbered += 1;
        }
    }
}
