//! The parse tree that a term would have come from, less its layout.

use std::ops::Range;

use fxhash::FxHashSet;

use super::choose::{Choice, Chooser, Goal, ListSyntax};
use super::routes::{Slot, Step, Target};
use super::subject::Place;
use crate::grammar::{ProductionId, Symbol, SymbolId};

#[derive(Default)]
pub(super) struct Tree {
    /// In preorder. Injections have no node, unless they have a template.
    pub(super) nodes: Vec<Node>,
    pub(super) tokens: Vec<Token>,
    /// The tokens, with nothing between them.
    pub(super) text: Vec<u8>,
    /// The symbols with follow restrictions that end at a token, by its index, in order.
    pub(super) restricted: Vec<(usize, SymbolId)>,
    pub(super) final_layout: Layout,
    /// The subterms that no production gives. Each has one made-up token.
    pub(super) unprintable: Vec<Goal>,
}

pub(super) struct Node {
    pub(super) kind: Kind,
    /// The symbol that the parent has in this position.
    pub(super) symbol: SymbolId,
    /// Set on the outermost node of each subterm.
    pub(super) slot: Option<Slot>,
    /// Of the subterm that this is, or is a literal of.
    pub(super) place: Place,
    /// Whether this is the outermost node of a subterm that could have a bracket and has none.
    pub(super) can_bracket: bool,
    pub(super) tokens: Range<usize>,
    /// The index of the first node that is not below this one.
    end: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Literal,
    /// A token that comes from the term.
    Lexeme,
    List(SymbolId),
    Phrase(ProductionId),
    Bracket(ProductionId),
    MissingBracket,
}

pub(super) struct Token {
    pub(super) text: Range<usize>,
    pub(super) symbol: SymbolId,
    pub(super) place: Place,
    pub(super) layout_before: Layout,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layout {
    #[default]
    Forbidden,
    Allowed,
    Required,
}

impl Tree {
    /// Brackets go where priorities need them, and at the `bracketed` places.
    pub(super) fn derive(chooser: &mut Chooser, root: Goal, bracketed: &FxHashSet<Place>) -> Tree {
        let mut builder = Builder { chooser, tree: Tree::default(), waiting: vec![Task::Derive(root)] };
        while let Some(task) = builder.waiting.pop() {
            stratego_term::work::spend(1);
            match task {
                Task::Derive(goal) => match builder.chooser.choose(goal, bracketed.contains(&goal.piece.place)) {
                    Some(choice) => builder.expand(goal, &choice),
                    None => builder.unprintable_leaf(goal),
                },
                Task::Fixed(symbol, place) => builder.fixed(symbol, place),
                Task::Close(node) => builder.close(node),
                Task::Restrict(symbol) => builder.restrict(symbol),
            }
        }
        builder.tree
    }

    /// Those of a production are its symbols, less layout.
    pub(super) fn children(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        let inside = move |child: usize| (child < self.nodes[node].end).then_some(child);
        std::iter::successors(inside(node + 1), move |&child| inside(self.nodes[child].end))
    }

    /// The children that have tokens.
    pub(super) fn parts(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        self.children(node).filter(|&child| !self.nodes[child].tokens.is_empty())
    }

    pub(super) fn token_text(&self, token: usize) -> &[u8] {
        &self.text[self.tokens[token].text.clone()]
    }

    /// For each node, the lowest node with the same tokens.
    pub(super) fn cores(&self) -> Vec<usize> {
        let mut cores: Vec<usize> = (0..self.nodes.len()).collect();
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let same = self.parts(index).next().filter(|&part| self.nodes[part].tokens == node.tokens);
            cores[index] = same.map_or(index, |part| cores[part]);
        }
        cores
    }
}

struct Builder<'b, 'a> {
    chooser: &'b mut Chooser<'a>,
    /// Until the end, its `final_layout` is what may follow the last token so far.
    tree: Tree,
    waiting: Vec<Task>,
}

enum Task {
    Derive(Goal),
    /// A literal or layout.
    Fixed(SymbolId, Place),
    Close(usize),
    Restrict(SymbolId),
}

