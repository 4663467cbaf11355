//! The Stratego parser, its syntax tree and diagnostics.
//!
//! Parsing always gives a tree, with error nodes where the text made no sense, and a list of diagnostics.
//! This crate reads no files and resolves no names.

pub mod codes;
mod diagnostic;
mod dialect;
mod fragment;
mod json;
mod lexer;
mod parser;
mod render;
mod source;
pub mod tree;

pub use diagnostic::{Code, Diagnostic, Label, Severity};
pub use dialect::Dialect;
pub use fragment::{Embedded, Fragment};
pub use parser::{NESTING_LIMIT, Parsed, parse_definitions, parse_module, parse_strategy, parse_term};
pub use render::Colour;
pub use source::{FileId, LineColumn, SourceFile, SourceMap, Span};

/// Runs one step of a recursion over a syntax tree, on a new piece of stack if the current one is nearly used up.
pub fn with_stack<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, step)
}
