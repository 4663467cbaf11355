//! String quotations, `$[text [term] text]`, and their indentation rules.

use stratego_base::Diagnostic;

use super::layout::width;
use super::{Kind, Lexer, Quotation};
use crate::codes;
use crate::tree::Literal;

const MOST_INDENTATION_BYTES: usize = 10_000_000;

impl Lexer<'_> {
    pub(super) fn starts_quotation(&self) -> bool {
        self.byte(0) == b'$' && b"[{(<".contains(&self.byte(1))
    }

    pub(super) fn open_quotation(&mut self) {
        let open = char::from(self.byte(1));
        let close = match open {
            '[' => ']',
            '{' => '}',
            '(' => ')',
            _ => '>',
        };
        let start = self.at;
        self.push(Kind::QuotationOpen, 2);
        self.at += self.end_of_run(0, |byte| byte == b' ' || byte == b'\t');
        let margin = self.column();
        self.quotation_text(Quotation { start, open, close, margin, line: (self.at, 0) });
    }

    /// Goes back to the text of a quotation, if `next` ends one of its escapes.
    pub(super) fn close_escape(&mut self, next: char) -> bool {
        let Some(quotation) = self.quotations.last() else { return false };
        let in_escape =
            self.nesting.innermost().is_some_and(|at| self.tokens.list[at as usize].kind == Kind::EscapeOpen);
        let closes = next == quotation.close && in_escape && !(next == '>' && self.nesting.awaits_angle());
        if let Some(quotation) = self.quotations.pop_if(|_| closes) {
            self.push(Kind::EscapeClose, 1);
            self.quotation_text(quotation);
        }
        closes
    }

    /// Reads up to the next escape or the end of the quotation.
    fn quotation_text(&mut self, mut quotation: Quotation) {
        let mut text = String::new();
        let mut at = self.at;
        let is_escape = loop {
            let rest = &self.text[at..];
            let Some(character) = rest.chars().next() else { return self.unclosed_quotation(&quotation) };
            if let Some(bracket) = quotation.literal_bracket(rest) {
                text.push(bracket);
                at += 3;
            } else if character == quotation.open || character == quotation.close {
                break character == quotation.open;
            } else if character == '\n' || character == '\r' {
                text.push('\n');
                at = quotation.start_line(self.text, at + 1 + usize::from(rest.starts_with("\r\n")));
            } else {
                text.push(character);
                at += character.len_utf8();
            }
        };
        let text = if is_escape { &text } else { text.trim_end_matches([' ', '\t']) };
        if !text.is_empty() {
            self.push_value(Kind::QuotationText, at - self.at, Literal::String(text.into()));
        }
        self.at = at;
        if is_escape {
            let indentation = self.indentation(&quotation);
            self.push_value(Kind::EscapeOpen, 1, Literal::String(indentation.into()));
            self.quotations.push(quotation);
        } else {
            self.push(Kind::QuotationClose, 1);
        }
    }

    /// Many escapes on one line have indentations that add up to the square of its length.
    fn indentation(&mut self, quotation: &Quotation) -> String {
        if self.indentation_bytes > MOST_INDENTATION_BYTES {
            return String::new();
        }
        let indentation = quotation.indentation(self.text, self.at);
        self.indentation_bytes += indentation.len();
        if self.indentation_bytes > MOST_INDENTATION_BYTES {
            let error =
                Diagnostic::error(&codes::TOO_LARGE, "the escapes in this file's quotations stand too far right")
                    .label(
                        self.span(self.at..self.at + 1),
                        format!("their columns add up to more than {MOST_INDENTATION_BYTES}"),
                    )
                    .help("spread the quotation over several lines, or build the text with `concat-strings`");
            self.diagnostics.push(error);
        }
        indentation
    }

    fn unclosed_quotation(&mut self, quotation: &Quotation) {
        let Quotation { start, open, close, .. } = *quotation;
        let error = Diagnostic::error(&codes::UNCLOSED_TEXT, "this string quotation is never closed")
            .label(self.span(start..start + 2), "the quotation starts here")
            .help(format!("end it with `{close}`; inside it, write a literal `{open}` as `${open}$`"));
        self.diagnostics.push(error);
        self.push(Kind::Invalid, self.rest().len());
    }

    /// Counts on from the last answer, so that a long line with many quotations is read once.
    fn column(&mut self) -> usize {
        let (from, column) =
            if self.known_column.0 < self.line_start { (self.line_start, 0) } else { self.known_column };
        let passed = &self.text[from..self.at];
        let (passed, column) = passed.rsplit_once(['\n', '\r']).map_or((passed, column), |(_, line)| (line, 0));
        self.known_column = (self.at, column + passed.chars().map(width).sum::<usize>());
        self.known_column.1
    }
}

impl Quotation {
    /// The bracket that `rest` starts with, if it is written `$[$`.
    fn literal_bracket(&self, rest: &str) -> Option<char> {
        match rest.as_bytes() {
            [b'$', bracket, b'$', ..] => Some(char::from(*bracket)).filter(|&c| c == self.open || c == self.close),
            _ => None,
        }
    }

    /// Passes the margin of the line that starts at `start`, and gives the offset after it.
    fn start_line(&mut self, source: &str, start: usize) -> usize {
        let (rest, column) = without_margin(&source[start..], self.margin);
        if !rest.starts_with([' ', '\t', '\n', '\r', self.open]) {
            self.margin = column;
        }
        self.line = (source.len() - rest.len(), self.margin - column);
        self.line.0
    }

    /// The white space that reaches from the margin to the escape at `escape`.
    fn indentation(&self, source: &str, escape: usize) -> String {
        let before = &source[self.line.0..escape];
        let (before, margin) =
            before.rsplit_once(['\n', '\r']).map_or((before, self.line.1), |(_, line)| (line, self.margin));
        let blanks: String = before.chars().map(|character| if character == '\t' { '\t' } else { ' ' }).collect();
        without_margin(&blanks, margin).0.to_string()
    }
}

/// Drops up to `margin` columns of leading white space, and says how many that was.
fn without_margin(line: &str, margin: usize) -> (&str, usize) {
    let mut column = 0;
    let rest = line.trim_start_matches(|character| {
        let fits = matches!(character, ' ' | '\t') && column + width(character) <= margin;
        column += if fits { width(character) } else { 0 };
        fits
    });
    (rest, column)
}
