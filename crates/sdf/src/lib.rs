//! SDF2 and SDF3 grammars, a scannerless generalised parser and a Box printer.
//!
//! A [`Loader`] reads modules and normalises them to a [`Grammar`]. A [`Parser`] turns a text into a [`Tree`], which
//! gives the term. What is wrong with a grammar or a text is a [`stratego_base::Diagnostic`] with one of the [`codes`].

pub mod boxes;
pub mod codes;
mod describe;
mod error;
mod fold;
pub mod generate;
pub mod grammar;
mod graph;
mod load;
mod outline;
mod parser;
mod print;
mod reader;
pub mod signature;
mod spelling;
mod stored;
mod table;
mod tree;

pub use grammar::Grammar;
pub use load::{GRAMMAR_EXTENSIONS, Loader};
pub use outline::{ModuleOutline, PlaceholderAffixes, WrittenProduction};
pub use parser::{Filters, ParseError, ParseOptions, Parser, Refusal, RefusalCause, SyntaxError, Unfinished};
pub use print::{PrintOptions, PrintProblem, Printed, SdfLanguage, parenthesise, print};
pub use tree::asfix::ParseTree;
pub use tree::{Ambiguity, Tree, area_in_file, location};
