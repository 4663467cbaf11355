//! White space, comments and the prose of literate files.

use stratego_base::Diagnostic;

use super::{Kind, Lexer};
use crate::{Dialect, codes};

const BEGIN_CODE: &str = "\\begin{code}";
const END_CODE: &str = "\\end{code}";
const TAB_WIDTH: usize = 4;

/// How many columns a character takes, for indentation.
pub fn width(character: char) -> usize {
    if character == '\t' { TAB_WIDTH } else { 1 }
}

impl Lexer<'_> {
    pub(super) fn skip_preamble(&mut self) {
        if self.rest().starts_with('\u{feff}') {
            self.at += '\u{feff}'.len_utf8();
        }
        self.start_line();
        self.line_start = 0;
        if self.tokens.dialect == Dialect::Classic && self.rest().contains(BEGIN_CODE) {
            self.skip_prose();
        }
    }

    pub(super) fn skip_layout(&mut self) {
        let classic = self.tokens.dialect == Dialect::Classic;
        while self.embedded_at(self.at).is_none() {
            match (self.byte(0), self.byte(1)) {
                (b' ' | b'\t' | b'\x0c', _) => self.at += 1,
                (b'\n' | b'\r', _) => {
                    self.at += 1;
                    self.start_line();
                }
                (b'/', b'/') => self.skip_line(),
                (b'/', b'*') if !self.ends_fixpoint_operator() => self.skip_comment("*/"),
                (b'-', b'-') if classic && self.byte(2) != b'>' => self.skip_line(),
                (b'(', b'*') if classic => self.skip_comment("*)"),
                (b'\\', b'e') if classic && self.rest().starts_with(END_CODE) => self.skip_prose(),
                _ => return,
            }
        }
    }

    fn start_line(&mut self) {
        let blanks = &self.rest()[..self.end_of_run(0, |byte| byte == b' ' || byte == b'\t')];
        self.indent = blanks.chars().map(width).sum::<usize>().try_into().unwrap_or(u16::MAX);
        self.line_start = self.at;
        self.starts_line = true;
    }

    fn skip_line(&mut self) {
        self.skip_as_comment(self.end_of_run(0, |byte| byte != b'\n' && byte != b'\r'));
    }

    fn skip_prose(&mut self) {
        self.skip_as_comment(self.rest().find(BEGIN_CODE).map_or(self.rest().len(), |start| start + BEGIN_CODE.len()));
    }

    fn skip_comment(&mut self, closer: &str) {
        let rest = self.rest();
        let Some(inside) = rest[2..].find(closer) else {
            let error = Diagnostic::error(&codes::UNCLOSED_TEXT, "this comment is never closed")
                .label(self.span(self.at..self.at + 2), "the comment starts here")
                .help(format!("end it with `{closer}`"));
            self.diagnostics.push(error);
            return self.push(Kind::Invalid, rest.len());
        };
        if rest[2..2 + inside].starts_with('*') {
            self.tokens.docs.insert(self.tokens.list.len(), self.at + 3..self.at + 2 + inside);
        }
        self.skip_as_comment(inside + 4);
    }

    /// Whether the `/*` that comes next belongs to `\R/* s` or `/R\Q/* s`.
    fn ends_fixpoint_operator(&self) -> bool {
        let list = &self.tokens.list;
        let Some(backslash) = self.nesting.fixpoint_backslash() else { return false };
        let names = &list[backslash + 1..];
        let is_name_list = || {
            names.len() % 2 == 1
                && names.chunks(2).all(|pair| pair[0].is_name && pair.get(1).is_none_or(|t| t.kind == Kind::Comma))
        };
        let is_computed = names.first().is_some_and(|token| token.kind == Kind::Tilde);
        let is_close = names.last().is_some_and(|last| matches!(&self.text[last.end as usize..self.at], "" | " "));
        // `\ x /* why */ -> y \` is a lambda with a comment in it.
        let precedes_arrow = || {
            let line = &self.rest()[..self.end_of_run(0, |byte| byte != b'\n')];
            line.split_once("*/").is_some_and(|(_, after)| after.trim_start().starts_with("->"))
        };
        is_close && (is_computed || is_name_list()) && !precedes_arrow()
    }
}

/// The inside of a doc comment without the stars and the margin that start its lines.
pub fn doc_text(inside: &str) -> String {
    let inside = inside.trim_end_matches('*').replace("\r\n", "\n").replace('\r', "\n");
    let mut lines = inside.lines();
    let first = lines.next().unwrap_or_default().trim_start_matches('*').trim();
    let starred = lines.clone().all(|line| line.trim().is_empty() || line.trim_start().starts_with('*'));
    let rest: Vec<&str> =
        lines.map(|line| if starred { line.trim_start().trim_start_matches('*') } else { line }.trim_end()).collect();
    let margin_of = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let margin = rest.iter().filter(|line| !line.is_empty()).map(margin_of).min().unwrap_or(0);
    let lines: Vec<&str> =
        [first].into_iter().chain(rest.iter().map(|line| line.get(margin..).unwrap_or(""))).collect();
    lines.join("\n").trim_matches('\n').to_string()
}
