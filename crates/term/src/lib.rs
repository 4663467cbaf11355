//! Terms, their heap and the ATerm formats.
//!
//! This crate serves the other Stratego crates and has no stable API. A [`Term`] is a bare word, valid until its
//! [`Heap`] collects or is dropped; [`FlatTerm`] is the form that outlives a heap.

mod equality;
mod flat;
mod format;
mod hash;
mod heap;
mod list;
mod map;
mod origin;
mod symbol;
pub mod work;

pub use flat::{FlatBuilder, FlatNode, FlatTerm, NodeId};
pub use format::{
    Format, Position, ReadError, TermReader, abbreviated, format_real, parse_term, quote_string, read_term,
    read_term_prefix, write_term,
};
pub use heap::{Foreign, Heap, ListBuilder, OutOfMemory, Room, Term, Trace, Tracer, View};
pub use list::Elements;
pub use map::TermMap;
pub use origin::{Origin, Source};
pub use symbol::Symbol;
