//! The parser's view of the text: which tokens are where.

use std::ops::Range;

use super::Filters;
use super::run::{Run, Shared};
use crate::grammar::{Symbol, SymbolId};
use crate::table::{RuleId, Scan, StateId, Table, TokenId, TokenSet};
use crate::tree::{Child, Phrase};

/// For each token, the last place where it was looked for, and the result.
#[derive(Default)]
pub(super) struct Scans(Vec<(usize, Scan)>);

const NOWHERE: usize = usize::MAX;

impl Scans {
    pub fn reset(&mut self, tokens: usize) {
        self.0.resize_with(tokens, Default::default);
        self.0.iter_mut().for_each(|(start, _)| *start = NOWHERE);
    }

    #[inline]
    fn at(&mut self, token: TokenId, table: &Table, start: usize, shared: &mut Shared) -> &Scan {
        let (scanned_at, scan) = &mut self.0[token];
        if *scanned_at != start {
            *scanned_at = start;
            shared.scan(table.rules.tokens[token], start, scan);
        }
        scan
    }
}

impl Run<'_> {
    #[inline]
    pub fn scan(&mut self, token: TokenId, start: usize) -> &Scan {
        self.work.scans.at(token, self.table, start, &mut self.shared)
    }

    #[inline]
    pub fn may_be_empty(&mut self, token: TokenId, offset: usize) -> bool {
        self.scan(token, offset).ends.first().is_some_and(|&(end, _)| end as usize == offset)
    }

    /// An ambiguous token is parsed, so that the filters see its readings.
    #[inline]
    pub fn token_child(&mut self, token: TokenId, span: Range<usize>, is_ambiguous: bool) -> Child {
        let child = Child::token(span.end);
        if !is_ambiguous || Some(token) == self.table.layout {
            return child;
        }
        let phrase = Phrase { child, symbol: self.table.rules.tokens[token], start: span.start };
        *self.work.derivations.tokens.entry(phrase).or_insert_with(|| self.shared.expand(phrase).child)
    }

    #[inline]
    pub fn may_continue(&mut self, state: StateId) -> bool {
        let is_explaining = self.is_explaining();
        let state = &self.table.states[state];
        let mut ahead = Ahead { table: self.table, scans: &mut self.work.scans, shared: &mut self.shared };
        !state.edges.is_empty()
            && (is_explaining || state.continuing.as_ref().is_none_or(|set| ahead.has(set, self.offset)))
    }

    #[inline]
    pub fn may_follow(&mut self, rule: RuleId) -> bool {
        let is_explaining = self.is_explaining();
        let mut ahead = Ahead { table: self.table, scans: &mut self.work.scans, shared: &mut self.shared };
        if !is_explaining && self.table.follow(rule).is_some_and(|set| !ahead.has(set, self.offset)) {
            return false;
        }
        let is_restricted = self.shared.is_restricted(self.table.rules.rules[rule].result, self.offset);
        if is_restricted {
            self.work.dead_ends.rule_out();
        }
        !is_restricted
    }
}

struct Ahead<'r, 'a> {
    table: &'r Table,
    scans: &'r mut Scans,
    shared: &'r mut Shared<'a>,
}

impl Ahead<'_, '_> {
    #[inline]
    fn has(&mut self, set: &TokenSet, offset: usize) -> bool {
        if let Some(layout) = self.table.layout {
            for index in 0..self.scan(layout, offset).ends.len() {
                let end = self.scans.0[layout].1.ends[index].0 as usize;
                if self.has_at(&set.after_layout, end) {
                    return true;
                }
            }
        }
        self.has_at(&set.at_once, offset)
    }

    #[inline]
    fn has_at(&mut self, tokens: &fixedbitset::FixedBitSet, offset: usize) -> bool {
        let table = self.table;
        let rest = &self.shared.input[offset..];
        if rest.is_empty() {
            return tokens.contains(table.rules.tokens.len());
        }
        table
            .candidates
            .at(rest)
            .iter()
            .any(|&token| tokens.contains(token.0 as usize) && self.scan(token, offset).passes(offset))
    }

    #[inline]
    fn scan(&mut self, token: TokenId, start: usize) -> &Scan {
        self.scans.at(token, self.table, start, self.shared)
    }
}

impl Shared<'_> {
    #[inline]
    pub fn is_restricted(&self, symbol: SymbolId, offset: usize) -> bool {
        crate::grammar::any_follows(self.grammar.restrictions_of(symbol), self.input, offset)
    }

    fn scan(&mut self, token: SymbolId, start: usize, scan: &mut Scan) {
        if !self.scanner.scan((self.grammar, self.lexicon), token, self.input, start, scan) {
            self.parse_irregular(token, start, scan);
        }
    }

    /// Only layout can be irregular and yet a token, and its tree is not kept.
    #[cold]
    fn parse_irregular(&mut self, token: SymbolId, start: usize, scan: &mut Scan) {
        let Shared { grammar, lexicon, input, scanner, forest, fine: Some(fine), .. } = self else { return };
        forest.scratch(|forest| {
            let shared = Shared { grammar, lexicon, filters: Filters::NONE, input, scanner, forest, fine: None };
            let mut run = fine.start(shared, fine.table.rules.roots[&token], start);
            run.up_to(input.len());
            scan.ends = run.accepted.iter().map(|&tree| (run.shared.forest.end(tree) as u32, false)).collect();
            scan.reach = run.offset;
        });
    }

    /// Gives a token its tree. Anything else, and a single byte of a class, stays as it is.
    pub fn expand(&mut self, phrase: Phrase) -> Phrase {
        let Shared { grammar, lexicon, filters, input, scanner, forest, fine: Some(fine) } = self else {
            return phrase;
        };
        if !phrase.child.is_token() || matches!(grammar[phrase.symbol], Symbol::Class(_)) {
            return phrase;
        }
        let end = forest.end(phrase.child);
        let shared = Shared { grammar, lexicon, filters: *filters, input, scanner, forest, fine: None };
        let mut run = fine.start(shared, fine.table.rules.roots[&phrase.symbol], phrase.start);
        run.up_to(end);
        let tree = run.accepted.last().filter(|&&tree| run.shared.forest.end(tree) == end);
        tree.map_or(phrase, |&child| Phrase { child, ..phrase })
    }
}
