//! Brackets against the two common ambiguities that priorities leave.
//!
//! - An operator could also apply within an operand that is open towards it: `-a + b` with no priority between them.
//! - A production's tail could also belong to a shorter one inside it: the dangling `else`.
//!
//! The other reading has another production at the top, so `prefer` and `avoid` there can make a bracket needless.

use fxhash::{FxHashMap, FxHashSet};

use super::routes::Routes;
use super::subject::Place;
use super::tree::{Kind, Tree};
use crate::grammar::{Grammar, Origin, ProductionId, SymbolId};

pub(super) fn places_to_bracket(grammar: &Grammar, routes: &mut Routes, tree: &Tree) -> FxHashSet<Place> {
    let extensions = extensions(grammar);
    let mut search = Search { grammar, routes, tree, cores: tree.cores(), extensions, places: FxHashSet::default() };
    // Inner brackets first: they close the edges that outer operators would look along.
    for (node, phrase) in tree.nodes.iter().enumerate().rev() {
        if let Kind::Phrase(production) = phrase.kind {
            search.operator(node, production);
            search.dangling(node, production);
        }
    }
    search.places
}

struct Search<'s, 'g> {
    grammar: &'s Grammar,
    routes: &'s mut Routes<'g>,
    tree: &'s Tree,
    cores: Vec<usize>,
    /// Listed under both of its productions.
    extensions: FxHashMap<ProductionId, Vec<Extension>>,
    places: FxHashSet<Place>,
}

/// `long` is `short`, then `next`, then perhaps more.
#[derive(Clone, Copy)]
struct Extension {
    short: ProductionId,
    long: ProductionId,
    next: SymbolId,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

impl Search<'_, '_> {
    fn operator(&mut self, node: usize, production: ProductionId) {
        let (tree, symbols) = (self.tree, &self.grammar[production].symbols);
        for (side, facing, symbol) in
            [(Side::Left, Side::Right, symbols.first()), (Side::Right, Side::Left, symbols.last())]
        {
            let Some(operand) = self.outermost_part(node, side) else { continue };
            let (Some(slot), Some(top)) = (tree.nodes[operand].slot, self.production(operand)) else { continue };
            let is_operand = symbol == Some(&tree.nodes[operand].symbol) && self.cores[node] == node;
            if !is_operand || self.rank_wins(production, top) {
                continue;
            }
            let edge = self.edge(operand, facing, None);
            let captures = |&inner: &usize| {
                let (moved, inner, operand) = (self.production(inner), &tree.nodes[inner], &tree.nodes[operand]);
                inner.tokens != operand.tokens
                    && inner.slot.is_some_and(|inner_slot| self.routes.admits(inner_slot, production))
                    && (inner.symbol == operand.symbol || moved.is_some_and(|moved| self.routes.admits(slot, moved)))
            };
            if let Some(depth) = edge.iter().position(captures) {
                self.bracket_one_of(&edge[..depth]);
            }
        }
    }

    fn dangling(&mut self, node: usize, production: ProductionId) {
        for outer in self.extensions.get(&production).cloned().unwrap_or_default() {
            let is_long = production == outer.long;
            let rival = if is_long { outer.short } else { outer.long };
            let Some(branch) = self.branch(node, outer).filter(|_| !self.rank_wins(production, rival)) else {
                continue;
            };
            // Below another of the same short production, the search has been made already.
            let mut edge = self.edge(branch, Side::Right, (!is_long).then_some(production));
            edge.pop_if(|last| self.is_closed(*last));
            // The inner production that would give up the tail, or take it, and what it would then be.
            let found = edge.iter().enumerate().find_map(|(depth, &inner)| {
                let Kind::Phrase(inner) = self.tree.nodes[inner].kind else { return None };
                let mut pairs = self.extensions.get(&inner)?.iter().filter(|pair| pair.next == outer.next);
                let pair = pairs.find(|pair| inner == if is_long { pair.short } else { pair.long })?;
                Some((depth, if is_long { pair.long } else { pair.short }))
            });
            let Some((depth, changed)) = found else { continue };
            let top = if self.cores[branch] == edge[depth] { Some(changed) } else { self.production(branch) };
            let outside = self.routes.free_slot(self.grammar[rival].result);
            let slot = self.routes.slot_below(outside, rival, self.grammar[outer.short].symbols.len() - 1);
            if top.is_some_and(|top| self.routes.admits(slot, top)) {
                self.bracket_one_of(&edge[..=depth]);
            }
        }
    }

    /// The part of a node that is the last symbol of the short production.
    fn branch(&self, node: usize, extension: Extension) -> Option<usize> {
        let symbols = &self.grammar[extension.short].symbols;
        let literals = symbols.iter().filter(|&&symbol| self.grammar.is_literal(symbol)).count();
        let mut seen = 0;
        let before_tail = self.tree.parts(node).take_while(|&part| {
            let part = &self.tree.nodes[part];
            seen += usize::from(part.kind == Kind::Literal && part.slot.is_none());
            seen <= literals
        });
        before_tail.last().filter(|&part| Some(&self.tree.nodes[part].symbol) == symbols.last())
    }

    /// The nodes from `top` down that reach its edge on one side, as far as a bracket or a node of `last`.
    fn edge(&self, top: usize, side: Side, last: Option<ProductionId>) -> Vec<usize> {
        let stops = |node: usize| self.is_closed(node) || last.map(Kind::Phrase) == Some(self.tree.nodes[node].kind);
        std::iter::successors(Some(top), |&node| self.outermost_part(node, side).filter(|_| !stops(node))).collect()
    }

    fn is_closed(&self, node: usize) -> bool {
        let node = &self.tree.nodes[node];
        matches!(node.kind, Kind::Bracket(_) | Kind::MissingBracket) || self.places.contains(&node.place)
    }

    fn outermost_part(&self, node: usize, side: Side) -> Option<usize> {
        if side == Side::Left { self.tree.parts(node).next() } else { self.tree.parts(node).last() }
    }

    fn production(&self, node: usize) -> Option<ProductionId> {
        match self.tree.nodes[self.cores[node]].kind {
            Kind::Phrase(production) => Some(production),
            _ => None,
        }
    }

    fn rank_wins(&self, ours: ProductionId, theirs: ProductionId) -> bool {
        self.grammar[ours].attributes.rank > self.grammar[theirs].attributes.rank
    }

    fn bracket_one_of(&mut self, nodes: &[usize]) {
        let found = nodes.iter().map(|&node| &self.tree.nodes[node]).find(|node| node.can_bracket);
        self.places.extend(found.map(|node| node.place));
    }
}

fn extensions(grammar: &Grammar) -> FxHashMap<ProductionId, Vec<Extension>> {
    let is_written = |id: &ProductionId| grammar[*id].origin == Origin::Written && !grammar[*id].attributes.reject;
    let mut extensions: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for short in grammar.production_ids().filter(is_written) {
        let prefix = &grammar[short].symbols;
        if prefix.len() < 2 || prefix.last().is_some_and(|&last| grammar.is_literal(last)) {
            continue;
        }
        for long in grammar.productions_of(grammar[short].result).iter().copied().filter(is_written) {
            let tail = grammar[long].symbols.strip_prefix(&prefix[..]).unwrap_or_default();
            if let Some(&next) = tail.iter().find(|&&symbol| !grammar.is_layout(symbol)) {
                for production in [short, long] {
                    extensions.entry(production).or_default().push(Extension { short, long, next });
                }
            }
        }
    }
    extensions
}
