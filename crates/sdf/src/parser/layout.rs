//! Checks layout constraints as productions are reduced.

use std::convert::Infallible;

use super::caches::{Extent, Extents, Point};
use super::run::Run;
use crate::fold::Fold;
use crate::grammar::{Axis, Grammar, Origin, ProductionId, Selector, Symbol};
use crate::tree::{Child, Forest, Node, Phrase};

impl Run<'_> {
    /// Whether a reading by this production, from this offset, meets its layout constraint.
    pub fn has_valid_layout(&mut self, id: ProductionId, child: Child, start: usize) -> bool {
        // Within a token or layout, nothing has positions.
        if self.environment.byte_engine.is_none() {
            return true;
        }
        let (grammar, forest) = (self.environment.grammar, &*self.environment.forest);
        let phrase = Phrase { child, symbol: grammar[id].result, start };
        let children = || forest.parts(grammar, phrase).filter(|part| !grammar.is_layout(part.symbol));
        self.buffers.extents.index(self.environment.input);
        let mut measure = Measure { grammar, forest, extents: &mut self.buffers.extents };
        let holds = grammar[id].attributes.layout.holds(|index, selector, axis| {
            let Ok(extent) = measure.fold(children().nth(index)?);
            let point = match selector {
                Selector::First => extent?.first,
                Selector::Last => extent?.last,
                Selector::Left => extent?.left?,
                Selector::Right => extent?.right?,
            };
            Some(if axis == Axis::Line { point.line } else { point.column }.into())
        });
        if !holds {
            let element = children().next_back().filter(|_| grammar[id].origin == Origin::Append);
            self.broken_constraint = Some((id, forest.span(element.unwrap_or(phrase))));
            self.buffers.dead_ends.note_progress();
        }
        holds
    }
}

/// Gives the extent of a phrase, or nothing if it has no tokens.
struct Measure<'a> {
    grammar: &'a Grammar,
    forest: &'a Forest,
    extents: &'a mut Extents,
}

impl Fold for Measure<'_> {
    type Node = Phrase;
    type Value = Option<Extent>;
    type Error = Infallible;

    fn enter(&mut self, &phrase: &Phrase, parts: &mut Vec<Phrase>) -> Result<Option<Option<Extent>>, Infallible> {
        let (grammar, span) = (self.grammar, self.forest.span(phrase));
        let node = self.forest.node(grammar, phrase.child);
        let production = match node {
            Node::Applied(production, _) => Some(production),
            Node::Token => grammar.productions_of(phrase.symbol).first().copied(),
            Node::Ambiguity(_) => None,
        };
        let is_ignored = production.is_some_and(|id| grammar[id].attributes.ignore_layout);
        if span.is_empty() || is_ignored || grammar.is_layout(phrase.symbol) {
            return Ok(Some(None));
        } else if matches!(node, Node::Token) || matches!(grammar[phrase.symbol], Symbol::Lexical(_)) {
            let (first, last) = (self.extents.point(span.start), self.extents.point(span.end - 1));
            return Ok(Some(Some(Extent { first, last, left: None, right: None })));
        } else if let Some(&known) = self.extents.known.get(&phrase.child) {
            return Ok(Some(known));
        }
        // The readings of an ambiguity have the same text, so the first will do.
        parts.extend(self.forest.parts(grammar, phrase).take(if production.is_some() { usize::MAX } else { 1 }));
        Ok(None)
    }

    fn leave(&mut self, phrase: Phrase, parts: &[Option<Extent>]) -> Result<Option<Extent>, Infallible> {
        let extent = parts.iter().flatten().copied().reduce(|one, next| {
            let later_start = Some(next.first).filter(|start| start.line > one.first.line);
            let earlier_end = Some(one.last).filter(|end| end.line < next.last.line);
            let column = |point: &Point| point.column;
            Extent {
                first: one.first,
                last: next.last,
                left: [one.left, later_start, next.left].into_iter().flatten().min_by_key(column),
                right: [one.right, earlier_end, next.right].into_iter().flatten().max_by_key(column),
            }
        });
        self.extents.known.insert(phrase.child, extent);
        Ok(extent)
    }
}
