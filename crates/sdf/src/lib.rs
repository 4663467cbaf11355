//! SDF2 grammars, a scannerless generalised parser and a Box printer.

pub mod grammar;
mod source;

pub use grammar::Grammar;
pub use source::{SourceFile, Span};
