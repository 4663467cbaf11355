//! Where blanks, line breaks and indentation would look right. These are wishes, guessed from the shape of each
//! production; [`super::spacing`] grants those that the grammar allows.
//!
//! The lowest node that holds two neighbouring tokens decides the gap between them.

mod phrase;
mod words;

use std::ops::Range;

use fxhash::FxHashMap;

use super::choose::ListSyntax;
use super::tree::{Kind, Tree};
use crate::grammar::{Grammar, Symbol, SymbolId};
use words::{CONTINUING_KEYWORDS, CONTROL_KEYWORDS, DEFINERS, is_keyword, is_one_of};

pub(super) struct Style {
    /// Before each token.
    pub(super) gaps: Vec<Gap>,
    /// How the level of indentation changes at each token.
    pub(super) indent_changes: Vec<i32>,
}

#[derive(Clone, Default)]
pub(super) struct Gap {
    /// No blank, if the line goes on.
    pub(super) is_tight: bool,
    pub(super) line: Line,
}

#[derive(Clone, Default, PartialEq)]
pub(super) enum Line {
    #[default]
    Never,
    /// Breaks if these tokens do not fit on one line.
    Unless(Range<usize>),
    Always,
    /// Between two items of a block, which are these tokens: an empty line, if either takes several lines and they
    /// are not indented or one is a declaration.
    Items {
        both: Range<usize>,
        has_declaration: bool,
    },
}

impl Style {
    pub(super) fn of(grammar: &Grammar, tree: &Tree) -> Style {
        let style =
            Style { gaps: vec![Gap::default(); tree.tokens.len()], indent_changes: vec![0; tree.tokens.len() + 1] };
        let (cores, blocks) = (tree.cores(), vec![false; tree.nodes.len()]);
        let mut builder = StyleBuilder { grammar, tree, style, cores, blocks, inherited: FxHashMap::default() };
        for node in (0..tree.nodes.len()).rev() {
            builder.blocks[node] = builder.find_block(node);
        }
        for (index, node) in tree.nodes.iter().enumerate() {
            match (node.kind, builder.inherited.remove(&index)) {
                (_, Some(Inherited::Done)) => {}
                _ if builder.cores[index] != index || node.tokens.len() < 2 => {}
                (Kind::List(symbol), role) => builder.list(index, symbol, role),
                (_, Some(Inherited::Group(group))) => builder.phrase(index, group),
                _ => builder.phrase(index, node.tokens.clone()),
            }
        }
        builder.style
    }
}

struct StyleBuilder<'a> {
    grammar: &'a Grammar,
    tree: &'a Tree,
    style: Style,
    cores: Vec<usize>,
    /// Whether a node's parts each want a line.
    blocks: Vec<bool>,
    inherited: FxHashMap<usize, Inherited>,
}

/// What a node's parent has decided for it.
enum Inherited {
    /// Its parts were styled as the parent's own.
    Done,
    /// It breaks when these tokens do, and is indented already.
    Group(Range<usize>),
    /// It is a block, whatever its items look like.
    Block,
}

impl<'a> StyleBuilder<'a> {
    fn list(&mut self, node: usize, symbol: SymbolId, role: Option<Inherited>) {
        let tokens = self.tokens(node);
        let parts: Vec<usize> = self.tree.parts(node).collect();
        let is_separator = |part: usize| self.tree.nodes[part].slot.is_none();
        let elements: Vec<usize> = parts.iter().copied().filter(|&part| !is_separator(part)).collect();
        let separator = self.separator(symbol);
        let is_block = role.as_ref().map_or(self.blocks[node], |role| matches!(role, Inherited::Block));
        let is_path = is_one_of(separator, ". :: /") && !is_block;
        let fills = elements.iter().all(|&element| self.tokens(element).len() == 1);
        for pair in elements.windows(2) {
            let (previous, next) = (self.tokens(pair[0]), self.tokens(pair[1]));
            let continues = is_one_of(self.first_literal(pair[1]), CONTINUING_KEYWORDS);
            let line = match &role {
                _ if continues && self.text_at_end(pair[0]) == b"}" => Line::Never,
                _ if is_block => {
                    let has_declaration = pair.iter().any(|&element| self.is_declaration(element));
                    Line::Items { both: previous.start..next.end, has_declaration }
                }
                _ if is_path => Line::Never,
                _ if fills || separator.is_empty() => Line::Unless(previous.end - 1..next.end),
                Some(Inherited::Group(group)) => Line::Unless(group.clone()),
                _ => Line::Unless(tokens.clone()),
            };
            let trails = is_one_of(separator, ", ; .") || is_path;
            if previous.end < next.start {
                self.style.gaps[previous.end].is_tight = trails;
            }
            // A separator such as `|` or `and` starts the line.
            self.style.gaps[if trails { next.start } else { previous.end }] = Gap { is_tight: is_path, line };
        }
        if !is_block && role.is_none() {
            self.indent(self.tokens(parts[0]).end..tokens.end);
        }
    }

