//! What can be wrong with a grammar.

use std::fmt;

use crate::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GrammarError {
    pub kind: GrammarErrorKind,
    pub message: String,
    pub span: Option<Span>,
    pub help: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GrammarErrorKind {
    /// A file that cannot be read or decoded.
    Unreadable,
    /// Text that is not SDF2.
    Notation,
    MissingModule,
    /// SDF2 that makes no sense, such as too few parameters or `<3>` in a pattern for two children.
    Invalid,
    Limit,
}

impl GrammarError {
    pub(crate) fn new(kind: GrammarErrorKind, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        GrammarError { kind, message: message.into(), span: span.into(), help: None }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        GrammarError { help: Some(help.into()), ..self }
    }
}

impl fmt::Display for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for GrammarError {}
