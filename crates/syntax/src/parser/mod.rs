//! From text to tree.

use crate::tree::{Module, Strategy, Term};
use crate::{Diagnostic, Dialect, FileId};

/// A tree, and what was wrong with the text, in text order.
#[derive(Clone, Debug)]
pub struct Parsed<T> {
    pub tree: T,
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses a file that starts with `module` or `specification`.
pub fn parse_module(_file: FileId, _text: &str, _dialect: Dialect) -> Parsed<Module> {
    todo!()
}

/// Parses a module without its header. Definitions may come before the first section keyword.
pub fn parse_definitions(_file: FileId, _text: &str, _dialect: Dialect) -> Parsed<Module> {
    todo!()
}

pub fn parse_strategy(_file: FileId, _text: &str, _dialect: Dialect) -> Parsed<Strategy> {
    todo!()
}

pub fn parse_term(_file: FileId, _text: &str, _dialect: Dialect) -> Parsed<Term> {
    todo!()
}
