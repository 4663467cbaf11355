//! Which separators the grammar allows between two tokens.

use super::lexical::{Automaton, TokenAutomata};
use super::style::{Gap, Line};
use super::tree::{Layout, Tree};
use crate::grammar::{Grammar, Lookahead, Symbol};

pub(super) struct Spacing<'g> {
    grammar: &'g Grammar,
    automata: TokenAutomata<'g>,
    literals: Automaton,
    layout: Automaton,
    /// A blank, or else another byte that is layout.
    pub(super) blank: Option<u8>,
    has_newline: bool,
}

/// Whether to leave out a blank where that looks better and seems safe.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Density {
    Tight,
    Loose,
}

impl<'g> Spacing<'g> {
    pub(super) fn new(grammar: &'g Grammar) -> Spacing<'g> {
        let literals = Automaton::new(grammar, grammar.symbol_ids().filter(|&symbol| grammar.is_literal(symbol)));
        let is_layout = |&symbol: &_| grammar[grammar.bare(symbol)] == Symbol::Layout;
        let mut layout = Automaton::new(grammar, grammar.symbol_ids().filter(is_layout));
        let blank = b" \t\n".iter().copied().find(|&byte| layout.accepts(&[byte]));
        let has_newline = layout.accepts(b"\n");
        Spacing { grammar, automata: TokenAutomata::new(grammar), literals, layout, blank, has_newline }
    }

    /// Changes the wishes that the grammar does not allow, or that would run two tokens together.
    pub(super) fn enforce(&mut self, tree: &Tree, gaps: &mut [Gap], density: Density) {
        let mut restricted = &tree.restricted[..];
        let mut restrictions: Vec<&Lookahead> = Vec::new();
        // Backwards, so that it is known how far the text after a gap runs without a blank.
        let mut run_end = tree.text.len();
        for (index, gap) in gaps.iter_mut().enumerate().skip(1).rev() {
            restrictions.clear();
            while let [rest @ .., (token, symbol)] = restricted
                && *token >= index - 1
            {
                restrictions.extend(self.grammar.restrictions_of(*symbol).iter().filter(|_| *token == index - 1));
                restricted = rest;
            }
            let (left, right) = (&tree.tokens[index - 1], &tree.tokens[index]);
            let following = &tree.text[right.text.start..run_end.min(right.text.start + LOOK_AHEAD)];
            let permits = |separator: &[u8]| {
                restrictions.is_empty() || {
                    let text = [separator, following].concat();
                    !restrictions.iter().any(|lookahead| starts_with(&text, lookahead))
                }
            };
            let may_blank = self.blank.is_some_and(|blank| permits(&[blank]));
            let may_break = self.has_newline && permits(b"\n");
            let touches_space = [tree.text[left.text.end - 1], following[0]].iter().any(u8::is_ascii_whitespace);
            let wants_tight = gap.is_tight && density == Density::Tight || touches_space;
            let joined = &tree.text[left.text.start..right.text.start + following.len()];
            gap.is_tight = match right.layout_before {
                Layout::Forbidden => true,
                Layout::Required => false,
                Layout::Allowed if !may_blank && !may_break => true,
                Layout::Allowed => (wants_tight || !may_blank) && permits(b"") && !self.runs_on(tree, index, joined),
            };
            if right.layout_before == Layout::Forbidden || !may_break || touches_space {
                gap.line = Line::Never;
            } else if !gap.is_tight && !may_blank {
                gap.line = Line::Always;
            }
            if !gap.is_tight {
                run_end = right.text.start;
            }
        }
    }

    pub(super) fn allows_final_newline(&self, tree: &Tree) -> bool {
        let last = tree.restricted.iter().rev().take_while(|(token, _)| token + 1 == tree.tokens.len());
        let mut restrictions = last.flat_map(|&(_, symbol)| self.grammar.restrictions_of(symbol));
        self.has_newline && tree.final_layout != Layout::Forbidden && !restrictions.any(|next| starts_with(b"\n", next))
    }

    /// Whether a longer token, or a comment, could start where the token before the gap does.
    fn runs_on(&mut self, tree: &Tree, gap: usize, joined: &[u8]) -> bool {
        let (left, right) = (&tree.tokens[gap - 1], &tree.tokens[gap]);
        let length = left.text.len();
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        let is_longer = |automaton: &mut Automaton| automaton.longest_match(joined).is_some_and(|end| end > length);
        is_word(joined[length - 1]) && is_word(joined[length])
            || is_longer(&mut self.literals)
            || [left.symbol, right.symbol].into_iter().any(|symbol| is_longer(self.automata.of(symbol)))
            || !joined[0].is_ascii_whitespace() && self.layout.may_start(&joined[..=length])
    }
}

/// How many bytes after a gap are examined.
const LOOK_AHEAD: usize = 32;

fn starts_with(text: &[u8], lookahead: &Lookahead) -> bool {
    lookahead.len() <= text.len() && lookahead.iter().zip(text).all(|(class, &byte)| class.contains(byte))
}
