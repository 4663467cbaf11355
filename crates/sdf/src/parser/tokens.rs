//! The parser's view of the text: which tokens are where.

use std::ops::Range;

use super::caches::Scans;
use super::options::Filters;
use super::run::{Environment, Run};
use crate::grammar::{Symbol, SymbolId};
use crate::table::{RuleId, Scan, StateId, Table, TokenId, TokenSet};
use crate::tree::{Child, Phrase};

impl Run<'_> {
    #[inline]
    pub fn scan(&mut self, token: TokenId, start: usize) -> &Scan {
        self.buffers.scans.at(token, start, |scan| self.environment.scan(self.table.rules.tokens[token], start, scan))
    }

    #[inline]
    pub fn may_be_empty(&mut self, token: TokenId, offset: usize) -> bool {
        self.scan(token, offset).ends.first().is_some_and(|&(end, _)| end as usize == offset)
    }

    #[inline]
    pub fn token_child(&mut self, token: TokenId, span: Range<usize>, is_ambiguous: bool) -> Child {
        if is_ambiguous { self.ambiguous_token(token, span) } else { Child::token(span.end) }
    }

    /// It is parsed, so that the filters see its readings, unless those cannot show in the term.
    fn ambiguous_token(&mut self, token: TokenId, span: Range<usize>) -> Child {
        let phrase =
            Phrase { child: Child::token(span.end), symbol: self.table.rules.tokens[token], start: span.start };
        if Some(token) == self.table.layout || self.environment.grammar.is_sdf3_lexical(phrase.symbol) {
            return phrase.child;
        }
        *self.buffers.derivations.tokens.entry(phrase).or_insert_with(|| self.environment.expand(phrase).child)
    }

    #[inline]
    pub fn may_continue(&mut self, state: StateId) -> bool {
        let is_tracing_error = self.is_tracing_error();
        let state = &self.table.states[state];
        let mut ahead =
            Lookahead { table: self.table, scans: &mut self.buffers.scans, environment: &mut self.environment };
        !state.edges.is_empty()
            && (is_tracing_error || state.continuing.as_ref().is_none_or(|set| ahead.has(set, self.offset)))
    }

    #[inline]
    pub fn may_follow(&mut self, rule: RuleId) -> bool {
        let is_tracing_error = self.is_tracing_error();
        let mut ahead =
            Lookahead { table: self.table, scans: &mut self.buffers.scans, environment: &mut self.environment };
        if !is_tracing_error && self.table.follow(rule).is_some_and(|set| !ahead.has(set, self.offset)) {
            return false;
        }
        let is_restricted = self.environment.is_restricted(self.table.rules.rules[rule].result, self.offset);
        if is_restricted {
            self.buffers.dead_ends.note_progress();
        }
        !is_restricted
    }
}

struct Lookahead<'r, 'a> {
    table: &'r Table,
    scans: &'r mut Scans,
    environment: &'r mut Environment<'a>,
}

impl Lookahead<'_, '_> {
    #[inline]
    fn has(&mut self, set: &TokenSet, offset: usize) -> bool {
        if let Some(layout) = self.table.layout {
            for index in 0..self.scan(layout, offset).ends.len() {
                let end = self.scans.latest(layout).ends[index].0 as usize;
                if self.has_at(&set.after_layout, end) {
                    return true;
                }
            }
        }
        self.has_at(&set.immediate, offset)
    }

    #[inline]
    fn has_at(&mut self, tokens: &fixedbitset::FixedBitSet, offset: usize) -> bool {
        let table = self.table;
        let rest = &self.environment.input[offset..];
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
        self.scans.at(token, start, |scan| self.environment.scan(self.table.rules.tokens[token], start, scan))
    }
}

impl Environment<'_> {
    #[inline]
    pub fn is_restricted(&self, symbol: SymbolId, offset: usize) -> bool {
        crate::grammar::any_follows(self.grammar.restrictions_of(symbol), self.input, offset)
    }

    fn scan(&mut self, token: SymbolId, start: usize, scan: &mut Scan) {
        if !self.scanner.scan((self.grammar, self.analysis), token, self.input, start, scan) {
            self.parse_irregular(token, start, scan);
        }
    }

    /// Only layout can be irregular and yet a token, and its tree is not kept.
    #[cold]
    fn parse_irregular(&mut self, token: SymbolId, start: usize, scan: &mut Scan) {
        let Environment { grammar, analysis, input, scanner, forest, byte_engine: Some(byte_engine), .. } = self else {
            return;
        };
        forest.scratch(|forest| {
            let environment =
                Environment { grammar, analysis, filters: Filters::NONE, input, scanner, forest, byte_engine: None };
            let mut run = byte_engine.start(environment, byte_engine.table.rules.roots[&token], start);
            run.up_to(input.len());
            scan.ends = run.accepted.iter().map(|&tree| (run.environment.forest.end(tree) as u32, false)).collect();
            scan.reach = run.offset;
        });
    }

    /// Gives a token its tree. Anything else, and a single byte of a class, stays as it is.
    pub fn expand(&mut self, phrase: Phrase) -> Phrase {
        let Environment { grammar, analysis, filters, input, scanner, forest, byte_engine: Some(byte_engine) } = self
        else {
            return phrase;
        };
        if !phrase.child.is_token() || matches!(grammar[phrase.symbol], Symbol::Class(_)) {
            return phrase;
        }
        let end = forest.end(phrase.child);
        let environment =
            Environment { grammar, analysis, filters: *filters, input, scanner, forest, byte_engine: None };
        let mut run = byte_engine.start(environment, byte_engine.table.rules.roots[&phrase.symbol], phrase.start);
        run.up_to(end);
        let tree = run.accepted.last().filter(|&&tree| run.environment.forest.end(tree) == end);
        tree.map_or(phrase, |&child| Phrase { child, ..phrase })
    }
}
