//! From text to tokens. Brackets are paired here, so that the parser can look past one in a single step.

mod layout;
mod literal;
mod nesting;
mod quotation;
mod token;
mod word;

use std::ops::Range;

use fxhash::FxHashMap;
use stratego_base::{Diagnostic, FileId, Span};

pub use token::{Kind, Token};

use crate::tree::{Leaf, LeafKind, Leaves, Literal, Text};
use crate::{Dialect, Embedded, Fragment, codes};
use nesting::Nesting;

/// Never empty: the last token is [`Kind::EndOfFile`].
pub struct Tokens<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub dialect: Dialect,
    pub range: Range<usize>,
    pub embedded: &'a [Embedded],
    pub list: Vec<Token>,
    pub values: Vec<Literal>,
    /// The inside of the `/** ... */` before a token, by the token's index.
    docs: FxHashMap<usize, Range<usize>>,
    /// In text order.
    comments: Vec<Span>,
    /// Which guesses would change the tokens.
    pub worth_trying: Guesses,
}

/// Other readings of a text with errors, which may explain it better.
#[derive(Clone, Copy, Default)]
pub struct Guesses {
    /// A string that runs past the end of its line lacks its closing quote.
    pub unclosed_strings: bool,
    /// An `end` or `else` where an operand should be is the keyword, and the operand is missing.
    pub missing_operands: bool,
    /// A word like `stratgies` on a line of its own is the section keyword that it resembles.
    pub misspelt_sections: bool,
    /// Where only spacing tells a guard from an application, it misleads. This reading alone may be free of errors.
    pub contrary_angles: bool,
}

pub fn tokenise<'a>(fragment: &Fragment<'a>, guesses: Guesses) -> (Tokens<'a>, Vec<Diagnostic>) {
    let Fragment { file, dialect, embedded, .. } = *fragment;
    let text = &fragment.text[..fragment.range.end];
    let tokens = Tokens {
        file,
        text,
        dialect,
        range: fragment.range.clone(),
        embedded,
        list: Vec::with_capacity(fragment.range.len() / 4),
        values: Vec::new(),
        docs: FxHashMap::default(),
        comments: Vec::new(),
        worth_trying: Guesses::default(),
    };
    let mut lexer = Lexer {
        tokens,
        guesses,
        text,
        at: fragment.range.start,
        next_embedded: embedded.partition_point(|piece| (piece.span.start as usize) < fragment.range.start),
        identifiers: fragment.identifiers,
        is_in_overlays: false,
        line_start: 0,
        starts_line: true,
        indent: 0,
        known_column: (0, 0),
        names: FxHashMap::default(),
        nesting: Nesting::default(),
        quotations: Vec::new(),
        indentation_bytes: 0,
        diagnostics: Vec::new(),
    };
    lexer.nesting.doubt.is_contrary = guesses.contrary_angles;
    lexer.skip_preamble();
    while lexer.next_token() {}
    lexer.tokens.worth_trying.contrary_angles = lexer.nesting.doubt.has_arisen;
    (lexer.tokens, lexer.diagnostics)
}

impl Tokens<'_> {
    /// The text from the first of these tokens to the last.
    pub fn span(&self, indices: Range<usize>) -> Span {
        let start = self.list[indices.start.min(self.list.len() - 1)].start;
        let end = if indices.is_empty() { start } else { self.list[indices.end - 1].end };
        Span { file: self.file, start, end }
    }

    pub fn leaves(&self) -> Leaves {
        let span = |token: &Token| Span { file: self.file, start: token.start, end: token.end };
        let tokens = self.list.iter().map(|token| Leaf { kind: token.leaf_kind(), span: span(token) });
        let comments = self.comments.iter().map(|&span| Leaf { kind: LeafKind::Comment, span });
        let mut parts: Vec<Leaf> = tokens.chain(comments).collect();
        // This merges two sorted runs, in linear time.
        parts.sort_by_key(|leaf| leaf.span);
        Leaves::covering(Span::new(self.file, self.range.clone()), parts)
    }

    pub fn doc_before(&self, index: usize) -> Option<Text> {
        self.docs.get(&index).map(|inside| layout::doc_text(&self.text[inside.clone()]).into())
    }
}

