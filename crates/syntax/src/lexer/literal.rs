//! Numbers, strings and characters.

use stratego_base::Diagnostic;
use stratego_term::Term;

use super::{Kind, Lexer};
use crate::tree::Literal;
use crate::{Dialect, codes};

impl Lexer<'_> {
    pub(super) fn number(&mut self) {
        let is_digit = |byte: u8| byte.is_ascii_digit();
        let mut length = self.end_of_run(1, is_digit);
        let is_real = self.byte(length) == b'.' && is_digit(self.byte(length + 1));
        if is_real {
            length = self.end_of_run(length + 1, is_digit);
        }
        let digits = &self.rest()[..length];
        let span = self.span(self.at..self.at + length);
        let with_suffix = self.end_of_run(length, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let suffix = &self.rest()[length..with_suffix];
        if !suffix.is_empty() && Kind::keyword(suffix).is_none() {
            let error = Diagnostic::error(&codes::BAD_NUMBER, "this is neither a number nor a name")
                .label(self.span(self.at..self.at + with_suffix), "digits followed by letters")
                .note("numbers are decimal, like `42`, `-7` and `0.25`, with no exponent; a name starts with a letter");
            return self.invalid(with_suffix, error);
        }
        if is_real {
            let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
            if value.is_none() {
                let error = Diagnostic::error(&codes::BAD_NUMBER, "this real number is too large");
                self.diagnostics.push(error.label(span, "beyond 64-bit floating point"));
            }
            return self.push_value(Kind::Real, length, Literal::Real(value.unwrap_or_default()));
        }
        let value = digits.parse().ok().filter(|value| (Term::MIN_INT..=Term::MAX_INT).contains(value));
        if value.is_none() {
            let error = Diagnostic::error(&codes::BAD_NUMBER, "this integer is out of range")
                .label(span, "too many digits")
                .note(format!("integers run from {} to {}", Term::MIN_INT, Term::MAX_INT))
                .help("add `.0` to make it a real number");
            self.diagnostics.push(error);
        }
        self.push_value(Kind::Int, length, Literal::Int(value.unwrap_or_default()));
    }

    pub(super) fn string(&mut self) {
        let mut value = String::new();
        let mut bad_escapes = Vec::new();
        let mut characters = self.rest().char_indices().skip(1).peekable();
        while let Some((offset, character)) = characters.next() {
            match character {
                '"' => {
                    self.diagnostics.append(&mut bad_escapes);
                    return self.push_value(Kind::String, offset + 1, Literal::String(value.into()));
                }
                '\\' => {
                    let Some((_, letter)) = characters.next() else { break };
                    match self.escape(letter, '"') {
                        Some(meant) => value.push(meant),
                        None if bad_escapes.is_empty() => bad_escapes.push(self.bad_escape(offset, letter, '"')),
                        None => {}
                    }
                }
                '\n' | '\r' if self.guesses.unclosed_strings => break,
                '\n' | '\r' => {
                    self.tokens.worth_trying.unclosed_strings = true;
                    characters.next_if(|&(_, next)| character == '\r' && next == '\n');
                    value.push('\n');
                }
                _ => value.push(character),
            }
        }
        let line = self.end_of_run(0, |byte| byte != b'\n' && byte != b'\r');
        let error = Diagnostic::error(&codes::UNCLOSED_TEXT, "this string is never closed")
            .label(self.span(self.at..self.at + 1), "the string starts here")
            .help("end it with `\"`; inside a string, write a quote as `\\\"` and a backslash as `\\\\`");
        self.invalid(line, error);
    }

    /// A character literal, or a name with a prime before it.
    pub(super) fn character(&mut self) {
        let mut characters = self.rest().chars().skip(1);
        let is_stratego2 = self.tokens.dialect == Dialect::Stratego2;
        let (meant, length) = match (characters.next(), characters.next(), characters.next()) {
            (Some('\\'), Some(letter), Some('\'')) => {
                let meant = self.escape(letter, '\'');
                if meant.is_none() {
                    self.diagnostics.push(self.bad_escape(1, letter, '\''));
                }
                (meant.unwrap_or(letter), 3 + letter.len_utf8())
            }
            (Some(only), Some('\''), _) if only != '\'' && !(only == '\\' && is_stratego2) => {
                (only, 2 + only.len_utf8())
            }
            _ => return self.primed_name_or_error(),
        };
        self.push_value(Kind::Int, length, Literal::Int(meant as i64));
    }

    fn primed_name_or_error(&mut self) {
        let closing = self.end_of_run(1, |byte| !matches!(byte, b'\'' | b'\n' | b'\r'));
        if self.byte(1).is_ascii_lowercase() {
            let length = self.name_length(1);
            let word = &self.rest()[1..length];
            let is_prose = self.byte(closing) == b'\''
                && self.rest()[1..closing].bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b' ')
                && self.byte(closing - 1) != b' ';
            if !word.ends_with('\'') && !is_prose {
                return self.primed_name(length);
            }
        }
        let length = if self.byte(closing) == b'\'' { closing + 1 } else { 1 };
        let help = match &self.rest()[..length] {
            "'\\'" => "in Stratego 2 a backslash is written `'\\\\'`",
            _ => "write a string between double quotes, `\"text\"`, and a character like `'a'` or `'\\n'`",
        };
        let error = Diagnostic::error(&codes::BAD_CHARACTER, "single quotes must hold exactly one character")
            .label(self.span(self.at..self.at + length), "not a character")
            .help(help);
        self.invalid(length, error);
    }

    /// What a backslash and `letter` stand for between two `quote`s.
    fn escape(&self, letter: char, quote: char) -> Option<char> {
        let is_stratego2 = self.tokens.dialect == Dialect::Stratego2;
        match letter {
            'n' => Some('\n'),
            't' => Some('\t'),
            'r' => Some('\r'),
            'b' if is_stratego2 => Some('\u{8}'),
            'f' if is_stratego2 => Some('\u{c}'),
            '"' | '\'' | '\\' if is_stratego2 || letter == quote => Some(letter),
            '\\' if quote == '"' => Some(letter),
            ' ' if quote == '\'' && !is_stratego2 => Some(letter),
            _ => None,
        }
    }

    fn bad_escape(&self, offset: usize, letter: char, quote: char) -> Diagnostic {
        let known = ['n', 't', 'r', 'b', 'f', '"', '\'', '\\', ' '].into_iter();
        let known: Vec<_> = known.filter(|&c| self.escape(c, quote).is_some()).map(|c| format!("`\\{c}`")).collect();
        let title = match letter.is_control() {
            true => "a backslash must start an escape".to_string(),
            false => format!("`\\{letter}` is not an escape"),
        };
        let (place, help) = match (quote, letter) {
            (_, '"' | '\'' | ' ') => ("here", "leave out the backslash"),
            ('"', _) => ("of a string", "for a backslash itself, write `\\\\`"),
            (_, '\\') => ("of a character", "outside Stratego 2, a backslash is written `'\\'`"),
            _ => ("of a character", "a character is only an integer, so you can write its code instead"),
        };
        let start = self.at + offset;
        Diagnostic::error(&codes::BAD_ESCAPE, title)
            .label(self.span(start..start + 1 + letter.len_utf8()), "unknown escape")
            .note(format!("the escapes {place} are {}", known.join(", ")))
            .help(help)
    }
}
