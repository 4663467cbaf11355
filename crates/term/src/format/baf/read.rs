//! Reading BAF.

use stratego_base::decode_bytes;

use super::*;
use crate::format::ReadError;
use crate::format::text::skip_space;
use crate::{Heap, Symbol, Term};

/// 64-bit builds of the ATerm library give integers 64 bits under the same version number, so a file that does not
/// read to its end with 32 is tried that way too.
pub fn read(heap: &mut Heap, bytes: &[u8], start: usize) -> Result<(Term, usize), ReadError> {
    let mut attempt = |wide_ints| {
        let input = Bits { bytes, position: start, bits_left: 0 };
        BafReader { heap, input, wide_ints, symbols: Vec::new(), slots: Vec::new() }.file()
    };
    let ends_well = |read: &Result<(Term, usize), ReadError>| {
        read.as_ref().is_ok_and(|&(_, end)| skip_space(bytes, end) == bytes.len() || bytes[end..].starts_with(MAGIC))
    };
    let narrow = attempt(false);
    if ends_well(&narrow) { narrow } else { Some(attempt(true)).filter(ends_well).unwrap_or(narrow) }
}

struct BafReader<'a> {
    heap: &'a mut Heap,
    input: Bits<'a>,
    wide_ints: bool,
    symbols: Vec<TableSymbol>,
    slots: Vec<Slot>,
}

struct TableSymbol {
    kind: Kind,
    first_slot: usize,
    slot_count: usize,
    /// For each position, the symbols that occur there.
    arguments: Vec<Vec<usize>>,
}

#[derive(Clone, Copy)]
enum Kind {
    Int,
    Real,
    Blob,
    Cons,
    Annotated,
    Constant(Term),
    Appl(Symbol),
}

#[derive(Clone, Copy)]
enum Slot {
    Empty,
    Open,
    Filled(Term),
}

struct Open {
    symbol: usize,
    /// The root has none.
    slot: Option<usize>,
    first_argument: usize,
}

impl BafReader<'_> {
    fn file(&mut self) -> Result<(Term, usize), ReadError> {
        if self.input.bytes(MAGIC.len())? != MAGIC {
            return Err(self.input.corrupt("it does not start as BAF does"));
        }
        let version = self.input.number()?;
        if version != VERSION {
            return Err(self.input.corrupt(&format!("its version is {version:#x}, and only {VERSION:#x} can be read")));
        }
        let symbol_count = self.input.number()?;
        self.input.number()?;
        for _ in 0..symbol_count {
            self.table_symbol(symbol_count)?;
        }
        let root = self.input.symbol_number(symbol_count)?;
        Ok((self.term(root)?, self.input.position))
    }

    fn table_symbol(&mut self, symbol_count: usize) -> Result<(), ReadError> {
        let name = decode_bytes(self.input.counted_bytes()?);
        let (arity, quoted, slot_count) = (self.input.number()?, self.input.number()? != 0, self.input.number()?);
        // Each slot is named by a field of at least two bits, unless it is its symbol's only one.
        if self.slots.len() + slot_count > 4 * self.input.bytes.len() {
            return Err(self.input.corrupt("it claims more terms than the input can hold, or is truncated"));
        }
        let mut arguments = Vec::new();
        for _ in 0..arity {
            let choices = (0..self.input.number()?).map(|_| self.input.symbol_number(symbol_count));
            arguments.push(choices.collect::<Result<_, _>>()?);
        }
        let kind = match (&*name, arity, quoted) {
            (_, 0, true) => Kind::Constant(self.heap.string(&name)),
            (INT, 0, false) => Kind::Int,
            (REAL, 0, false) => Kind::Real,
            (BLOB, 0, false) => Kind::Blob,
            (NIL, 0, false) => Kind::Constant(Term::nil()),
            (CONS, 2, false) => Kind::Cons,
            (ANNOTATED, 2, false) => Kind::Annotated,
            _ => Kind::Appl(self.heap.symbol(&name, quoted, arity)),
        };
        self.symbols.push(TableSymbol { kind, first_slot: self.slots.len(), slot_count, arguments });
        self.heap.ensure_room((self.slots.len() + slot_count) * size_of::<Slot>());
        self.slots.resize(self.slots.len() + slot_count, Slot::Empty);
        Ok(())
    }

    fn term(&mut self, root: usize) -> Result<Term, ReadError> {
        let mut open = vec![Open { symbol: root, slot: None, first_argument: 0 }];
        let mut arguments = Vec::new();
        while let Some(&Open { symbol, slot, first_argument }) = open.last() {
            let entry = &self.symbols[symbol];
            let Some(choices) = entry.arguments.get(arguments.len() - first_argument) else {
                let term = self.build(entry.kind, &arguments[first_argument..])?;
                if let Some(slot) = slot {
                    self.slots[slot] = Slot::Filled(term);
                }
                open.pop();
                arguments.truncate(first_argument);
                arguments.push(term);
                continue;
            };
            let symbol = choices[self.input.index(choices.len(), "this names no symbol")?];
            let TableSymbol { first_slot, slot_count, .. } = self.symbols[symbol];
            let slot = first_slot + self.input.index(slot_count, "this names no term")?;
            match self.slots[slot] {
                Slot::Filled(term) => arguments.push(term),
                Slot::Open => return Err(self.input.corrupt("this term contains itself")),
                Slot::Empty => {
                    self.slots[slot] = Slot::Open;
                    open.push(Open { symbol, slot: Some(slot), first_argument: arguments.len() });
                }
            }
        }
        Ok(arguments[0])
    }

    fn build(&mut self, kind: Kind, arguments: &[Term]) -> Result<Term, ReadError> {
        Ok(match (kind, arguments) {
            (Kind::Int, _) => {
                let value = self.input.field(32)?;
                if self.wide_ints && self.input.field(32)? != 0 {
                    return Err(self.input.corrupt("this integer has more than 32 bits"));
                }
                Term::int(value.cast_signed())
            }
            (Kind::Real, _) => {
                let value = decode_bytes(self.input.counted_bytes()?).parse();
                self.heap.real(value.map_err(|_| self.input.corrupt("this is not a real"))?)
            }
            (Kind::Blob, _) => self.heap.string(&decode_bytes(self.input.counted_bytes()?)),
            (Kind::Constant(term), _) => term,
            (Kind::Appl(symbol), _) => self.heap.appl(symbol, arguments),
            (Kind::Cons, &[head, tail]) if tail.is_list() => self.heap.cons(head, tail),
            (Kind::Annotated, &[term, list]) if list.is_list() => self.heap.with_annotations(term, list),
            (Kind::Cons, _) => return Err(self.input.corrupt("the tail of this list is not a list")),
            (Kind::Annotated, _) => return Err(self.input.corrupt("these annotations are not a list")),
        })
    }
}

