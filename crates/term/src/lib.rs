//! Terms, their heap and the ATerm formats.
//!
//! This crate serves the other Stratego crates and has no stable API. A [`Term`] is a bare word, valid until its
//! [`Heap`] collects or is dropped; [`FlatTerm`] is the form that outlives a heap.

mod encoding;
mod equality;
mod flat;
mod format;
mod hash;
mod heap;
mod list;
mod map;
mod output;
mod symbol;

pub use encoding::{DecodeError, decode_bytes, decode_keeping_line_ends, decode_text};
pub use flat::{FlatBuilder, FlatNode, FlatTerm, NodeId};
pub use format::{
    Format, Position, ReadError, TermReader, abbreviated, format_real, parse_term, quote_string, read_term,
    read_term_prefix, write_term,
};
pub use heap::{Foreign, Heap, ListBuilder, OutOfMemory, Term, Trace, Tracer, View};
pub use list::Elements;
pub use map::TermMap;
pub use output::{OutputFile, describe_io_error, write_file};
pub use symbol::Symbol;
