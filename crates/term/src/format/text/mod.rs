//! The ATerm text format, of which TAF and the indented form are variations.

mod names;
mod quoted;
mod read;
mod recent;
mod write;

pub(super) use quoted::has_a_blob;
pub(super) use read::{Sharing, Unshared, is_spellable, read, read_whole, skip_space};
pub(super) use write::{format_exact_real, push_closing, push_int, push_opening, write};
pub use write::{format_real, quote_string};
