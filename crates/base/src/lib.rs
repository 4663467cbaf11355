//! What every stage needs, whether it reads Stratego, a grammar or a term: source files and spans, diagnostics and how
//! they are shown, and reading and writing files.
//!
//! This crate serves the other Stratego crates and has no stable API.

mod diagnostic;
mod encoding;
mod files;
mod json;
mod output;
mod render;
mod sarif;
mod source;
pub mod suggest;
mod temporary;
mod warnings;

pub use diagnostic::{Code, Diagnostic, Fix, Label, Severity};
pub use encoding::{DecodeError, UnicodeForm, decode_bytes, decode_keeping_line_ends, decode_text};
pub use files::{Disk, Files, InMemory, Inputs, ReadFileError, is_missing};
pub use output::{OutputFile, describe_io_error, write_file};
pub use render::Colour;
pub use sarif::SarifLog;
pub use source::{FileId, LineColumn, SourceFile, SourceMap, Span};
pub use temporary::{TemporaryPath, remove_temporary_files};
pub use warnings::{ALL_WARNINGS, WarningFilter};

/// Runs one step of a recursion over a tree, on a new piece of stack if the current one is nearly used up.
pub fn with_stack<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, step)
}
