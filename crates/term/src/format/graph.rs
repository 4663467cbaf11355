//! Numbers the distinct subterms of a term, for the formats that write each once. The work is linear in the number of
//! objects, however they are shared. Annotations on the tails of lists are left out, as text leaves them out.

use std::hash::Hasher;
use std::num::NonZeroU32;

use fxhash::{FxHashMap, FxHasher64};
use hashbrown::HashTable;

use super::collections::CollectionContents;
use crate::hash::hash_bytes;
use crate::{Symbol, Term, View};

/// Equal terms have the same id. A node's parts have lower ids than it has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct GraphId(NonZeroU32);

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
    /// The nodes that are no [`Entry::first_parent`], each with its hash.
    by_content: HashTable<(GraphId, u32)>,
    by_identity: ByIdentity,
    pub(super) collections: CollectionContents,
}

struct Entry {
    /// `None` for [`Node::Annotated`]. Otherwise a term that this is, annotations aside.
    body: Option<Term>,
    end_of_parts: u32,
    /// The first node of which this is the newest part. Most nodes are found this way, close by in memory, and
    /// never enter the hash table.
    first_parent: Option<GraphId>,
}

/// The ids of objects, by pages of the heap, so that neighbours there are neighbours here.
#[derive(Default)]
struct ByIdentity(FxHashMap<u64, Box<[Option<GraphId>; PAGE_WORDS]>>);

const PAGE_WORDS: usize = 128;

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
                match graph.by_identity.get(term) {
                    Some(id) => finished.push(id),
                    None => {
                        waiting.push((term, true));
                        let parts = children.iter().chain(&annotations).rev();
                        waiting.extend(parts.map(|&part| (graph.collections.written_for(term, part), false)));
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
                graph.by_identity.insert(term, id);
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
        &self.parts[start as usize..self.entries[id.index()].end_of_parts as usize]
    }

    /// The id of a subterm of the root.
    pub(super) fn id_of(&self, term: Term) -> GraphId {
        let is_leaf = term.fields().is_empty() && !term.is_annotated();
        let known = if is_leaf { None } else { self.by_identity.get(term) };
        known.or_else(|| self.find_hashed(Node::of(&Some(term)), &[])).expect("every subterm has a node")
    }

    /// The same term without its annotations.
    pub(super) fn bare(&self, id: GraphId) -> GraphId {
        if self.entries[id.index()].body.is_none() { self.parts(id)[0] } else { id }
    }

    fn add(&mut self, body: Option<Term>, parts: &[GraphId]) -> GraphId {
        let node = Node::of(&body);
        if let Some(newest) = parts.iter().max().map(|newest| newest.index()) {
            match self.entries[newest].first_parent {
                Some(parent) if self.holds(parent, node, parts) => return parent,
                Some(_) => {}
                None => {
                    let id = self.push(body, parts);
                    return *self.entries[newest].first_parent.insert(id);
                }
            }
        }
        self.find_hashed(node, parts).unwrap_or_else(|| {
            let (id, hash) = (self.push(body, parts), node.hash_with(parts));
            self.by_content.insert_unique(widened(hash), (id, hash), |&(_, hash)| widened(hash));
            id
        })
    }

    fn find_hashed(&self, node: Node, parts: &[GraphId]) -> Option<GraphId> {
        let hash = node.hash_with(parts);
        self.by_content
            .find(widened(hash), |&(id, other)| other == hash && self.holds(id, node, parts))
            .map(|&(id, _)| id)
    }

    fn holds(&self, id: GraphId, node: Node, parts: &[GraphId]) -> bool {
        self.parts(id) == parts && self.node(id) == node
    }

    fn push(&mut self, body: Option<Term>, parts: &[GraphId]) -> GraphId {
        let narrow = |count| u32::try_from(count).unwrap_or_else(|_| crate::OutOfMemory::System.raise());
        self.parts.extend_from_slice(parts);
        self.entries.push(Entry { body, end_of_parts: narrow(self.parts.len()), first_parent: None });
        GraphId(NonZeroU32::new(narrow(self.entries.len())).expect("there is an entry"))
    }
}

/// The table looks at both ends of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl ByIdentity {
    fn get(&self, term: Term) -> Option<GraphId> {
        let (page, word) = ByIdentity::place(term);
        self.0.get(&page)?[word]
    }

    fn insert(&mut self, term: Term, id: GraphId) {
        let (page, word) = ByIdentity::place(term);
        self.0.entry(page).or_insert_with(|| Box::new([None; PAGE_WORDS]))[word] = Some(id);
    }

    fn place(object: Term) -> (u64, usize) {
        let word = object.identity() / size_of::<Term>() as u64;
        (word / PAGE_WORDS as u64, word as usize % PAGE_WORDS)
    }
}

impl GraphId {
    pub(super) fn index(self) -> usize {
        self.0.get() as usize - 1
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

    fn hash_with(self, parts: &[GraphId]) -> u32 {
        let mut hasher = FxHasher64::default();
        hasher.write_u64(match self {
            Node::Int(value) => value as u64,
            Node::Real(bits) => hash_bytes(&bits.to_le_bytes()),
            Node::String(text) => hash_bytes(text.as_bytes()),
            Node::Appl(symbol) => symbol.name_hash(),
            Node::Nil | Node::Cons | Node::Annotated => 0,
        });
        parts.iter().for_each(|part| hasher.write_u32(part.0.get()));
        (hasher.finish() >> 32) as u32
    }
}
