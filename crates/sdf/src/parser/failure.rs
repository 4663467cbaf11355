//! Syntax errors. Looking ahead ends parses before they reach the fault, so a text that fails is parsed again, without
//! looking ahead near that place.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::run::Run;
use super::stack::NodeId;
use crate::Grammar;
use crate::grammar::{Symbol, SymbolId};
use crate::table::TokenId;

/// How many bytes before the end of the first run the second stops looking ahead.
const MARGIN: usize = 32;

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

pub(super) struct Attempts {
    from: usize,
    expected: BTreeMap<usize, BTreeSet<SymbolId>>,
    /// The reach, the start and the token of the scan that got furthest.
    furthest: Option<(usize, usize, TokenId)>,
}

impl Attempts {
    pub fn near(offset: usize) -> Attempts {
        Attempts { from: offset.saturating_sub(MARGIN), expected: BTreeMap::new(), furthest: None }
    }
}

impl Run<'_> {
    #[inline]
    pub fn is_explaining(&self) -> bool {
        self.attempts.as_ref().is_some_and(|attempts| self.offset >= attempts.from)
    }

    #[cold]
    pub fn record_attempts(&mut self) {
        let (grammar, offset) = (self.shared.grammar, self.offset);
        let mut expected = BTreeSet::new();
        let mut furthest = None;
        for node in (self.first_node.0..self.work.stack.next_id().0).map(NodeId) {
            let (state, rules) = (self.work.stack.node(node).state, &self.table.rules);
            let kernel = &self.table.states[state].kernel;
            let roots = if kernel.is_empty() { &rules.contexts[self.root].rules[..] } else { &[] };
            let items = kernel.iter().copied().chain(roots.iter().map(|&rule| rules.rules[rule].first_item));
            let wanted = items.filter(|&item| !rules.rules[rules.items[item]].rejects);
            let next = wanted.filter_map(|item| rules.after_dot(item).first()).map(|&part| rules.symbol(part));
            next.for_each(|symbol| leading_symbols(grammar, symbol, &mut expected));
            for token in (0..self.table.rules.tokens.len() as u32).map(TokenId) {
                if self.table.after_token(state, token).is_some() {
                    let reach = self.scan(token, offset).reach;
                    furthest = furthest.max((reach > offset).then_some((reach, offset, token)));
                }
            }
        }
        if let Some(attempts) = &mut self.attempts {
            attempts.expected.insert(offset, expected);
            attempts.furthest = attempts.furthest.max(furthest);
        }
    }

    pub fn syntax_error(&mut self, text: &str) -> SyntaxError {
        let grammar = self.shared.grammar;
        let Attempts { mut expected, furthest, .. } = self.attempts.take().unwrap_or_else(|| Attempts::near(0));
        let ends: Vec<usize> = self.accepted.iter().map(|&tree| self.shared.forest.end(tree)).collect();
        let is_stuck_inside = |reach| expected.get(&reach).is_none_or(BTreeSet::is_empty) && !ends.contains(&reach);
        let inside =
            furthest.filter(|&(reach, start, _)| reach >= self.offset && reach > start && is_stuck_inside(reach));
        let (offset, place) = inside.map_or((self.offset, self.offset), |(reach, start, _)| (reach, start));
        let unfinished = inside.map(|(_, start, token)| Unfinished {
            start: text.floor_char_boundary(start),
            symbol: (Some(token) != self.table.layout).then(|| grammar.symbol_name(self.table.rules.tokens[token])),
            rejected: self.scan(token, start).rejected,
        });
        let symbols = expected.remove(&place).unwrap_or_default();
        let names: BTreeSet<(bool, String)> =
            symbols.iter().map(|&s| (grammar.is_literal(s), grammar.symbol_name(s))).collect();
        let offset = text.floor_char_boundary(offset);
        let expected = names.into_iter().map(|(_, name)| name).collect();
        SyntaxError {
            offset,
            found: text[offset..].chars().next(),
            expected,
            may_end: ends.contains(&place),
            unfinished,
            refusal: None,
        }
    }
}

/// What a symbol starts with, in words that the grammar's author used: no lists, groups or layout.
fn leading_symbols(grammar: &Grammar, symbol: SymbolId, leading: &mut BTreeSet<SymbolId>) {
    let bare = grammar.bare(symbol);
    match &grammar[bare] {
        Symbol::Optional(inner) => leading_symbols(grammar, *inner, leading),
        Symbol::List(list) => leading_symbols(grammar, list.element, leading),
        Symbol::Sequence(members) => members.iter().take(1).for_each(|&first| leading_symbols(grammar, first, leading)),
        Symbol::Alternative(members) => members.iter().for_each(|&member| leading_symbols(grammar, member, leading)),
        Symbol::Layout => {}
        _ => drop(leading.insert(bare)),
    }
}

impl SyntaxError {
    pub(super) fn refusing(text: &str, start: usize, refusal: Refusal) -> SyntaxError {
        let offset = text.floor_char_boundary(start);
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
            };
        }
        match self.found {
            Some(found) => write!(f, "character {found:?} unexpected"),
            None => f.write_str("eof unexpected"),
        }
    }
}
