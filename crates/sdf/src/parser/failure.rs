//! Syntax errors. Looking ahead ends parses before they reach the fault, so a text that fails is parsed again, without
//! looking ahead near that place.

use std::collections::BTreeSet;

use super::error::{SyntaxError, Unfinished};
use super::run::{ErrorTrace, Run};
use super::stack::NodeId;
use crate::Grammar;
use crate::grammar::{Symbol, SymbolId};
use crate::table::TokenId;

impl Run<'_> {
    #[inline]
    pub fn is_tracing_error(&self) -> bool {
        self.error_trace.as_ref().is_some_and(|error_trace| self.offset >= error_trace.from)
    }

    #[cold]
    pub fn record_expected(&mut self) {
        let (grammar, offset) = (self.environment.grammar, self.offset);
        let mut expected = BTreeSet::new();
        let mut furthest = None;
        for node in (self.first_node.0..self.buffers.stack.next_id().0).map(NodeId) {
            let (state, rules) = (self.buffers.stack.node(node).state, &self.table.rules);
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
        if let Some(error_trace) = &mut self.error_trace {
            error_trace.expected.insert(offset, expected);
            error_trace.furthest = error_trace.furthest.max(furthest);
        }
    }

    pub fn syntax_error(&mut self, text: &str) -> SyntaxError {
        let grammar = self.environment.grammar;
        let ErrorTrace { mut expected, furthest, .. } = self.error_trace.take().unwrap_or_else(|| ErrorTrace::near(0));
        let ends: Vec<usize> = self.accepted.iter().map(|&tree| self.environment.forest.end(tree)).collect();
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
