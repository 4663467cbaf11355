//! The declarations of one module.

use stratego_base::{FileId, Span};
use stratego_core::{Constructor, Name};
use stratego_syntax::tree;

use super::dynamic;
use super::signature::Signature;
use super::sort::Sort;

/// Each list is in text order.
#[derive(Debug, Default)]
pub(crate) struct Interface {
    pub sorts: Vec<Name>,
    pub constructors: Vec<ConstructorHeader>,
    pub injections: Vec<Injection>,
    pub overlays: Vec<OverlayHeader>,
    pub definitions: Vec<DefinitionHeader>,
}

#[derive(Debug)]
pub(crate) struct DefinitionHeader {
    pub signature: Signature,
    pub role: Role,
    pub internal: bool,
    /// For each strategy parameter, whether it may be given a strategy that has parameters itself.
    pub higher_order: Vec<bool>,
    /// What the `rules(..)` in its body declare.
    pub dynamic: Vec<dynamic::Declaration>,
    pub source: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Alternative,
    Extend,
    Override,
    External,
}

#[derive(Debug)]
pub(crate) struct ConstructorHeader {
    pub constructor: Constructor,
    pub arguments: Vec<Sort>,
    pub result: Sort,
    pub source: Location,
}

/// `: from -> to`
#[derive(Debug)]
pub(crate) struct Injection {
    pub from: Sort,
    pub to: Sort,
}

#[derive(Debug)]
pub(crate) struct OverlayHeader {
    pub name: Name,
    pub arity: u32,
    pub source: Location,
}

/// Where a declaration stands in its module's text, and its doc comment.
#[derive(Debug)]
pub(crate) struct Location {
    pub name: ByteRange,
    pub whole: ByteRange,
    pub doc: Option<Name>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ByteRange {
    pub start: u32,
    pub end: u32,
}

impl Location {
    pub fn new(name: &tree::Name, whole: Span, doc: &Option<tree::Text>) -> Location {
        Location { name: ByteRange::of(name.span), whole: ByteRange::of(whole), doc: doc.clone() }
    }
}

impl ByteRange {
    pub fn of(span: Span) -> ByteRange {
        ByteRange { start: span.start, end: span.end }
    }

    pub fn in_file(self, file: FileId) -> Span {
        Span { file, start: self.start, end: self.end }
    }
}
