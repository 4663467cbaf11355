//! Where the phrases of a text are.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_base::SourceFile;
use stratego_term::{Foreign, Symbol, Trace, Tracer};

/// The tree of a text's phrases: a file, a quotation or a sample. The children of a node are its parts in the order of
/// the text, as [`crate::Language::form`] gives them for its term.
pub struct Outline {
    file: Arc<SourceFile>,
    /// In postorder, so the last is the root.
    nodes: Vec<Node>,
    /// The spans with their enclosures, for the nodes that have one.
    enclosed: FxHashMap<NodeId, Range<u32>>,
    /// The stretches of layout that are not all white space.
    pub(crate) layout: Vec<Range<u32>>,
    /// The tokens that hold a line end.
    pub(crate) multi_line_tokens: Vec<Range<u32>>,
    /// By the number in an origin.
    origins: Vec<NodeId>,
    /// What the parser leaves for those who have only a term, such as its grammar.
    pub language: Option<Arc<dyn Any + Send + Sync>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(crate) u32);

/// Phrases of one shape have the same literals around their parts, so that one can be a model for another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape {
    Token,
    List,
    /// The name is the language's own, and must be the same in a quotation and in a file.
    Phrase(Symbol),
    /// In a quotation, a variable or an escape.
    Hole,
    /// The same for any number of elements of a list.
    ListHole,
}

struct Node {
    span: Range<u32>,
    shape: Shape,
    /// The first of the nodes below it, or itself.
    first: NodeId,
    parent: NodeId,
    next_sibling: NodeId,
}

const NONE: NodeId = NodeId(u32::MAX);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    fn known(self) -> Option<NodeId> {
        (self != NONE).then_some(self)
    }
}

/// Building, from the leaves up and from left to right.
impl Outline {
    pub fn new(file: Arc<SourceFile>) -> Outline {
        let (nodes, enclosed, layout, multi_line_tokens, origins, language) = Default::default();
        Outline { file, nodes, enclosed, layout, multi_line_tokens, origins, language }
    }

    /// The id that the next node will have.
    pub fn next_id(&self) -> NodeId {
        NodeId(self.nodes.len() as u32)
    }

    /// Adds the parent of all that was added from `first` on. Its span runs from its first token to its last.
    pub fn add(&mut self, shape: Shape, span: Range<usize>, first: NodeId) -> NodeId {
        let (id, mut next_sibling) = (self.next_id(), NONE);
        let mut after = id.0;
        while after > first.0 {
            let child = &mut self.nodes[after as usize - 1];
            (child.parent, child.next_sibling) = (id, next_sibling);
            (next_sibling, after) = (NodeId(after - 1), child.first.0);
        }
        if shape == Shape::Token {
            self.add_token(span.clone());
        }
        self.nodes.push(Node { span: narrow(span), shape, first, parent: NONE, next_sibling: NONE });
        id
    }

    /// Says that the last node has brackets or the like around it, which reach this far.
    pub fn enclose(&mut self, span: Range<usize>) {
        if let Some(node) = self.root().filter(|&node| self.span(node) != span) {
            self.enclosed.insert(node, narrow(span));
        }
    }

    /// Says that this text must never be indented. A node of the shape [`Shape::Token`] says so itself.
    pub fn add_token(&mut self, span: Range<usize>) {
        if self.text().as_bytes()[span.clone()].iter().any(|&byte| is_line_end(byte)) {
            self.multi_line_tokens.push(narrow(span));
        }
    }

    pub fn add_layout(&mut self, span: Range<usize>) {
        if !self.text().as_bytes()[span.clone()].iter().all(u8::is_ascii_whitespace) {
            self.layout.push(narrow(span));
        }
    }

    /// Call once for each call of `Heap::parsed` that gives an origin, with the node of that term if it has one.
    pub fn add_origin(&mut self, node: Option<NodeId>) {
        self.origins.push(node.unwrap_or(NONE));
    }
}

impl Outline {
    pub fn file(&self) -> &Arc<SourceFile> {
        &self.file
    }

    pub fn text(&self) -> &str {
        self.file.text()
    }

    pub fn root(&self) -> Option<NodeId> {
        self.next_id().0.checked_sub(1).map(NodeId)
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + Clone + use<> {
        (0..self.next_id().0).map(NodeId)
    }

    pub fn shape(&self, node: NodeId) -> Shape {
        self.nodes[node.index()].shape
    }

    pub fn span(&self, node: NodeId) -> Range<usize> {
        widen(&self.nodes[node.index()].span)
    }

    /// The span with the enclosure.
    pub fn outer_span(&self, node: NodeId) -> Range<usize> {
        widen(self.enclosed.get(&node).unwrap_or(&self.nodes[node.index()].span))
    }

    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.nodes[node.index()].parent.known()
    }

