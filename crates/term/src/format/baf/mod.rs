//! BAF version 0x300: a table of symbols, then a stream of bits.
//!
//! The table gives each symbol its number of distinct terms (its slots), and for each argument position the symbols
//! that occur there. An argument is then an index into those symbols and a slot, and its own arguments follow only the
//! first time. Bytes fill from their highest bit, but a field is written from its lowest.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

const NAME: &str = "BAF";
const MAGIC: &[u8] = &[0x00, 0x8b, 0xaf];
const VERSION: usize = 0x300;

// The unquoted symbols that stand for what is not an application. A placeholder is `Symbol::placeholder` here too.
const INT: &str = "<int>";
const REAL: &str = "<real>";
const BLOB: &str = "<blob>";
const NIL: &str = "[]";
const CONS: &str = "[_,_]";
const ANNOTATED: &str = "{_}";

/// The bits of a field that picks one of `count` things. The format spends one too many on a power of two.
fn width(count: usize) -> u32 {
    if count <= 1 { 0 } else { count.ilog2() + 1 }
}
