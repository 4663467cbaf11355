//! Why a text has no tree.

use std::fmt;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ParseError {
    Syntax(SyntaxError),
    /// The start symbol asked for is not among those declared, or none is declared.
    NoSuchStart {
        asked: Option<String>,
        declared: Vec<String>,
    },
    /// The text, or the forest of its readings, passes a limit.
    TooLarge,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The first byte that no parse could pass, or the start of the character that it is in.
    pub offset: usize,
    /// `None` at the end of the text.
    pub found: Option<char>,
    /// The names of the symbols that could come next: at the start of the unfinished token if there is one.
    pub expected: Vec<String>,
    /// Whether the text could also have ended there.
    pub may_end: bool,
    pub unfinished: Option<Unfinished>,
    /// Present if the text has a reading, but one that the grammar refuses. Nothing is `expected` then.
    pub refusal: Option<Box<Refusal>>,
}

/// A phrase that parses and is an error all the same. It starts at the error's offset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub end: usize,
    /// The phrase's production, as it is written.
    pub production: String,
    pub cause: RefusalCause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RefusalCause {
    /// The production's `ast` pattern is malformed, for this reason.
    MalformedPattern(String),
    /// Its first operand is an operator that it does not associate with.
    NonAssociative,
    /// Its last operand is an operator that may not be nested in it.
    NonNested,
    /// It breaks its layout constraint, and no other reading gets further.
    Layout,
}

/// A token that the error lies in, or just after.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unfinished {
    pub start: usize,
    /// The name of its symbol; `None` for layout.
    pub symbol: Option<String>,
    /// Whether it was whole, but a reject production ruled it out.
    pub rejected: bool,
}

impl SyntaxError {
    pub(super) fn refusing(text: &str, span: Range<usize>, production: String, cause: RefusalCause) -> SyntaxError {
        let offset = text.floor_char_boundary(span.start);
        let refusal = Refusal { end: text.ceil_char_boundary(span.end), production, cause };
        let (found, refusal) = (text[offset..].chars().next(), Some(Box::new(refusal)));
        SyntaxError { offset, found, expected: Vec::new(), may_end: false, unfinished: None, refusal }
    }

    /// `expected Exp or ")"`, unless nothing is.
    pub fn expectation(&self) -> Option<String> {
        const SHOWN: usize = 16;
        let names: Vec<&str> =
            self.expected.iter().map(String::as_str).chain(self.may_end.then_some("the end of the text")).collect();
        Some(match names.split_last()? {
            (only, []) => format!("expected {only}"),
            (last, most) if most.len() <= SHOWN => format!("expected {} or {last}", most.join(", ")),
            _ => format!("expected {} or one of {} others", names[..SHOWN].join(", "), names.len() - SHOWN),
        })
    }
}

/// `character '*' unexpected` or `eof unexpected`.
impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(refusal) = &self.refusal {
            return match &refusal.cause {
                RefusalCause::MalformedPattern(reason) => {
                    write!(f, "the `ast` pattern of `{}` is malformed: {reason}", refusal.production)
                }
                RefusalCause::NonAssociative => write!(f, "operator is non-associative: `{}`", refusal.production),
                RefusalCause::NonNested => write!(f, "operator is non-nested: `{}`", refusal.production),
                RefusalCause::Layout => write!(f, "the layout constraint of `{}` is not met", refusal.production),
            };
        }
        match self.found {
            Some(found) => write!(f, "character {found:?} unexpected"),
            None => f.write_str("eof unexpected"),
        }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            ParseError::Syntax(error) => error.fmt(f),
            ParseError::NoSuchStart { asked: Some(asked), .. } => {
                write!(f, "`{asked}` is not a start symbol of the grammar")
            }
            ParseError::NoSuchStart { asked: None, .. } => f.write_str("the grammar declares no start symbol"),
            ParseError::TooLarge => f.write_str("the text is over 1 GiB long, or has too many readings to hold"),
        }
    }
}

impl std::error::Error for ParseError {}
