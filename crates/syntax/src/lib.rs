//! The Stratego parser and its syntax tree.
//!
//! Parsing always gives a tree, with error nodes where the text made no sense, and a list of diagnostics.
//! This crate reads no files and resolves no names.

pub mod codes;
mod dialect;
mod fragment;
mod lexer;
mod parser;
pub mod tree;
pub mod visit;

pub use dialect::Dialect;
pub use fragment::{Embedded, Fragment};
pub use parser::{NESTING_LIMIT, Parsed, parse_definitions, parse_module, parse_strategy, parse_term};
