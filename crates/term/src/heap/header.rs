//! The first word of every object.

use crate::Symbol;

/// From the top: 27 bits of cached hash (0 until computed), a 2-bit mark, the 2-bit age, the flag for a trailer, and
/// the symbol. The symbol's low bit is set, which tells a header from a forwarding address.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Header(pub(super) u64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Age {
    Young = 0,
    OldEven = 1,
    OldOdd = 2,
    Permanent = 3,
}

const HAS_TRAILER: u64 = 1 << 32;
const AGE_SHIFT: u32 = 33;
const MARK_SHIFT: u32 = 35;
const HASH_SHIFT: u32 = 37;

impl Header {
    pub(crate) const HASH_BITS: u32 = 64 - HASH_SHIFT;

    #[inline]
    pub(super) const fn young(symbol: Symbol) -> Header {
        Header(symbol.bits() as u64)
    }

    /// For an object that threads share. Its hash is filled in, so nothing ever writes to it.
    pub(crate) const fn shared(symbol: Symbol, hash: u32) -> Header {
        Header::young(symbol).with_age(Age::Permanent).with_hash(hash)
    }

    #[inline]
    pub(super) fn symbol(self) -> Symbol {
        Symbol::from_bits(self.0 as u32)
    }

    #[inline]
    pub(super) fn is_forwarding_address(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub(super) fn has_trailer(self) -> bool {
        self.0 & HAS_TRAILER != 0
    }

    /// The arity in the symbol, unless there is a trailer.
    #[inline]
    pub(super) fn plain_arity(self) -> Option<usize> {
        (!self.has_trailer()).then(|| self.symbol().narrow_arity())
    }

    pub(super) fn with_trailer(self, has_trailer: bool) -> Header {
        Header(self.0 & !HAS_TRAILER | if has_trailer { HAS_TRAILER } else { 0 })
    }

    #[inline]
    pub(super) fn has_age(self, age: Age) -> bool {
        self.0 & 3 << AGE_SHIFT == (age as u64) << AGE_SHIFT
    }

    #[inline]
    pub(super) const fn with_age(self, age: Age) -> Header {
        Header(self.0 & !(3 << AGE_SHIFT) | (age as u64) << AGE_SHIFT)
    }

    #[inline]
    pub(super) fn mark(self) -> u8 {
        (self.0 >> MARK_SHIFT & 3) as u8
    }

    #[inline]
    pub(super) fn with_mark(self, mark: u8) -> Header {
        Header(self.0 & !(3 << MARK_SHIFT) | u64::from(mark & 3) << MARK_SHIFT)
    }

    #[inline]
    pub(super) fn hash(self) -> u32 {
        (self.0 >> HASH_SHIFT) as u32
    }

    #[inline]
    pub(super) const fn with_hash(self, hash: u32) -> Header {
        Header(self.0 | (hash as u64) << HASH_SHIFT)
    }
}
