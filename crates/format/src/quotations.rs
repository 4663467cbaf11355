//! Finding quotations without the grammar of their embedding.
//!
//! The formatter leaves the inside of a quotation alone, so it only has to know where each starts and ends. Nearly all
//! embeddings write them as `|[ ... ]|`, with or without a tag such as `e` or `java:expr*` in front.

use std::ops::Range;

use stratego_base::{FileId, Span};
use stratego_syntax::tree::{Module, Strategy, StrategyKind, Term, TermKind};
use stratego_syntax::{Dialect, Embedded, Fragment, Parsed};

/// The words that may stand before a quotation without being its tag.
const KEYWORDS: [&str; 10] = ["case", "else", "if", "in", "on", "switch", "then", "when", "where", "with"];

/// Parses a module, and takes each `|[ ... ]|` in it for some term or strategy.
pub fn parse_without_grammar(file: FileId, text: &str, dialect: Dialect) -> Parsed<Module> {
    let placeholder = |range| {
        let span = Span::new(file, range);
        let (term, strategy) = (Term::new(TermKind::Wildcard, span), Strategy::new(StrategyKind::Id, span));
        Embedded { span, term: Some(term), strategy: Some(strategy) }
    };
    let embedded: Vec<Embedded> = quotations(text).into_iter().map(placeholder).collect();
    Fragment { embedded: &embedded, identifiers: &dollar_names(text), ..Fragment::whole(file, text, dialect) }
        .parse_module()
}

/// Some embeddings let a variable be written `$x`. Those found in strings and comments do no harm, since the lexer only
/// asks where it starts a token.
fn dollar_names(text: &str) -> Vec<Range<usize>> {
    let name = |(start, _): (usize, &str)| {
        let is_in_name = |character: char| character.is_ascii_alphanumeric() || "-_'".contains(character);
        let rest = Some(&text[start + 1..]).filter(|rest| rest.starts_with(char::is_alphabetic))?;
        let after = rest.trim_start_matches(is_in_name);
        Some(start..text.len() - after.strip_prefix('*').unwrap_or(after).len())
    };
    text.match_indices('$').filter_map(name).collect()
}

fn quotations(text: &str) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    // Where the last comment or quotation ended. A tag cannot start before that.
    let (mut at, mut floor) = (0, 0);
    while let Some(rest) = text.as_bytes().get(at..).filter(|rest| !rest.is_empty()) {
        at += match rest {
            [b'/', b'/' | b'*', ..] => {
                let closer = if rest[1] == b'/' { "\n" } else { "*/" };
                floor = text[at + 2..].find(closer).map_or(at + 2, |inside| at + 2 + inside + closer.len());
                floor - at
            }
            [b'|', b'[', ..] if let Some(length) = quotation_length(rest) => {
                found.push(floor + tag_start(&text[floor..at])..at + length);
                floor = at + length;
                length
            }
            _ => literal_length(rest).unwrap_or(1),
        };
    }
    found
}

/// A quotation ends at the bracket that matches its first, if a bar follows that. So `[x|[y]]` is none.
fn quotation_length(text: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        depth += i32::from(*text.get(at)? == b'[') - i32::from(text[at] == b']');
        at += literal_length(&text[at..]).unwrap_or(1);
    }
    (text.get(at) == Some(&b'|')).then_some(at + 1)
}

/// The length of the string or character that the text starts with. Most languages write them as Stratego does.
fn literal_length(text: &[u8]) -> Option<usize> {
    match text {
        [b'\'', b'\\', _, b'\'', ..] => Some(4),
        [b'\'', b'"' | b'[' | b']', b'\'', ..] => Some(3),
        [b'"', ..] => {
            let mut at = 1;
            while *text.get(at).filter(|&&byte| byte != b'\n')? != b'"' {
                at += if text[at] == b'\\' { 2 } else { 1 };
            }
            Some(at + 1)
        }
        _ => None,
    }
}

/// Where the tag at the end of `before` starts, or the length of `before` if there is none.
fn tag_start(before: &str) -> usize {
    let is_in_tag = |character: char| character.is_ascii_alphanumeric() || "-_:*".contains(character);
    let trimmed = before.trim_end();
    let tag = trimmed[trimmed.trim_end_matches(is_in_tag).len()..].trim_start_matches([':', '-']);
    let is_tag = tag.starts_with(char::is_alphabetic) && !tag.ends_with([':', '-']) && !KEYWORDS.contains(&tag);
    if is_tag { trimmed.len() - tag.len() } else { before.len() }
}
