//! Constructors, interned once for the whole process.

use std::sync::{LazyLock, Mutex, PoisonError};

use fxhash::FxHashMap;

use crate::OutOfMemory;
use crate::hash::{hash_bytes, narrow_hash};
use crate::heap::Header;

/// A name, whether it is quoted, and an arity. The value is also the low half of a term's header: an index in the
/// upper 24 bits, then 7 bits of arity, then a set bit.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

struct Entry {
    /// The whole of the term that applies a nullary symbol, which every heap shares.
    constant: Header,
    name: &'static str,
    quoted: bool,
    arity: usize,
    name_hash: u64,
}

static ENTRIES: boxcar::Vec<Entry> = boxcar::Vec::new();
type Names = FxHashMap<(&'static str, bool, usize), Symbol>;
static BY_NAME: LazyLock<Mutex<Names>> = LazyLock::new(Mutex::default);

impl Symbol {
    pub const NIL: Symbol = Symbol::pack(0, 0);
    pub const CONS: Symbol = Symbol::pack(1, 2);
    pub(crate) const STRING: Symbol = Symbol::pack(2, 0);
    pub(crate) const REAL: Symbol = Symbol::pack(3, 0);
    /// Integers are boxed only to carry annotations.
    pub(crate) const BOXED_INT: Symbol = Symbol::pack(4, 0);
    pub(crate) const FOREIGN: Symbol = Symbol::pack(5, 0);
    pub(crate) const CELL: Symbol = Symbol::pack(6, 0);
    pub(crate) const CLOSURE: Symbol = Symbol::pack(7, 0);
    pub(crate) const SEALED: Symbol = Symbol::pack(8, 0);
    const RESERVED: usize = 9;
    const LIMIT: usize = 1 << 24;

    /// From this arity on, a term stores its number of children in a word of its own.
    pub const WIDE: usize = 127;

    /// Takes a lock: look a symbol up once, outside any loop. A quoted name without arguments is a string and not
    /// an application; [`crate::Heap::appl`] takes care of that.
    pub fn new(name: &str, quoted: bool, arity: usize) -> Symbol {
        Symbol::intern(name, quoted, arity).0
    }

    /// The symbol, and whether it is new.
    pub(crate) fn intern(name: &str, quoted: bool, arity: usize) -> (Symbol, bool) {
        let mut by_name = BY_NAME.lock().unwrap_or_else(PoisonError::into_inner);
        let shorter_lived: &FxHashMap<(&str, bool, usize), Symbol> = &by_name;
        if let Some(&symbol) = shorter_lived.get(&(name, quoted, arity)) {
            return (symbol, false);
        }
        let index = Self::RESERVED + by_name.len();
        if index >= Self::LIMIT {
            OutOfMemory::Symbols.raise();
        }
        let symbol = Symbol::pack(index as u32, arity.min(Self::WIDE) as u32);
        let name: &'static str = Box::leak(name.into());
        let name_hash = hash_bytes(name.as_bytes()) ^ (arity as u64) << 1 ^ u64::from(quoted);
        ENTRIES.push(Entry {
            constant: Header::shared(symbol, narrow_hash(name_hash)),
            name,
            quoted,
            arity,
            name_hash,
        });
        by_name.insert((name, quoted, arity), symbol);
        (symbol, true)
    }

    #[inline]
    pub fn tuple(arity: usize) -> Symbol {
        static SMALL: LazyLock<[Symbol; 9]> = LazyLock::new(|| std::array::from_fn(|n| Symbol::new("", false, n)));
        SMALL.get(arity).copied().unwrap_or_else(|| Symbol::new("", false, arity))
    }

    /// The placeholder `<t>` is this symbol applied to `t`.
    #[inline]
    pub fn placeholder() -> Symbol {
        static PLACEHOLDER: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("<_>", false, 1));
        *PLACEHOLDER
    }

    #[inline]
    pub fn name(self) -> &'static str {
        const RESERVED: [&str; Symbol::RESERVED] =
            ["[]", "[|]", "string", "real", "int", "handle", "cell", "closure", "sealed"];
        self.entry().map_or_else(|| RESERVED[self.index()], |entry| entry.name)
    }

    #[inline]
    pub fn is_quoted(self) -> bool {
        self.entry().is_some_and(|entry| entry.quoted)
    }

    #[inline]
    pub fn is_tuple(self) -> bool {
        self.entry().is_some_and(|entry| entry.name.is_empty() && !entry.quoted)
    }

    #[inline]
    pub fn arity(self) -> usize {
        match self.narrow_arity() {
            Self::WIDE => self.entry().map_or(0, |entry| entry.arity),
            arity => arity,
        }
    }

    /// A small dense number, for tables. It differs from run to run.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 8) as usize
    }

    /// Whether terms with this symbol are applications, as opposed to lists, strings and the like.
    #[inline]
    pub fn is_application(self) -> bool {
        self.index() >= Self::RESERVED
    }

    #[inline]
    pub(crate) fn narrow_arity(self) -> usize {
        (self.0 as u8 >> 1) as usize
    }

    /// The same in every run, so that nothing observable depends on the order of interning.
    #[inline]
    pub(crate) fn name_hash(self) -> u64 {
        self.entry().map_or(u64::from(self.0), |entry| entry.name_hash)
    }

    pub(crate) fn shared_constant(self) -> Option<&'static Header> {
        self.entry().filter(|entry| entry.arity == 0 && !entry.quoted).map(|entry| &entry.constant)
    }

    #[inline]
    pub(crate) const fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub(crate) fn from_bits(bits: u32) -> Symbol {
        Symbol(bits)
    }

    const fn pack(index: u32, arity: u32) -> Symbol {
        Symbol(index << 8 | arity << 1 | 1)
    }

    #[inline]
    fn entry(self) -> Option<&'static Entry> {
        ENTRIES.get(self.index().checked_sub(Self::RESERVED)?)
    }
}

impl std::fmt::Debug for Symbol {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}/{}", self.name(), self.arity())
    }
}
