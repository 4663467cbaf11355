//! The symbols of one text by their spelling, which spares the reader the lock of the global table.

use std::ops::Range;

use hashbrown::HashTable;
use stratego_base::decode_bytes;

use super::quoted::unquoted;
use crate::hash::hash_bytes;
use crate::{Heap, Symbol, Term};

pub struct Names<'a> {
    text: &'a [u8],
    known: HashTable<Known<'a>>,
}

struct Known<'a> {
    key: Key<'a>,
    symbol: Symbol,
    /// The whole term, for an unquoted name without arguments.
    constant: Option<Term>,
}

/// Most names fit in `start`, and are then hashed and compared without a loop.
struct Key<'a> {
    start: u128,
    rest: &'a [u8],
    arity: usize,
}

const START_BYTES: usize = size_of::<u128>();

impl<'a> Names<'a> {
    pub fn new(text: &'a [u8]) -> Names<'a> {
        Names { text, known: HashTable::new() }
    }

    #[inline(always)]
    pub fn symbol(&mut self, heap: &mut Heap, spelling: Range<usize>, arity: usize) -> Symbol {
        self.look_up(heap, spelling, arity).0
    }

    #[inline(always)]
    pub fn constant(&mut self, heap: &mut Heap, spelling: Range<usize>) -> Term {
        let (symbol, constant) = self.look_up(heap, spelling, 0);
        constant.unwrap_or_else(|| heap.appl(symbol, &[]))
    }

    #[inline(always)]
    fn look_up(&mut self, heap: &mut Heap, spelling: Range<usize>, arity: usize) -> (Symbol, Option<Term>) {
        let length = spelling.len().min(START_BYTES);
        // No spelling ends in a zero byte, so padding with zeros confuses none with another.
        let start = match self.text[spelling.start..].first_chunk() {
            Some(&bytes) => u128::from_le_bytes(bytes) & u128::MAX.unbounded_shr(8 * (START_BYTES - length) as u32),
            None => self.text[spelling.clone()].iter().rfold(0, |start, &byte| start << 8 | u128::from(byte)),
        };
        let key = Key { start, rest: &self.text[spelling.start + length..spelling.end], arity };
        match self.known.find(key.hash(), |known| known.key.equals(&key)) {
            Some(known) => (known.symbol, known.constant),
            None => (self.learn(heap, spelling, key), None),
        }
    }

    #[cold]
    fn learn(&mut self, heap: &mut Heap, spelling: Range<usize>, key: Key<'a>) -> Symbol {
        let symbol = match &self.text[spelling] {
            quoted @ [b'"', ..] => heap.symbol(&unquoted(quoted), true, key.arity),
            plain => heap.symbol(&decode_bytes(plain), false, key.arity),
        };
        let constant = (key.arity == 0).then(|| heap.appl(symbol, &[]));
        self.known.insert_unique(key.hash(), Known { key, symbol, constant }, |known| known.key.hash());
        symbol
    }
}

impl Key<'_> {
    #[inline(always)]
    fn hash(&self) -> u64 {
        let rest = if self.rest.is_empty() { 0 } else { hash_bytes(self.rest) };
        let low = self.start as u64 ^ rest ^ 0x9e37_79b9_7f4a_7c15;
        let high = ((self.start >> 64) as u64 ^ 0xd1b5_4a32_d192_ed03).wrapping_add(self.arity as u64);
        let product = u128::from(low) * u128::from(high);
        (product >> 64) as u64 ^ product as u64
    }

    #[inline(always)]
    fn equals(&self, other: &Key) -> bool {
        (self.start, self.arity, self.rest.len()) == (other.start, other.arity, other.rest.len())
            && (self.rest.is_empty() || self.rest == other.rest)
    }
}
