//! SDF2 grammars, a scannerless generalised parser and a Box printer.
//!
//! A [`Loader`] reads modules and normalises them to a [`Grammar`]. A [`Parser`] turns a text into a [`Tree`], which
//! gives the term. Errors are data with spans, which callers put into words.

pub mod boxes;
mod describe;
mod error;
mod fold;
pub mod grammar;
mod graph;
mod load;
mod parser;
mod print;
mod reader;
pub mod signature;
mod source;
mod table;
mod tree;

pub use error::{GrammarError, GrammarErrorKind};
pub use grammar::Grammar;
pub use load::{GrammarFiles, Loader};
pub use parser::{Filters, ParseError, ParseOptions, Parser, SyntaxError, Unfinished};
pub use print::{PrintOptions, PrintProblem, Printed, parenthesise, print};
pub use source::{SourceFile, Span};
pub use tree::asfix::ParseTree;
pub use tree::{Ambiguity, Lines, Tree};