impl Builder<'_, '_> {
    fn expand(&mut self, goal: Goal, choice: &Choice) {
        let (grammar, place) = (self.chooser.grammar, goal.piece.place);
        let outermost = self.tree.nodes.len();
        let outer_symbol = self.chooser.routes.symbol(goal.slot);
        let mut symbol = outer_symbol;
        for &step in &choice.route.steps {
            let (Step::Through(production, position) | Step::Bracket(production, position)) = step else {
                self.open(Kind::MissingBracket, symbol, place);
                continue;
            };
            self.restrict_later(symbol);
            let symbols = &grammar[production].symbols;
            if symbols.len() > 1 || grammar[production].attributes.template.is_some() {
                let kind = if matches!(step, Step::Bracket(..)) { Kind::Bracket } else { Kind::Phrase };
                self.open(kind(production), symbol, place);
                self.waiting.extend(symbols[position + 1..].iter().rev().map(|&after| Task::Fixed(after, place)));
                symbols[..position].iter().for_each(|&before| self.fixed(before, place));
            }
            symbol = symbols[position];
        }
        self.restrict_later(symbol);
        let mut children = choice.children.iter().rev().peekable();
        match choice.route.target {
            Target::Token(token) => {
                self.open(if grammar.is_literal(token) { Kind::Literal } else { Kind::Lexeme }, symbol, place);
                self.token(&self.chooser.token_text(goal.piece, token).unwrap_or_default(), token, place);
            }
            Target::Production(production) => {
                self.open(Kind::Phrase(production), symbol, place);
                for (position, &part) in grammar[production].symbols.iter().enumerate().rev() {
                    let child = children.next_if(|child| child.0 == position);
                    self.waiting.push(child.map_or(Task::Fixed(part, place), |child| Task::Derive(child.1)));
                }
            }
            Target::List(list) => {
                self.open(Kind::List(list), symbol, place);
                let between = ListSyntax::of(grammar, list).map(|syntax| (syntax.between, syntax.kept_separator));
                let (between, kept) = between.unwrap_or_default();
                while let Some(&(index, element)) = children.next() {
                    self.waiting.push(Task::Derive(element));
                    for &part in between.iter().rev().filter(|_| index > 0) {
                        let separator = children.next_if(|_| Some(part) == kept);
                        self.waiting.push(separator.map_or(Task::Fixed(part, place), |child| Task::Derive(child.1)));
                    }
                }
            }
        }
        let can_bracket = self.chooser.routes.routes_from(goal.slot).can_bracket(choice.route.target);
        let node = &mut self.tree.nodes[outermost];
        (node.symbol, node.slot) = (outer_symbol, Some(goal.slot));
        node.can_bracket = can_bracket && !choice.route.is_bracketed;
    }

    fn unprintable_leaf(&mut self, goal: Goal) {
        let symbol = self.chooser.routes.symbol(goal.slot);
        self.open(Kind::Lexeme, symbol, goal.piece.place);
        self.token(b"?", symbol, goal.piece.place);
        self.tree.unprintable.push(goal);
    }

    fn fixed(&mut self, symbol: SymbolId, place: Place) {
        let grammar = self.chooser.grammar;
        if let Symbol::Literal(text) | Symbol::AnyCaseLiteral(text) = &grammar[symbol] {
            let node = self.push(Kind::Literal, symbol, place);
            self.token(text, symbol, place);
            self.restrict(symbol);
            self.close(node);
        } else {
            let optional = matches!(grammar[grammar.bare(symbol)], Symbol::Optional(_));
            let layout = if optional { Layout::Allowed } else { Layout::Required };
            self.tree.final_layout = self.tree.final_layout.max(layout);
        }
    }

    fn token(&mut self, text: &[u8], symbol: SymbolId, place: Place) {
        if !text.is_empty() {
            let tree = &mut self.tree;
            let (range, layout_before) = (tree.text.len()..tree.text.len() + text.len(), tree.final_layout);
            tree.tokens.push(Token { text: range, symbol, place, layout_before });
            tree.text.extend_from_slice(text);
            tree.final_layout = Layout::Forbidden;
        }
    }

    fn open(&mut self, kind: Kind, symbol: SymbolId, place: Place) {
        let node = self.push(kind, symbol, place);
        self.waiting.push(Task::Close(node));
    }

    fn push(&mut self, kind: Kind, symbol: SymbolId, place: Place) -> usize {
        let tokens = self.tree.tokens.len()..0;
        self.tree.nodes.push(Node { kind, symbol, slot: None, place, can_bracket: false, tokens, end: 0 });
        self.tree.nodes.len() - 1
    }

    fn close(&mut self, node: usize) {
        self.tree.nodes[node].end = self.tree.nodes.len();
        self.tree.nodes[node].tokens.end = self.tree.tokens.len();
    }

    fn restrict_later(&mut self, symbol: SymbolId) {
        if !self.chooser.grammar.restrictions_of(symbol).is_empty() {
            self.waiting.push(Task::Restrict(symbol));
        }
    }

    /// What follows a symbol that ends in layout is not a matter of spacing.
    fn restrict(&mut self, symbol: SymbolId) {
        if self.tree.final_layout == Layout::Forbidden && !self.chooser.grammar.restrictions_of(symbol).is_empty() {
            self.tree.restricted.extend(self.tree.tokens.len().checked_sub(1).map(|token| (token, symbol)));
        }
    }
}
