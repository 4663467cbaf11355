//! SAF: `?`, then blocks of a 16-bit size and that many bytes. Joined, they hold the nodes in prefix order, each a
//! header byte and what its type needs. A term or a symbol that came before is given by its number.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

const NAME: &str = "SAF";
const BLOCK_BYTES: usize = 1 << 16;

const SHARED_TERM: u8 = 0x80;
const SHARED_SYMBOL: u8 = 0x40;
const QUOTED: u8 = 0x20;
const ANNOTATED: u8 = 0x10;
const TYPE_BITS: u8 = 0x0f;

const APPLICATION: u8 = 1;
const INT: u8 = 2;
const REAL: u8 = 3;
const LIST: u8 = 4;
const PLACEHOLDER: u8 = 5;
const BLOB: u8 = 6;