struct Lexer<'a> {
    tokens: Tokens<'a>,
    guesses: Guesses,
    text: &'a str,
    at: usize,
    /// The first embedded piece that we have not passed.
    next_embedded: usize,
    identifiers: &'a [Range<usize>],
    line_start: usize,
    starts_line: bool,
    /// Whether the last section keyword was `overlays`.
    is_in_overlays: bool,
    indent: u16,
    /// An offset and its column, from which to count the next.
    known_column: (usize, usize),
    names: FxHashMap<&'a str, u32>,
    nesting: Nesting,
    /// The string quotations that we are in an escape of.
    quotations: Vec<Quotation>,
    indentation_bytes: usize,
    diagnostics: Vec<Diagnostic>,
}

/// A string quotation that the lexer is in.
struct Quotation {
    start: usize,
    open: char,
    close: char,
    /// How many columns of leading white space a line loses.
    margin: usize,
    /// Where the current line's text starts, and how many columns of the margin are still to come there.
    line: (usize, usize),
}

impl<'a> Lexer<'a> {
    /// Returns false at the end of the text.
    fn next_token(&mut self) -> bool {
        self.skip_layout();
        let Some(first) = self.rest().chars().next() else {
            self.push(Kind::EndOfFile, 0);
            return false;
        };
        if self.embedded() || self.path() || self.close_escape(first) || self.name_of_embedding() {
            return true;
        }
        match first {
            'a'..='z' | 'A'..='Z' | '_' => self.word(),
            '0'..='9' => self.number(),
            '-' if self.byte(1).is_ascii_digit() => self.number(),
            '"' => self.string(),
            '\'' => self.character(),
            '$' if self.starts_quotation() => self.open_quotation(),
            _ => match self.punctuation(first) {
                Some((kind, length)) => self.push(kind, length),
                None => self.stray_characters(first),
            },
        }
        true
    }

    fn embedded(&mut self) -> bool {
        let Some(piece) = self.embedded_at(self.at) else { return false };
        let length = piece.span.range().len().min(self.rest().len());
        self.next_embedded += 1;
        if piece.term.is_some() || piece.strategy.is_some() {
            self.push_token(Kind::Embedded, length, self.next_embedded as u32 - 1, false);
        } else {
            self.skip_as_comment(length);
        }
        true
    }

