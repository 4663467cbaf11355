//! Reading SAF. Nothing is allocated on the word of a stored length: memory grows only with the bytes read.

use stratego_base::decode_bytes;

use super::*;
use crate::format::ReadError;
use crate::{Heap, Symbol, Term};

pub fn read(heap: &mut Heap, bytes: &[u8], start: usize) -> Result<(Term, usize), ReadError> {
    if bytes.get(start) != Some(&b'?') {
        return Err(ReadError::corrupt(NAME, start, "it does not start with `?`"));
    }
    let input = Blocks { bytes, position: start + 1, block_end: start + 1 };
    let mut reader = SafReader { heap, input, symbols: Vec::new(), numbered: Vec::new() };
    let term = reader.term()?;
    if reader.input.position < reader.input.block_end {
        return Err(reader.input.corrupt("its last block goes on after the term"));
    }
    Ok((term, reader.input.position))
}

struct SafReader<'a> {
    heap: &'a mut Heap,
    input: Blocks<'a>,
    symbols: Vec<Shape>,
    /// `None` while a term is open.
    numbered: Vec<Option<Term>>,
}

#[derive(Clone, Copy)]
enum Shape {
    Leaf(Term),
    Appl(Symbol),
    List(usize),
}

struct Open {
    shape: Shape,
    annotated: bool,
    number: usize,
    first_part: usize,
}

impl SafReader<'_> {
    fn term(&mut self) -> Result<Term, ReadError> {
        let (mut open, mut parts): (Vec<Open>, Vec<Term>) = (Vec::new(), Vec::new());
        loop {
            let header = self.input.byte()?;
            if header & SHARED_TERM != 0 {
                let earlier = self.numbered.get(self.input.size()?).copied().flatten();
                parts.push(earlier.ok_or_else(|| self.input.corrupt("this refers to no earlier term"))?);
            } else {
                let (shape, annotated) = (self.shape(header)?, header & ANNOTATED != 0);
                open.push(Open { shape, annotated, number: self.numbered.len(), first_part: parts.len() });
                self.numbered.push(None);
            }
            while let Some(complete) = open.pop_if(|open| parts.len() - open.first_part == open.part_count()) {
                let term = self.build(&complete, &parts[complete.first_part..])?;
                self.numbered[complete.number] = Some(term);
                parts.truncate(complete.first_part);
                parts.push(term);
            }
            if open.is_empty() {
                return Ok(parts[0]);
            }
        }
    }

    fn shape(&mut self, header: u8) -> Result<Shape, ReadError> {
        Ok(match header & TYPE_BITS {
            APPLICATION if header & SHARED_SYMBOL != 0 => {
                let earlier = self.symbols.get(self.input.size()?);
                *earlier.ok_or_else(|| self.input.corrupt("this refers to no earlier symbol"))?
            }
            APPLICATION => {
                let (arity, name) = (self.input.size()?, self.input.counted_bytes()?);
                let shape = match (arity, header & QUOTED != 0) {
                    (0, true) => Shape::Leaf(self.heap.string(&decode_bytes(&name))),
                    (_, quoted) => Shape::Appl(self.heap.symbol(&decode_bytes(&name), quoted, arity)),
                };
                *self.symbols.push_mut(shape)
            }
            INT => Shape::Leaf(Term::int(self.input.number()?.cast_signed())),
            REAL => {
                let bits =
                    (0..8).try_fold(0, |bits, place| self.input.byte().map(|b| bits | u64::from(b) << (8 * place)));
                Shape::Leaf(self.heap.real(f64::from_bits(bits?)))
            }
            LIST => Shape::List(self.input.size()?),
            PLACEHOLDER => Shape::Appl(Symbol::placeholder()),
            BLOB => Shape::Leaf(self.heap.string(&decode_bytes(&self.input.counted_bytes()?))),
            other => return Err(self.input.corrupt(&format!("there is no node of type {other}"))),
        })
    }

    fn build(&mut self, open: &Open, parts: &[Term]) -> Result<Term, ReadError> {
        let (children, annotations) = parts.split_at(parts.len() - usize::from(open.annotated));
        let term = match open.shape {
            Shape::Leaf(term) => term,
            Shape::Appl(symbol) => self.heap.appl(symbol, children),
            Shape::List(_) => self.heap.list(children),
        };
        match *annotations {
            [] => Ok(term),
            [list] if list.is_list() => Ok(self.heap.with_annotations(term, list)),
            _ => Err(self.input.corrupt("these annotations are not a list")),
        }
    }
}

impl Open {
    fn part_count(&self) -> usize {
        let children = match self.shape {
            Shape::Leaf(_) => 0,
            Shape::Appl(symbol) => symbol.arity(),
            Shape::List(length) => length,
        };
        children + usize::from(self.annotated)
    }
}

/// The payloads of the blocks as one stream.
struct Blocks<'a> {
    bytes: &'a [u8],
    position: usize,
    block_end: usize,
}

impl Blocks<'_> {
    #[inline]
    fn byte(&mut self) -> Result<u8, ReadError> {
        if self.position == self.block_end {
            self.block_end += 2 + match u16::from_le_bytes([self.raw_byte()?, self.raw_byte()?]) {
                0 => BLOCK_BYTES,
                size => size.into(),
            };
        }
        self.raw_byte()
    }

    #[inline]
    fn raw_byte(&mut self) -> Result<u8, ReadError> {
        let byte = self.bytes.get(self.position).ok_or_else(|| ReadError::truncated(NAME, self.bytes.len()))?;
        self.position += 1;
        Ok(*byte)
    }

    fn number(&mut self) -> Result<u32, ReadError> {
        let mut number = 0;
        for place in 0..5 {
            let byte = self.byte()?;
            number |= u32::from(byte & 0x7f) << (7 * place);
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(self.corrupt("this number has more than 32 bits"))
    }

    fn size(&mut self) -> Result<usize, ReadError> {
        self.number().map(|number| number as usize)
    }

    fn counted_bytes(&mut self) -> Result<Vec<u8>, ReadError> {
        (0..self.size()?).map(|_| self.byte()).collect()
    }

    /// About the last byte read.
    fn corrupt(&self, cause: &str) -> ReadError {
        ReadError::corrupt(NAME, self.position - 1, cause)
    }
}
