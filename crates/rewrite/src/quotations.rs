//! The quotations that a program builds, as models for new phrases.
//!
//! A term does not record which quotation built it, so that building costs nothing. Instead the compiler stores the
//! outline of each, and a new phrase takes the one that matches most of it. They are stored as a term, which later
//! releases read:
//!
//! ```text
//! quotations = [Quotation("text", [node], [(start, end)])]      the nodes in postorder; the multi-line tokens
//! node       = (shape, descendants, start, end, outer start, outer end)
//! shape      = Token | List | Hole | ListHole | Phrase("name")
//! ```

use std::ops::Range;
use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_base::SourceFile;
use stratego_term::{Heap, Symbol, Term};

use crate::changes::{Changes, PhraseId};
use crate::outline::{leading_blanks, widen};
use crate::{NodeId, Outline, Shape};

#[derive(Default)]
pub struct Quotations {
    outlines: Vec<Outline>,
    /// Every phrase of every quotation, since a later rule may have changed what was around it.
    by_shape: FxHashMap<Shape, Vec<(usize, NodeId)>>,
}

const SIMPLE_SHAPES: [(&str, Shape); 4] =
    [("Token", Shape::Token), ("List", Shape::List), ("Hole", Shape::Hole), ("ListHole", Shape::ListHole)];

impl Quotations {
    /// The stored form of the quotation whose outline is given. Its text is that of the whole module.
    pub fn store(heap: &mut Heap, module: &Outline) -> Term {
        let span = module.root().map_or(0..0, |root| module.span(root));
        // The first line is given the indentation that the later ones are relative to.
        let later = module.text()[span.clone()].lines().skip(1).filter(|line| !line.trim().is_empty());
        let column = module.text()[module.line_at(span.start).start..span.start].chars().count();
        let margin = later.map(leading_blanks).min_by_key(|blanks| blanks.len()).unwrap_or_default();
        let margin = &margin[..margin.len().min(column)];
        let offset = |at: usize| Term::count(at.clamp(span.start, span.end) - span.start + margin.len());

        let mut nodes = Vec::new();
        for node in module.nodes() {
            let (inner, outer) = (module.span(node), module.outer_span(node));
            let [start, end, outer_start, outer_end] = [inner.start, inner.end, outer.start, outer.end].map(offset);
            let fields = [
                store_shape(heap, module.shape(node)),
                Term::count(module.descendants(node).len()),
                start,
                end,
                outer_start,
                outer_end,
            ];
            nodes.push(heap.tuple(&fields));
        }
        let tokens = module.multi_line_tokens.iter().map(widen).filter(|token| span.contains(&token.start));
        let tokens: Vec<Term> = tokens.map(|token| heap.tuple(&[offset(token.start), offset(token.end)])).collect();
        let text = [margin, &module.text()[span]].concat();
        let fields = [heap.string(&text), heap.list(&nodes), heap.list(&tokens)];
        heap.named("Quotation", &fields)
    }

    /// Reads a list of what [`Quotations::store`] gave. `None` if it is malformed.
    pub fn load(stored: Term) -> Option<Quotations> {
        let outlines: Vec<Outline> = stored.elements()?.map(load_outline).collect::<Option<_>>()?;
        let mut by_shape: FxHashMap<Shape, Vec<_>> = FxHashMap::default();
        for (index, outline) in outlines.iter().enumerate() {
            for node in outline.nodes().rev().filter(|&node| matches!(outline.shape(node), Shape::Phrase(_))) {
                by_shape.entry(outline.shape(node)).or_default().push((index, node));
            }
        }
        Some(Quotations { outlines, by_shape })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.outlines.is_empty()
    }

    /// The quoted phrase that matches a new one and has most in common with it; of several, the first.
    pub(crate) fn best(&self, changes: &Changes, id: PhraseId) -> Option<(&Outline, NodeId)> {
        let candidates = self.by_shape.get(&changes[id].shape()?)?.iter().rev();
        let rated = candidates.filter_map(|&(index, node)| {
            let outline = &self.outlines[index];
            Some(((likeness(outline, node, changes, id)?, outline.parent(node).is_none()), (outline, node)))
        });
        rated.max_by_key(|&(rating, _)| rating).map(|(_, model)| model)
    }
}

/// How many quoted nodes are also in a phrase. A part that has an origin may have been rewritten since it was built,
/// but any other difference rules the quotation out.
fn likeness(quotation: &Outline, root: NodeId, changes: &Changes, id: PhraseId) -> Option<usize> {
    let (mut count, mut waiting) = (0, vec![(root, id)]);
    while let Some((node, id)) = waiting.pop() {
        let (shape, phrase) = (quotation.shape(node), &changes[id]);
        let is_same = match shape {
            Shape::Hole | Shape::ListHole => continue,
            Shape::Token => phrase.is_spelled(&quotation.text()[quotation.span(node)]),
            _ => true,
        };
        if !is_same || phrase.shape() != Some(shape) {
            phrase.source.place()?;
            continue;
        }
        count += 1;
        let (quoted, length) = (quotation.children(node), phrase.parts().len());
        let is_segment = |node: &&NodeId| quotation.shape(**node) == Shape::ListHole;
        let segments = quoted.iter().filter(is_segment).count();
        if length < quoted.len() - segments || segments == 0 && length != quoted.len() {
            return None;
        }
        let front = quoted.iter().take_while(|node| !is_segment(node)).zip(phrase.parts());
        let back = quoted.iter().rev().take_while(|node| segments > 0 && !is_segment(node)).zip(phrase.parts().rev());
        waiting.extend(front.chain(back).map(|(&node, part)| (node, part)));
    }
    Some(count)
}

fn store_shape(heap: &mut Heap, shape: Shape) -> Term {
    if let Shape::Phrase(name) = shape {
        let name = heap.string(name.name());
        return heap.named("Phrase", &[name]);
    }
    heap.named(SIMPLE_SHAPES.iter().find(|simple| simple.1 == shape).map_or("", |simple| simple.0), &[])
}

fn load_shape(term: Term) -> Option<Shape> {
    match term.as_named("Phrase") {
        Some([name]) => Some(Shape::Phrase(Symbol::new(name.as_str()?, true, 0))),
        None => SIMPLE_SHAPES.iter().find(|simple| term.as_named::<0>(simple.0).is_some()).map(|simple| simple.1),
    }
}

fn load_outline(term: Term) -> Option<Outline> {
    let [text, nodes, tokens] = term.as_named("Quotation")?;
    let text = text.as_str()?;
    let number = |term: Term| usize::try_from(term.as_int()?).ok();
    let span =
        |start, end| Some(number(start)?..number(end)?).filter(|it: &Range<usize>| text.get(it.clone()).is_some());
    let mut outline = Outline::new(Arc::new(SourceFile::new("", text)));
    for node in nodes.elements()? {
        let [shape, descendants, start, end, outer_start, outer_end] = node.as_tuple()?;
        let first = outline.next_id().index().checked_sub(number(descendants)?)?;
        let (inner, outer) = (span(start, end)?, span(outer_start, outer_end)?);
        (outer.start <= inner.start && inner.end <= outer.end).then_some(())?;
        outline.add(load_shape(shape)?, inner, NodeId(first as u32));
        outline.enclose(outer);
    }
    outline.multi_line_tokens.clear();
    for token in tokens.elements()? {
        let [start, end] = token.as_tuple()?;
        outline.add_token(span(start, end)?);
    }
    Some(outline)
}