    pub fn next_sibling(&self, node: NodeId) -> Option<NodeId> {
        self.nodes[node.index()].next_sibling.known()
    }

    pub fn children_from_last(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        let before = move |id: NodeId| (id > self.nodes[node.index()].first).then(|| NodeId(id.0 - 1));
        std::iter::successors(before(node), move |child| before(self.nodes[child.index()].first))
    }

    pub fn children(&self, node: NodeId) -> Vec<NodeId> {
        let mut children: Vec<NodeId> = self.children_from_last(node).collect();
        children.reverse();
        children
    }

    pub(crate) fn is_element(&self, node: NodeId) -> bool {
        self.parent(node).is_some_and(|parent| self.shape(parent) == Shape::List)
    }

    /// The nodes below one.
    pub(crate) fn descendants(&self, node: NodeId) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (self.nodes[node.index()].first.0..node.0).map(NodeId)
    }

    pub(crate) fn contains(&self, node: NodeId, inner: NodeId) -> bool {
        self.nodes[node.index()].first <= inner && inner <= node
    }

    pub(crate) fn node_of_origin(&self, number: u32) -> Option<NodeId> {
        self.origins.get(number as usize)?.known()
    }

    pub(crate) fn is_in_token(&self, offset: usize) -> bool {
        let tokens = &self.multi_line_tokens;
        let next = tokens.partition_point(|token| token.end as usize <= offset);
        tokens.get(next).is_some_and(|token| token.start as usize <= offset)
    }

    /// The line that holds an offset, without its line end.
    pub(crate) fn line_at(&self, offset: usize) -> Range<usize> {
        const NEAR: usize = 160;
        let bytes = self.text().as_bytes();
        let (from, to) = (offset.saturating_sub(NEAR), bytes.len().min(offset + NEAR));
        let start = bytes[from..offset].iter().rposition(|&byte| is_line_end(byte)).map(|at| from + at + 1);
        let end = bytes[offset..to].iter().position(|&byte| is_line_end(byte)).map(|at| offset + at);
        match (start.or((from == 0).then_some(0)), end.or((to == bytes.len()).then_some(to))) {
            (Some(start), Some(end)) => start..end,
            _ => self.file.line_range(self.file.line_column(offset as u32).line).unwrap_or(offset..offset),
        }
    }

    /// The blanks at the start of the line that holds an offset.
    pub(crate) fn indentation_at(&self, offset: usize) -> Range<usize> {
        let start = self.line_at(offset).start;
        start..start + leading_blanks(&self.text()[start..]).len()
    }

    pub(crate) fn is_multi_line(&self, node: NodeId) -> bool {
        let span = self.span(node);
        self.line_at(span.start).end < span.end
    }

    /// What the text most often adds to indent a line further than the one before.
    pub(crate) fn indentation_unit(&self) -> Option<&str> {
        const LINES: usize = 2000;
        let (mut counts, mut previous) = (indexmap::IndexMap::<&str, usize>::new(), "");
        for line in self.text().split(['\n', '\r']).filter(|line| !line.trim().is_empty()).take(LINES) {
            let indentation = leading_blanks(line);
            // One blank is the inside of a block comment.
            if let Some(step) = indentation.strip_prefix(previous).filter(|&step| !step.is_empty() && step != " ") {
                *counts.entry(step).or_default() += 1;
            }
            previous = indentation;
        }
        counts.into_iter().max_by_key(|&(step, count)| (count, std::cmp::Reverse(step.len()))).map(|(step, _)| step)
    }
}

impl Foreign for Outline {
    fn bytes(&self) -> usize {
        size_of_val(self.nodes.as_slice()) + size_of_val(self.origins.as_slice())
    }
}

impl Trace for Outline {
    fn trace(&mut self, _: &mut Tracer) {}
}

pub(crate) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

pub(crate) fn leading_blanks(text: &str) -> &str {
    &text[..text.len() - text.trim_start_matches([' ', '\t']).len()]
}

/// The line end that has a byte at this offset, or a line feed if none has.
pub(crate) fn line_end_at(text: &str, offset: usize) -> &'static str {
    match text.as_bytes().split_at(offset) {
        ([.., b'\r'], [b'\n', ..]) | (_, [b'\r', b'\n', ..]) => "\r\n",
        (_, [b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// CR LF counts as one.
pub(crate) fn line_ends_in(text: &str) -> usize {
    text.bytes().filter(|&byte| is_line_end(byte)).count() - text.matches("\r\n").count()
}

fn narrow(span: Range<usize>) -> Range<u32> {
    span.start as u32..span.end as u32
}

pub(crate) fn widen(span: &Range<u32>) -> Range<usize> {
    span.start as usize..span.end as usize
}
