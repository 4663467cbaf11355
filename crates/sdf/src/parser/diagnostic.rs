//! Puts into words why a text has no tree, or more than one.

use stratego_base::{Diagnostic, FileId, Span};

use super::error::{ParseError, RefusalCause, SyntaxError};
use crate::{Ambiguity, Tree, codes};

impl ParseError {
    /// `file` holds the text that was parsed.
    pub fn to_diagnostic(&self, file: FileId, text: &str) -> Diagnostic {
        match self {
            ParseError::Syntax(error) => syntax_error(error, file, text),
            ParseError::NoSuchStart { declared, .. } => {
                let diagnostic = Diagnostic::error(&codes::START_SYMBOL, self.to_string());
                let diagnostic = diagnostic.help("declare it in the grammar, with `context-free start-symbols`");
                if declared.is_empty() {
                    diagnostic
                } else {
                    diagnostic.note(format!("its start symbols are {}", declared.join(", ")))
                }
            }
            ParseError::TooLarge => {
                Diagnostic::error(&codes::GRAMMAR_LIMIT, self.to_string()).label(Span::new(file, 0..0), "in this text")
            }
        }
    }
}

fn syntax_error(error: &SyntaxError, file: FileId, text: &str) -> Diagnostic {
    if let Some(refusal) = &error.refusal {
        let phrase = Span::new(file, error.offset..refusal.end);
        let refused = Diagnostic::error(&codes::TEXT_SYNTAX, format!("syntax error: {error}"));
        return match refusal.cause {
            RefusalCause::NonAssociative => refused.label(phrase, "its first operand needs brackets"),
            RefusalCause::NonNested => refused.label(phrase, "its last operand needs brackets"),
            RefusalCause::Layout => refused.label(phrase, "check the line breaks and the indentation of this"),
            RefusalCause::MalformedPattern(_) => Diagnostic::error(&codes::INVALID_GRAMMAR, error.to_string())
                .label(phrase, "this has no term")
                .help("correct the pattern in the grammar"),
        };
    }
    let start = if error.found.is_some() { error.offset } else { text.trim_end_matches(['\n', '\r']).len() };
    let place = Span::new(file, start..start + error.found.map_or(0, char::len_utf8));
    let expected = error.expectation().unwrap_or_else(|| "no reading gets past here".into());
    let diagnostic = Diagnostic::error(&codes::TEXT_SYNTAX, format!("syntax error: {error}"));
    let Some(unfinished) = &error.unfinished else { return diagnostic.label(place, expected) };
    let word = &text[unfinished.start..error.offset];
    let first_line = Span::new(file, unfinished.start..unfinished.start + word.lines().next().map_or(0, str::len));
    match &unfinished.symbol {
        Some(symbol) if unfinished.rejected => diagnostic
            .label(place, "no reading gets past here")
            .label(first_line, format!("{expected}; the grammar rejects this as {symbol}")),
        Some(symbol) => {
            diagnostic.label(place, format!("{symbol} can neither go on nor end here")).label(first_line, expected)
        }
        None => {
            let blanks = word.len() - word.trim_start().len();
            let comment = Span::new(file, unfinished.start + blanks..(unfinished.start + blanks + 1).min(error.offset));
            let comment = Span { end: text.ceil_char_boundary(comment.end as usize) as u32, ..comment };
            diagnostic.label(place, "a comment can neither go on nor end here").label(comment, "layout from here on")
        }
    }
}

impl Ambiguity {
    /// `file` holds the text of the tree.
    pub fn to_diagnostic(&self, tree: &Tree, file: FileId, text: &str) -> Diagnostic {
        let span = text.floor_char_boundary(self.span.start)..text.ceil_char_boundary(self.span.end);
        let (notes, are_equal) = tree.describe_readings(self);
        let diagnostic =
            Diagnostic::error(&codes::AMBIGUOUS_TEXT, self.to_string()).label(Span::new(file, span), "here");
        Diagnostic { notes, ..diagnostic }.help(if are_equal {
            "the terms are equal, so layout or a word may be split in two ways: add a follow restriction"
        } else {
            "give the grammar a priority, a restriction, a `reject` or a `prefer` that rules one out"
        })
    }
}
