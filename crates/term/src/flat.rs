//! Terms outside any heap, for compilers, files and other threads.

use std::sync::Arc;

use fxhash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{Heap, Symbol, Term, View};

/// A graph of nodes in which each refers only to earlier ones, and the last is the root. Being flat, it is
/// copied, compared and dropped without recursion.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Vec<FlatNode>", into = "Vec<FlatNode>")]
pub struct FlatTerm {
    nodes: Vec<FlatNode>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct NodeId(pub u32);

/// Stored in `.strbc` files: add variants at the end only.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FlatNode {
    Int(i64),
    /// The bits of an `f64`.
    Real(u64),
    String(Arc<str>),
    Nil,
    Cons(NodeId, NodeId),
    Appl {
        name: Arc<str>,
        quoted: bool,
        children: Vec<NodeId>,
    },
    /// A term and the list of its annotations.
    Annotated(NodeId, NodeId),
}

/// Collects nodes, each distinct one once. So equal terms get equal ids.
#[derive(Default)]
pub struct FlatBuilder {
    nodes: Vec<FlatNode>,
    ids: FxHashMap<FlatNode, NodeId>,
}

impl FlatTerm {
    /// An opaque handle becomes the integer that it prints as.
    pub fn of(term: Term) -> FlatTerm {
        let mut builder = FlatBuilder::default();
        builder.add_term(term);
        FlatTerm { nodes: builder.nodes }
    }

    pub fn nodes(&self) -> &[FlatNode] {
        &self.nodes
    }

    pub fn root(&self) -> NodeId {
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn to_heap(&self, heap: &mut Heap) -> Term {
        let mut terms = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            terms.push(node.to_heap(heap, &terms));
        }
        terms[self.root().0 as usize]
    }
}

impl FlatNode {
    /// Checks what [`FlatNode::to_heap`] relies on: the order of the nodes, the range of integers, and that tails
    /// and annotations are lists. The error names the first bad node.
    pub fn check_all(nodes: &[FlatNode]) -> Result<(), String> {
        let mut lists: Vec<bool> = Vec::with_capacity(nodes.len());
        for (index, node) in nodes.iter().enumerate() {
            let is_list = |id: &NodeId| lists.get(id.0 as usize).copied();
            let checked = match node {
                FlatNode::Int(value) => Term::checked_int(*value).map(|_| false),
                FlatNode::Real(_) | FlatNode::String(_) => Some(false),
                FlatNode::Nil => Some(true),
                FlatNode::Cons(head, tail) => is_list(head).and(is_list(tail)).filter(|&list| list),
                FlatNode::Appl { children, .. } => children.iter().all(|id| is_list(id).is_some()).then_some(false),
                FlatNode::Annotated(term, annotations) => is_list(annotations).filter(|&list| list).and(is_list(term)),
            };
            lists.push(checked.ok_or_else(|| format!("constant {index} is malformed"))?);
        }
        Ok(())
    }

    /// Builds this node, given the terms of the nodes before it.
    ///
    /// # Panics
    /// If the nodes do not pass [`FlatNode::check_all`].
    pub fn to_heap(&self, heap: &mut Heap, earlier: &[Term]) -> Term {
        let term = |id: &NodeId| earlier[id.0 as usize];
        match self {
            FlatNode::Int(value) => Term::checked_int(*value).expect("integers were checked"),
            FlatNode::Real(bits) => heap.real(f64::from_bits(*bits)),
            FlatNode::String(text) => heap.string(text),
            FlatNode::Nil => Term::nil(),
            FlatNode::Cons(head, tail) => heap.cons(term(head), term(tail)),
            FlatNode::Appl { name, quoted, children } => {
                let children: Vec<Term> = children.iter().map(term).collect();
                heap.appl(Symbol::new(name, *quoted, children.len()), &children)
            }
            FlatNode::Annotated(plain, annotations) => heap.with_annotations(term(plain), term(annotations)),
        }
    }

    /// The same node over other ids.
    pub fn map_ids(&self, mut renumber: impl FnMut(NodeId) -> NodeId) -> FlatNode {
        match self {
            FlatNode::Cons(head, tail) => FlatNode::Cons(renumber(*head), renumber(*tail)),
            FlatNode::Annotated(term, annotations) => FlatNode::Annotated(renumber(*term), renumber(*annotations)),
            FlatNode::Appl { name, quoted, children } => {
                let children = children.iter().copied().map(renumber).collect();
                FlatNode::Appl { name: name.clone(), quoted: *quoted, children }
            }
            FlatNode::Int(_) | FlatNode::Real(_) | FlatNode::String(_) | FlatNode::Nil => self.clone(),
        }
    }
}

impl FlatBuilder {
    pub fn add(&mut self, node: FlatNode) -> NodeId {
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            NodeId(self.nodes.len() as u32 - 1)
        })
    }

    pub fn add_flat(&mut self, term: &FlatTerm) -> NodeId {
        let mut ids: Vec<NodeId> = Vec::with_capacity(term.nodes.len());
        for node in &term.nodes {
            ids.push(self.add(node.map_ids(|id| ids[id.0 as usize])));
        }
        ids[term.root().0 as usize]
    }

    /// Visits each shared subterm once.
    pub fn add_term(&mut self, root: Term) -> NodeId {
        let mut done: FxHashMap<u64, NodeId> = FxHashMap::default();
        let mut names: FxHashMap<Symbol, Arc<str>> = FxHashMap::default();
        let mut waiting = vec![root];
        while let Some(&term) = waiting.last() {
            let annotations = term.is_annotated().then(|| term.annotations());
            let height = waiting.len();
            let parts = term.fields().iter().chain(&annotations).rev();
            waiting.extend(parts.filter(|part| !done.contains_key(&part.identity())));
            if waiting.len() > height {
                continue;
            }
            let id_of = |part: &Term| done[&part.identity()];
            let mut id = self.add(match term.view() {
                View::Int(value) => FlatNode::Int(value),
                View::Real(value) => FlatNode::Real(value.to_bits()),
                View::String(text) => FlatNode::String(text.into()),
                View::List(_) => term.as_cons().map_or(FlatNode::Nil, |(h, t)| FlatNode::Cons(id_of(&h), id_of(&t))),
                View::Appl(symbol, children) => FlatNode::Appl {
                    name: names.entry(symbol).or_insert_with(|| symbol.name().into()).clone(),
                    quoted: symbol.is_quoted(),
                    children: children.iter().map(id_of).collect(),
                },
                View::Opaque => FlatNode::Int(term.foreign_serial().map_or(0, i64::from)),
            });
            if let Some(annotations) = annotations {
                id = self.add(FlatNode::Annotated(id, id_of(&annotations)));
            }
            done.insert(term.identity(), id);
            waiting.pop();
        }
        done[&root.identity()]
    }

    pub fn node(&self, id: NodeId) -> &FlatNode {
        &self.nodes[id.0 as usize]
    }

    pub fn into_nodes(self) -> Vec<FlatNode> {
        self.nodes
    }
}

impl TryFrom<Vec<FlatNode>> for FlatTerm {
    type Error = String;

    fn try_from(nodes: Vec<FlatNode>) -> Result<FlatTerm, String> {
        FlatNode::check_all(&nodes)?;
        if nodes.is_empty() { Err("a term has no nodes".into()) } else { Ok(FlatTerm { nodes }) }
    }
}

impl From<FlatTerm> for Vec<FlatNode> {
    fn from(term: FlatTerm) -> Vec<FlatNode> {
        term.nodes
    }
}
