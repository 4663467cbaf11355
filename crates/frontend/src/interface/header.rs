//! The declarations of one module.

use std::fmt;

use stratego_base::{FileId, Span};
use stratego_core::{Constructor, Name};
use stratego_syntax::tree;

use super::dynamic;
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

/// What identifies a definition.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Signature {
    pub name: Name,
    pub strategies: u32,
    pub terms: u32,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

impl Signature {
    pub fn new(name: impl Into<Name>, strategies: usize, terms: usize) -> Signature {
        Signature { name: name.into(), strategies: strategies as u32, terms: terms as u32 }
    }

    pub fn of(name: &tree::Name, parameters: &tree::Parameters) -> Signature {
        Signature::new(name.text.clone(), parameters.strategies.len(), parameters.terms.len())
    }

    pub fn arities(&self) -> (u32, u32) {
        (self.strategies, self.terms)
    }
}

/// As a call with placeholders: `f`, `f(s)` or `f(s1, s2|t)`.
impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (name, strategies) = (&self.name, placeholders('s', self.strategies));
        match self.arities() {
            (0, 0) => write!(f, "{name}"),
            (_, 0) => write!(f, "{name}({strategies})"),
            (_, terms) => write!(f, "{name}({strategies}|{})", placeholders('t', terms)),
        }
    }
}

/// `t`, `t1, t2` or `t1, .., t9`.
pub(crate) fn placeholders(letter: char, count: u32) -> String {
    match count {
        1 => letter.to_string(),
        0..=5 => (1..=count).map(|number| format!("{letter}{number}")).collect::<Vec<_>>().join(", "),
        _ => format!("{letter}1, .., {letter}{count}"),
    }
}

impl Location {
    pub fn new(name: &tree::Name, whole: Span, doc: &Option<tree::Text>) -> Location {
        let bytes = |span: Span| ByteRange { start: span.start, end: span.end };
        Location { name: bytes(name.span), whole: bytes(whole), doc: doc.clone() }
    }
}

impl ByteRange {
    pub fn in_file(self, file: FileId) -> Span {
        Span { file, start: self.start, end: self.end }
    }
}
