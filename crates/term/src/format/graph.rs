//! Numbers the distinct subterms of a term, for the formats that write each once. The work is linear in the number of
//! objects, however they are shared. Annotations on the tails of lists are left out, as text leaves them out.

use std::hash::Hasher;

use fxhash::{FxHashMap, FxHasher64};
use hashbrown::HashTable;

use crate::hash::hash_bytes;
use crate::{Symbol, Term, View};

/// Equal terms have the same id. A node's parts have lower ids than it has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct GraphId(u32);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Node<'a> {
    Int(i64),
    /// The bits of an `f64`.
    Real(u64),
    String(&'a str),
    Nil,
    /// Its parts are the head and the tail.
    Cons,
    Appl(Symbol),
    /// Its parts are the bare term and the list of annotations.
    Annotated,
}

#[derive(Default)]
pub(super) struct Graph {
    entries: Vec<Entry>,
    parts: Vec<GraphId>,
    by_content: HashTable<GraphId>,
    by_identity: FxHashMap<u64, GraphId>,
}

struct Entry {
    /// `None` for [`Node::Annotated`]. Otherwise a term that this is, annotations aside.
    body: Option<Term>,
    end_of_parts: usize,
}

impl Graph {
    pub(super) fn of(root: Term) -> (Graph, GraphId) {
        let mut graph = Graph::default();
        let mut waiting = vec![(root, false)];
        let mut finished: Vec<GraphId> = Vec::new();
        while let Some((term, has_parts_ready)) = waiting.pop() {
            let children = if matches!(term.view(), View::Opaque) { &[] } else { term.fields() };
            let annotations = term.is_annotated().then(|| term.annotations());
            let is_leaf = children.is_empty() && annotations.is_none();
            if !has_parts_ready && !is_leaf {
                match graph.by_identity.get(&term.identity()) {
                    Some(&id) => finished.push(id),
                    None => {
                        waiting.push((term, true));
                        waiting.extend(children.iter().chain(&annotations).rev().map(|&part| (part, false)));
                    }
                }
                continue;
            }
            let annotations = annotations.and_then(|_| finished.pop());
            let first_child = finished.len() - children.len();
            if term.as_cons().is_some() {
                finished[first_child + 1] = graph.bare(finished[first_child + 1]);
            }
            let mut id = graph.add(Some(term), &finished[first_child..]);
            if let Some(annotations) = annotations {
                id = graph.add(None, &[id, graph.bare(annotations)]);
            }
            if !is_leaf {
                graph.by_identity.insert(term.identity(), id);
            }
            finished.truncate(first_child);
            finished.push(id);
        }
        (graph, finished[0])
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn node(&self, id: GraphId) -> Node<'_> {
        Node::of(&self.entries[id.index()].body)
    }

    pub(super) fn parts(&self, id: GraphId) -> &[GraphId] {
        let start = id.index().checked_sub(1).map_or(0, |before| self.entries[before].end_of_parts);
        &self.parts[start..self.entries[id.index()].end_of_parts]
    }

    /// The id of a subterm of the root.
    pub(super) fn id_of(&self, term: Term) -> GraphId {
        let leaf = || self.find(Node::of(&Some(term)), &[]);
        self.by_identity.get(&term.identity()).copied().or_else(leaf).expect("every subterm has a node")
    }

    /// The same term without its annotations.
    pub(super) fn bare(&self, id: GraphId) -> GraphId {
        if self.entries[id.index()].body.is_none() { self.parts(id)[0] } else { id }
    }

    fn find(&self, node: Node, parts: &[GraphId]) -> Option<GraphId> {
        self.by_content.find(node.hash_with(parts), |&id| self.parts(id) == parts && self.node(id) == node).copied()
    }

    fn add(&mut self, body: Option<Term>, parts: &[GraphId]) -> GraphId {
        let node = Node::of(&body);
        self.find(node, parts).unwrap_or_else(|| {
            let id = GraphId(u32::try_from(self.len()).unwrap_or_else(|_| crate::OutOfMemory::System.raise()));
            self.parts.extend_from_slice(parts);
            self.entries.push(Entry { body, end_of_parts: self.parts.len() });
            let mut by_content = std::mem::take(&mut self.by_content);
            by_content.insert_unique(node.hash_with(parts), id, |&id| self.node(id).hash_with(self.parts(id)));
            self.by_content = by_content;
            id
        })
    }
}

impl GraphId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Node<'_> {
    fn of(body: &Option<Term>) -> Node<'_> {
        let Some(term) = body else { return Node::Annotated };
        match term.view() {
            View::Int(value) => Node::Int(value),
            View::Real(value) => Node::Real(value.to_bits()),
            View::String(text) => Node::String(text),
            View::List(_) if term.is_nil() => Node::Nil,
            View::List(_) => Node::Cons,
            View::Appl(symbol, _) => Node::Appl(symbol),
            View::Opaque => Node::Int(term.foreign_serial().map_or(0, i64::from)),
        }
    }

    fn hash_with(self, parts: &[GraphId]) -> u64 {
        let mut hasher = FxHasher64::default();
        hasher.write_u64(match self {
            Node::Int(value) => value as u64,
            Node::Real(bits) => hash_bytes(&bits.to_le_bytes()),
            Node::String(text) => hash_bytes(text.as_bytes()),
            Node::Appl(symbol) => symbol.name_hash(),
            Node::Nil | Node::Cons | Node::Annotated => 0,
        });
        parts.iter().for_each(|part| hasher.write_u32(part.0));
        let hash = hasher.finish();
        hash ^ hash >> 32
    }
}
