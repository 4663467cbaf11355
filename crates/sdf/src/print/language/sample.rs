//! How the printer would lay out a phrase, found by printing its top few levels.

use std::ops::Range;
use std::sync::Arc;

use fxhash::FxHashSet;
use stratego_base::SourceFile;
use stratego_rewrite::{Outline, Shape};
use stratego_term::{Heap, Symbol as Head, Term};

use crate::grammar::{Grammar, ProductionId};
use crate::print::choose::Chooser;
use crate::print::matching::Piece;
use crate::print::repair::{Draft, Printer};
use crate::print::subject::{Place, Subject};
use crate::print::tree::{Kind, Tree};

/// Enough to tell a block from an expression among the parts.
const LEVELS: usize = 5;

/// Phrases with the same key share a sample.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key(ProductionId, Vec<Option<Head>>);

impl Key {
    pub fn of(production: ProductionId, term: Term) -> Key {
        let head = |part: &Term| part.as_cons().map_or(part.head(), |(first, _)| first.head());
        Key(production, term.fields().iter().map(head).collect())
    }
}

pub(super) fn outline(grammar: &Grammar, production: ProductionId, term: Term) -> Outline {
    let mut heap = Heap::new();
    let top = pruned(&mut heap, term, LEVELS);
    let subject = Subject::new(&heap, top);
    let mut chooser = Chooser::new(grammar, &subject);
    let slot = chooser.routes.free_slot(grammar[production].result);
    let root = chooser.goal(Piece::whole(Place::ROOT), slot);
    let tree = Tree::derive(&mut chooser, root, &FxHashSet::default());
    let draft = Printer::new(chooser, root, 0).unchecked(tree);
    printed(grammar, production, &draft).unwrap_or_else(|| spaced(grammar, production))
}

/// What is cut off prints as one token. Each list directly in the phrase gets at least two elements.
fn pruned(heap: &mut Heap, term: Term, levels: usize) -> Term {
    let Some(below) = levels.checked_sub(1) else { return heap.named("\0pruned", &[]) };
    let mut parts: Vec<Term> = term.elements().map_or_else(|| term.fields().into(), |list| list.take(3).collect());
    parts.iter_mut().for_each(|part| *part = pruned(heap, *part, below));
    match (term.as_appl(), &parts[..]) {
        (Some((constructor, _)), _) => heap.appl(constructor, &parts),
        (None, &[only]) if levels == LEVELS - 1 => heap.list(&[only, only]),
        _ if term.is_list() => heap.list(&parts),
        _ => term,
    }
}

/// `None` if the printer took another production.
fn printed(grammar: &Grammar, production: ProductionId, Draft { tree, rendering, .. }: &Draft) -> Option<Outline> {
    let is_top = |node: &crate::print::tree::Node| node.kind == Kind::Phrase(production) && node.place == Place::ROOT;
    let top = tree.nodes.iter().position(is_top)?;
    let span = |node: usize| {
        let Range { start, end } = tree.nodes[node].tokens;
        let after = end.checked_sub(1).map_or(0, |last| rendering.offsets[last] + tree.token_text(last).len());
        if start < end { rendering.offsets[start]..after } else { after..after }
    };
    let parts = |node: usize| tree.children(node).filter(|&child| tree.nodes[child].slot.is_some());
    let is_sound = parts(top).count() == grammar.part_positions(production).len();
    rendering.text.get(span(top)).filter(|_| is_sound)?;
    let mut outline = Outline::new(Arc::new(SourceFile::new("", &*rendering.text)));
    let first = outline.next_id();
    for part in parts(top) {
        let (first, place) = (outline.next_id(), tree.nodes[part].place);
        let mut chain = (part..tree.nodes.len()).take_while(|&node| tree.nodes[node].place == place);
        let list = chain.find(|&node| matches!(tree.nodes[node].kind, Kind::List(_)));
        for element in list.into_iter().flat_map(parts) {
            outline.add(Shape::Hole, span(element), outline.next_id());
        }
        outline.add(if list.is_some() { Shape::List } else { Shape::Hole }, span(part), first);
    }
    outline.add(grammar.phrase_shape(production), span(top), first);
    Some(outline)
}

/// The symbols of a production, with a blank wherever it has layout.
fn spaced(grammar: &Grammar, production: ProductionId) -> Outline {
    let (positions, mut text, mut parts) = (grammar.part_positions(production), String::new(), Vec::new());
    for (position, &symbol) in grammar[production].symbols.iter().enumerate() {
        if positions.contains(&position) {
            parts.push(text.len()..text.len() + 1);
            text.push('_');
        } else {
            text += &grammar.spelling(symbol).unwrap_or(" ".into());
        }
    }
    let mut outline = Outline::new(Arc::new(SourceFile::new("", &*text)));
    let first = outline.next_id();
    parts.into_iter().for_each(|span| _ = outline.add(Shape::Hole, span, outline.next_id()));
    outline.add(grammar.phrase_shape(production), 0..text.len(), first);
    outline
}
