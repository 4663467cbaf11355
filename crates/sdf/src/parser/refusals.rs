//! What is an error only once the tree is complete: a non-associative operator under itself, or a malformed pattern.

use super::error::{RefusalCause, SyntaxError};
use crate::grammar::{BanKind, ProductionId};
use crate::tree::{Child, Node};
use crate::{Grammar, Tree};

/// What a tree is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Product {
    Term,
    ParseTree,
}

pub(super) struct Refusals {
    /// By production, whether its nodes need a look. Empty if none does.
    is_checked: Vec<bool>,
}

impl Refusals {
    pub fn new(grammar: &Grammar) -> Refusals {
        let is_checked = |id: ProductionId| {
            grammar.malformed_pattern(id).is_some()
                || grammar[id].bans.iter().any(|ban| ban.kind.is_checked_after_parsing())
        };
        let is_needed = grammar.production_ids().any(is_checked);
        Refusals { is_checked: grammar.production_ids().filter(|_| is_needed).map(is_checked).collect() }
    }

    pub fn find(&self, tree: &Tree, text: &str, product: Product) -> Option<SyntaxError> {
        let cause =
            |id: ProductionId, children| self.is_checked[id.index()].then(|| cause(tree, id, children, product))?;
        // A pass over the whole forest is much faster than a walk of the tree, but also meets readings that were dropped.
        if self.is_checked.is_empty()
            || tree.forest.applications(&tree.grammar).all(|(id, parts)| cause(id, parts).is_none())
        {
            return None;
        }
        tree.find_map(|phrase, id, children| {
            let cause = cause(id, children)?;
            Some(SyntaxError::refusing(text, tree.forest.span(phrase), tree.grammar.production_name(id), cause))
        })
    }
}

fn cause(tree: &Tree, id: ProductionId, children: &[Child], product: Product) -> Option<RefusalCause> {
    let grammar = &*tree.grammar;
    if let Some(pattern) = grammar.malformed_pattern(id).filter(|_| product == Product::Term) {
        return Some(RefusalCause::MalformedPattern(pattern.reason.clone()));
    }
    let mut late_bans = grammar[id].bans.iter().filter(|ban| ban.kind.is_checked_after_parsing());
    let broken = late_bans.find(|ban| {
        let is_banned =
            |&child: &Child| matches!(tree.forest.node(grammar, child), Node::Applied(top, _) if top == ban.child);
        match tree.forest.node(grammar, children[ban.position]) {
            Node::Ambiguity(readings) => readings.iter().any(is_banned),
            _ => is_banned(&children[ban.position]),
        }
    })?;
    Some(if broken.kind == BanKind::NonNested { RefusalCause::NonNested } else { RefusalCause::NonAssociative })
}
