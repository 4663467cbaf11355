//! What the parser reads.

use std::ops::Range;

use stratego_base::{FileId, Span};

use crate::Dialect;
use crate::tree::{Strategy, Term};

/// A part of a file to parse, in which another parser may already have read some pieces.
#[derive(Clone, Debug)]
pub struct Fragment<'a> {
    pub file: FileId,
    /// The whole file.
    pub text: &'a str,
    pub range: Range<usize>,
    pub dialect: Dialect,
    /// In text order, without overlaps.
    pub embedded: &'a [Embedded],
    /// Where the other parser found names, in text order. Its grammar may allow more than Stratego does, as `$x`.
    pub identifiers: &'a [Range<usize>],
}

/// A piece in another language, such as a quotation in concrete syntax. It counts as one token, or with neither a
/// term nor a strategy, as white space.
#[derive(Clone, Debug)]
pub struct Embedded {
    pub span: Span,
    /// What it means where a term stands.
    pub term: Option<Term>,
    /// What it means where a strategy stands.
    pub strategy: Option<Strategy>,
}

impl<'a> Fragment<'a> {
    pub fn whole(file: FileId, text: &'a str, dialect: Dialect) -> Fragment<'a> {
        Fragment { file, text, range: 0..text.len(), dialect, embedded: &[], identifiers: &[] }
    }

    pub fn span(&self) -> Span {
        Span::new(self.file, self.range.clone())
    }
}