    fn embedded_at(&mut self, offset: usize) -> Option<&'a Embedded> {
        let pieces = self.tokens.embedded;
        while (pieces.get(self.next_embedded)?.span.start as usize) < offset {
            self.next_embedded += 1;
        }
        Some(&pieces[self.next_embedded]).filter(|piece| piece.span.start as usize == offset)
    }

    fn punctuation(&mut self, first: char) -> Option<(Kind, usize)> {
        use Kind::*;
        let classic = self.tokens.dialect == Dialect::Classic;
        let kind = match (first, self.byte(1), self.byte(2)) {
            ('(', ..) => ParenOpen,
            (')', ..) => ParenClose,
            (',', ..) => Comma,
            (';', ..) => Semicolon,
            ('[', ..) => BracketOpen,
            (']', ..) => BracketClose,
            ('{', b'|', _) if self.embedded_at(self.at + 1).is_none() => ScopeOpen,
            ('{', b'^', _) => AnnotationsOpen,
            ('{', ..) => BraceOpen,
            ('}', ..) => BraceClose,
            ('=' | '!', b'=', _) | ('&', b'&', _) | ('<', b'=', _) => return Option::Some((Foreign, 2)),
            ('|', b'}', _) => ScopeClose,
            ('|', ..) => Bar,
            ('<', b'+', _) => LeftChoice,
            ('<', b'*', _) => AndOr,
            ('<', ..) => Less,
            ('>', ..) => Greater,
            ('+', b'>', _) => RightChoice,
            ('+', ..) => Plus,
            ('-', b'-', b'>') => LongArrow,
            ('-', b'>', _) => Arrow,
            ('-', ..) => return Option::Some((Foreign, 1)),
            ('=', b'>', _) => FatArrow,
            ('=', ..) => Equals,
            (':', b':', _) => DoubleColon,
            (':', b'=', _) => Assign,
            (':', b'+', b'=') => ColonPlusEquals,
            (':', b'+', _) => ColonPlus,
            (':', b'-', next) if !next.is_ascii_digit() => ColonMinus,
            (':', ..) => Colon,
            ('?', ..) => Question,
            ('!', ..) => Bang,
            ('.', ..) => Dot,
            ('*', ..) => Star,
            ('#', ..) => Hash,
            ('@', ..) => At,
            ('~', ..) => Tilde,
            ('/', ..) => Slash,
            ('\\', ..) => Backslash,
            _ if classic => return formula_symbol(first).map(|kind| (kind, first.len_utf8())),
            _ => return None,
        };
        kind.spelling().map(|spelling| (kind, spelling.len()))
    }

    fn stray_characters(&mut self, first: char) {
        let is_stray = |character: char| character == first || !character.is_ascii();
        let length = self.rest().find(|character| !is_stray(character)).unwrap_or(self.rest().len());
        let shown = match first {
            '`' => "a backtick".to_string(),
            _ if first.is_control() || first.is_whitespace() || first.escape_debug().len() > 2 => {
                format!("the character U+{:04X}", first as u32)
            }
            _ => format!("`{first}`"),
        };
        let error = Diagnostic::error(&codes::STRAY_CHARACTER, format!("{shown} has no meaning here"))
            .label(self.span(self.at..self.at + length), "allowed only in strings and comments");
        let help = match first {
            '“' | '”' | '‘' | '’' | '`' => "write a string between plain double quotes: `\"text\"`",
            '→' => "write the arrow as `->`",
            '%' => "a comment starts with `//`",
            '$' => "a string quotation is written `$[text]`",
            '&' => "write `s1; s2` to apply one strategy and then another",
            '\0' => "if the file is in UTF-16, save it as UTF-8",
            _ if first.is_whitespace() => "this looks like a space but is not one; replace it",
            _ if first.is_alphabetic() => "a name consists of ASCII letters, digits, `_`, `-` and `'`",
            _ => "remove it",
        };
        self.invalid(length, error.help(help));
    }

    /// Reports the next `length` bytes, unless they only continue what was just reported.
    fn invalid(&mut self, length: usize, error: Diagnostic) {
        let recent = self.tokens.list.iter().rev().take(4);
        if !recent.take_while(|_| !self.starts_line).any(|token| token.kind == Kind::Invalid) {
            self.diagnostics.push(error);
        }
        self.push(Kind::Invalid, length);
    }

    fn skip_as_comment(&mut self, length: usize) {
        self.tokens.comments.push(self.span(self.at..self.at + length));
        self.at += length;
    }

    fn push(&mut self, kind: Kind, length: usize) {
        self.push_token(kind, length, 0, false);
    }

    fn push_value(&mut self, kind: Kind, length: usize, value: Literal) {
        self.tokens.values.push(value);
        self.push_token(kind, length, self.tokens.values.len() as u32 - 1, false);
    }

    fn push_token(&mut self, kind: Kind, length: usize, value: u32, is_name: bool) {
        let start = self.at as u32;
        self.at += length;
        let after_space = self.tokens.list.last().is_none_or(|previous| previous.end != start);
        self.tokens.list.push(Token {
            kind,
            start,
            end: self.at as u32,
            partner: None,
            parent: self.nesting.innermost(),
            value,
            indent: self.indent,
            starts_line: std::mem::take(&mut self.starts_line),
            after_space,
            is_name,
            balanced: false,
        });
        self.nesting.take_last(&mut self.tokens.list);
    }

    /// The kind of the token `back` places before the next, which is 1 for the last.
    fn kind_before(&self, back: usize) -> Option<Kind> {
        self.tokens.list.len().checked_sub(back).map(|index| self.tokens.list[index].kind)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The byte `ahead` places on, or 0 past the end.
    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    /// The first place from `ahead` on whose byte is not wanted.
    fn end_of_run(&self, ahead: usize, wanted: fn(u8) -> bool) -> usize {
        let bytes = self.rest().as_bytes();
        let mut end = ahead;
        while end < bytes.len() && wanted(bytes[end]) {
            end += 1;
        }
        end
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.tokens.file, range)
    }
}

/// The symbols of the papers' formulas.
fn formula_symbol(symbol: char) -> Option<Kind> {
    match symbol {
        'ε' => Some(Kind::Id),
        'δ' => Some(Kind::Fail),
        'μ' => Some(Kind::Rec),
        '□' => Some(Kind::All),
        '◇' => Some(Kind::One),
        '⊠' => Some(Kind::Some),
        _ => None,
    }
}
