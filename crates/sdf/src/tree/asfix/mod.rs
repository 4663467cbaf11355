//! Parse trees as terms, in the AsFix2 format: `parsetree(tree, ambiguities)`, where a tree is
//! `appl(prod(symbols, symbol, attributes), trees)`, `amb(trees)`, or a byte.

mod production;
mod read;
mod write;

use std::ops::Range;

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{SourceFile, decode_bytes};
use stratego_term::{Heap, Term};

pub(crate) use write::write;

use super::implode::Imploder;
use super::position::{annotated, source_of};
use super::{Child, Node, Phrase, Tree};
use crate::grammar::{MalformedPattern, Shape, Symbol};

/// A parse tree that was read from a term. It holds terms, so it must not outlive a collection.
pub struct ParseTree {
    tree: Tree<'static>,
    notes: Notes,
    is_wrapped: bool,
}

/// What a term says beyond its tree.
#[derive(Default)]
pub(crate) struct Notes {
    /// The `prod(..)` of each production, as it was read.
    productions: Vec<Option<Term>>,
    annotations: FxHashMap<Child, Term>,
}

impl ParseTree {
    /// The abstract term. It keeps the annotations of the nodes that give constructors and strings.
    pub fn implode(&self, heap: &mut Heap) -> Term {
        let annotate = |heap: &mut Heap, term, phrase: Phrase| {
            self.notes.annotations.get(&phrase.child).map_or(term, |&more| annotated(heap, term, more))
        };
        Imploder::new(&self.tree, heap, annotate).term(self.tree.root)
    }

    /// A pattern that the abstract term would need. The grammar has only the productions that the tree uses.
    pub fn malformed_pattern(&self) -> Option<&MalformedPattern> {
        self.tree.grammar.production_ids().find_map(|id| self.tree.grammar.malformed_pattern(id))
    }

    /// All of its characters, layout included.
    pub fn text(&self) -> std::borrow::Cow<'_, str> {
        decode_bytes(&self.tree.input)
    }

    pub fn into_term(mut self, heap: &mut Heap) -> Term {
        let (grammar, root) = (self.tree.grammar.clone(), self.tree.root);
        let term = write(&grammar, &self.tree.input, &mut self.tree.forest, root, self.notes, heap, |_, phrase| phrase);
        if self.is_wrapped { term } else { term.fields()[0] }
    }

    /// Annotates every phrase, down to whole lexicals, with what `position` makes of its bytes.
    pub fn annotate_positions(
        &mut self,
        heap: &mut Heap,
        position: impl Fn(&mut Heap, &SourceFile, Range<usize>) -> Term,
    ) {
        let text = source_of(&self.tree.input);
        let mut seen = FxHashSet::default();
        let mut waiting = vec![self.tree.root];
        while let Some(phrase) = waiting.pop() {
            let shape = self.shape(phrase);
            if shape != Some(Shape::Text) {
                waiting.extend(self.tree.children(phrase).filter(|part| seen.insert(part.child)));
            }
            if shape.is_some() {
                let annotation = position(heap, &text, self.tree.forest.span(phrase));
                self.annotate(heap, phrase, annotation);
            }
        }
    }

    /// Gives each comment of one of these sorts, as `(Comment, "text")`, to the largest phrase that follows it.
    pub fn annotate_comments(&mut self, heap: &mut Heap, sorts: &[&str]) {
        let grammar = self.tree.grammar.clone();
        let mut comments: Vec<Range<usize>> = Vec::new();
        let mut seen = FxHashSet::default();
        // Each phrase, and whether it is in layout.
        let mut waiting = vec![(self.tree.root, false)];
        while let Some((phrase, in_layout)) = waiting.pop() {
            let (span, shape) = (self.tree.forest.span(phrase), self.shape(phrase));
            let in_layout = in_layout || grammar.is_layout(phrase.symbol);
            if span.is_empty() || !seen.insert(phrase) {
                continue;
            }
            if in_layout
                && matches!(&grammar[grammar.bare(phrase.symbol)], Symbol::Sort(name, _) if sorts.contains(&&**name))
            {
                comments.push(span);
                continue;
            }
            if !in_layout && (grammar.is_literal(phrase.symbol) || phrase.child.is_token()) {
                comments.clear();
            } else if !in_layout && matches!(shape, Some(Shape::Application(_) | Shape::Pattern(_) | Shape::Text)) {
                for comment in comments.drain(..) {
                    let pair = [heap.named("Comment", &[]), heap.string(&decode_bytes(&self.tree.input[comment]))];
                    let pair = heap.tuple(&pair);
                    self.annotate(heap, phrase, pair);
                }
            }
            waiting.extend(self.tree.forest.parts(&grammar, phrase).rev().map(|part| (part, in_layout)));
        }
    }

    fn shape(&self, phrase: Phrase) -> Option<Shape<'_>> {
        let Node::Applied(production, _) = self.tree.node(phrase) else { return None };
        Some(self.tree.grammar.shape(production))
    }

    fn annotate(&mut self, heap: &mut Heap, phrase: Phrase, annotation: Term) {
        let all = self.notes.annotations.entry(phrase.child).or_insert_with(Term::nil);
        let last = heap.list(&[annotation]);
        *all = heap.list_with_tail(&all.to_vec().unwrap_or_default(), last);
    }
}
