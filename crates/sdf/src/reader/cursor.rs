//! The reader's place in the text, and the words, numbers and strings there.

use stratego_base::{Diagnostic, Span};

use super::{Read, Reader};
use crate::grammar::{Dialect, NESTING_LIMIT};
use crate::{codes, error};

impl<'a> Reader<'a> {
    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.rest().bytes().next()
    }

    /// Passes `length` bytes and the layout after them.
    pub(super) fn advance(&mut self, length: usize) {
        self.token_end = self.offset + length;
        self.offset = self.text.len() - after_layout(&self.rest()[length..], self.dialect).len();
    }

    pub(super) fn sees(&self, mark: &str) -> bool {
        self.rest().starts_with(mark)
    }

    pub(super) fn eat(&mut self, mark: &str) -> bool {
        let seen = self.sees(mark);
        if seen {
            self.advance(mark.len());
        }
        seen
    }

    pub(super) fn expect(&mut self, mark: &str) -> Read<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    /// Letters, digits and inner dashes.
    pub(super) fn word(&self) -> &'a str {
        let run = self.run(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-');
        if run.starts_with('-') { "" } else { run.trim_end_matches('-') }
    }

    pub(super) fn run(&self, belongs: impl Fn(u8) -> bool) -> &'a str {
        &self.rest()[..self.rest().bytes().take_while(|&byte| belongs(byte)).count()]
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.word() == word && self.eat(word)
    }

    /// The text after the next `length` bytes and their layout.
    pub(super) fn beyond(&self, length: usize) -> &'a str {
        after_layout(&self.rest()[length..], self.dialect)
    }

    pub(super) fn number(&mut self) -> Read<usize> {
        let digits = self.run(|byte| byte.is_ascii_digit());
        let number = digits.parse().map_err(|_| self.unexpected("a number"))?;
        self.advance(digits.len());
        Ok(number)
    }

    /// The bytes of the literal that starts here, in either kind of quotes.
    pub(super) fn quoted(&mut self) -> Read<Vec<u8>> {
        let text = self.rest().as_bytes();
        let (mut bytes, mut length) = (Vec::new(), 1);
        loop {
            let (byte, width) = match text[length..] {
                [] | [b'\n', ..] => return Err(self.error_over(0, length, "this literal is not closed on its line")),
                [quote, ..] if quote == text[0] => break,
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', b'r', ..] => (b'\r', 2),
                [b'\\', b'v', ..] if self.is_sdf3() => (11, 2),
                [b'\\', b'f', ..] if self.is_sdf3() => (12, 2),
                [b'\\', mark @ (b'\\' | b'"' | b'\''), ..] => (mark, 2),
                [b'\\', ..] => {
                    let digits = self.rest().get(length + 1..length + 4).filter(|digits| !digits.starts_with('+'));
                    let help = "a literal has `\\n`, `\\t`, `\\r`, `\\\\`, its own quote, and `\\000` to `\\255`";
                    let unknown = || self.error_over(length, length + 1, "unknown escape").help(help);
                    (digits.and_then(|digits| digits.parse().ok()).ok_or_else(unknown)?, 4)
                }
                [byte, ..] => (byte, 1),
            };
            match width == 4 && self.is_sdf3() {
                // SDF3's numbers are code points.
                true => bytes.extend(char::from(byte).to_string().bytes()),
                false => bytes.push(byte),
            }
            length += width;
        }
        self.advance(length + 1);
        Ok(bytes)
    }

    /// Items between commas, up to and including `close`.
    pub(super) fn separated<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Gives nothing and stays put if `read` fails.
    pub(super) fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<Option<T>>) -> Option<T> {
        let before = (self.offset, self.token_end);
        let result = read(self).ok().flatten();
        if result.is_none() {
            (self.offset, self.token_end) = before;
        }
        result
    }

    /// Stays put whatever `test` reads.
    pub(super) fn look_ahead(&mut self, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let before = (self.offset, self.token_end);
        let holds = test(self);
        (self.offset, self.token_end) = before;
        holds
    }

    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth == NESTING_LIMIT {
            let message = format!("this is nested more than {NESTING_LIMIT} levels deep");
            return Err(error::limit(Some(Span::new(self.file, self.offset..self.offset)), message));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    pub(super) fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start..self.token_end.max(start))
    }

    pub(super) fn unexpected(&self, expected: &str) -> Diagnostic {
        let first = self.rest().chars().next().map_or(0, char::len_utf8);
        match &self.rest()[..self.word().len().max(first)] {
            "" => {
                let span = self.span_from(self.token_end);
                self.notation_error(span, format!("expected {expected}, but the text ends"))
            }
            found => self.error_over(0, found.len(), format!("expected {expected}, found `{found}`")),
        }
    }

    fn notation_error(&self, span: Span, title: impl Into<String>) -> Diagnostic {
        let label = if self.is_sdf3() { "this is not SDF3" } else { "this is not SDF2" };
        Diagnostic::error(&codes::GRAMMAR_NOTATION, title).label(span, label)
    }

    /// An error over bytes counted from here.
    pub(super) fn error_over(&self, start: usize, end: usize, message: impl Into<String>) -> Diagnostic {
        let span = Span::new(self.file, self.offset + start..self.offset + end);
        self.notation_error(span, message)
    }
}

fn after_layout(mut text: &str, dialect: Dialect) -> &str {
    loop {
        text = text.trim_start_matches([' ', '\t', '\r', '\n', '\x0c']);
        if dialect == Dialect::Sdf3 {
            let after_line = text.strip_prefix("//").map(|line| line.trim_start_matches(|c| c != '\n' && c != '\r'));
            if let Some(after) = after_line.or_else(|| Some(text.strip_prefix("/*")?.split_once("*/")?.1)) {
                text = after;
                continue;
            }
        }
        let Some(comment) = text.strip_prefix('%') else { return text };
        match comment.find(['%', '\n', '\r']) {
            Some(0) if comment.starts_with('%') => text = comment.trim_start_matches(|c| c != '\n' && c != '\r'),
            Some(end) if comment[end..].starts_with('%') => text = &comment[end + 1..],
            _ => return text,
        }
    }
}