struct Bits<'a> {
    bytes: &'a [u8],
    /// Of the first byte not yet touched.
    position: usize,
    /// In the byte before that.
    bits_left: u32,
}

impl<'a> Bits<'a> {
    fn field(&mut self, width: u32) -> Result<u32, ReadError> {
        let (mut value, mut have) = (0, 0);
        while have < width {
            if self.bits_left == 0 {
                self.bytes(1)?;
                self.bits_left = 8;
            }
            let taken = self.bits_left.min(width - have);
            let unread = u32::from(self.bytes[self.position - 1].reverse_bits()) >> (8 - self.bits_left);
            value |= (unread & ((1 << taken) - 1)) << have;
            (have, self.bits_left) = (have + taken, self.bits_left - taken);
        }
        Ok(value)
    }

    /// A field that picks one of `count` things.
    fn index(&mut self, count: usize, cause: &str) -> Result<usize, ReadError> {
        let index = self.field(width(count))? as usize;
        if index < count { Ok(index) } else { Err(self.corrupt(cause)) }
    }

    fn symbol_number(&mut self, count: usize) -> Result<usize, ReadError> {
        let number = self.number()?;
        if number < count { Ok(number) } else { Err(self.corrupt("this names no symbol")) }
    }

    fn number(&mut self) -> Result<usize, ReadError> {
        let first = self.bytes(1)?[0];
        let more = first.leading_ones().min(4);
        let high = if more == 4 { 0 } else { first & 0x7f >> more };
        Ok(self.bytes(more as usize)?.iter().fold(high.into(), |number, &byte| number << 8 | usize::from(byte)))
    }

    fn counted_bytes(&mut self) -> Result<&'a [u8], ReadError> {
        let length = self.number()?;
        self.bytes(length)
    }

    /// Drops what is left of the current byte.
    fn bytes(&mut self, count: usize) -> Result<&'a [u8], ReadError> {
        let bytes =
            self.bytes[self.position..].get(..count).ok_or_else(|| ReadError::truncated(NAME, self.bytes.len()))?;
        (self.position, self.bits_left) = (self.position + count, 0);
        Ok(bytes)
    }

    /// About the last byte read.
    fn corrupt(&self, cause: &str) -> ReadError {
        ReadError::corrupt(NAME, self.position - 1, cause)
    }
}