    fn find_block(&self, node: usize) -> bool {
        let mut parts = self.tree.parts(node);
        match self.tree.nodes[node].kind {
            Kind::List(symbol) => {
                let is_all = self.tokens(node).len() == self.tree.tokens.len();
                match self.separator(symbol) {
                    b";" => parts.clone().nth(1).is_some() || parts.any(|part| self.text_at_end(part) == b"}"),
                    b"" => parts.any(|part| self.is_statement(part) || is_all && self.tokens(part).len() > 1),
                    b"|" => parts.any(|part| self.has_literal(self.cores[part], DEFINERS)),
                    _ => false,
                }
            }
            _ if self.cores[node] != node => parts.any(|part| self.blocks[part]),
            _ => match parts.collect::<Vec<_>>()[..] {
                [left, middle, right] if self.literal(middle) == Some(b";") => {
                    self.literal(left).is_none() && self.literal(right).is_none()
                }
                ref parts => !parts.is_empty() && parts.iter().all(|&part| self.blocks[part]),
            },
        }
    }

    fn is_statement(&self, node: usize) -> bool {
        let (core, first) = (self.cores[node], self.first_literal(node));
        let is_enclosed = words::closer_of(first).is_some();
        self.tokens(node).len() > 1
            && (self.blocks[node]
                || is_keyword(first)
                || first == b"|"
                || is_one_of(self.text_at_end(node), "; .")
                || self.text_at_end(node) == b"}" && !is_enclosed
                || !is_enclosed && (self.has_literal(core, DEFINERS) || self.has_literal(core, ":")))
    }

    fn is_declaration(&self, node: usize) -> bool {
        let first = self.first_literal(node);
        self.text_at_end(node) == b"}" && first != b"{" && !is_one_of(first, CONTROL_KEYWORDS) && first != b"default"
    }

    fn has_literal(&self, node: usize, words: &str) -> bool {
        self.tree.parts(node).any(|part| self.literal(part).is_some_and(|literal| is_one_of(literal, words)))
    }

    fn separator(&self, list: SymbolId) -> &'a [u8] {
        let between = ListSyntax::of(self.grammar, list).map_or(&[][..], |syntax| syntax.between);
        let text = between.iter().find_map(|&symbol| match &self.grammar[symbol] {
            Symbol::Literal(text) | Symbol::AnyCaseLiteral(text) => Some(&text[..]),
            _ => None,
        });
        text.unwrap_or_default()
    }

    /// The node's text, if it is one literal.
    fn literal(&self, node: usize) -> Option<&'a [u8]> {
        (self.tree.nodes[self.cores[node]].kind == Kind::Literal).then(|| self.first_literal(node))
    }

    /// Empty if the node starts with another kind of token.
    fn first_literal(&self, node: usize) -> &'a [u8] {
        self.literal_at(self.tokens(node).start)
    }

    fn text_at_end(&self, node: usize) -> &'a [u8] {
        self.literal_at(self.tokens(node).end - 1)
    }

    fn literal_at(&self, token: usize) -> &'a [u8] {
        if self.grammar.is_literal(self.tree.tokens[token].symbol) { self.tree.token_text(token) } else { b"" }
    }

    fn tokens(&self, node: usize) -> Range<usize> {
        self.tree.nodes[node].tokens.clone()
    }

    fn indent(&mut self, tokens: Range<usize>) {
        self.style.indent_changes[tokens.start] += 1;
        self.style.indent_changes[tokens.end] -= 1;
    }
}
