//! The errors that reading a grammar can end in, each with its code and its label.

use stratego_base::{Diagnostic, Span};

use crate::codes;

/// A grammar that makes no sense, such as too few parameters.
pub(crate) fn invalid(span: Span, title: impl Into<String>) -> Diagnostic {
    Diagnostic::error(&codes::INVALID_GRAMMAR, title).label(span, "here")
}

pub(crate) fn missing_module(span: Option<Span>, title: String) -> Diagnostic {
    labelled(Diagnostic::error(&codes::MISSING_GRAMMAR, title), span, "named here")
}

pub(crate) fn limit(span: Option<Span>, title: String) -> Diagnostic {
    labelled(Diagnostic::error(&codes::GRAMMAR_LIMIT, title), span, "the limit is passed here")
}

fn labelled(diagnostic: Diagnostic, span: Option<Span>, message: &str) -> Diagnostic {
    span.into_iter().fold(diagnostic, |diagnostic, span| diagnostic.label(span, message))
}
