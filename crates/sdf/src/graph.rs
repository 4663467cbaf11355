//! Walks over graphs that are given by a function from a node to its successors.

use std::hash::Hash;

use fxhash::FxHashSet;
use petgraph::graph::{DiGraph, NodeIndex};

/// The roots and all that they lead to.
pub(crate) fn reachable<N: Copy + Eq + Hash, I: IntoIterator<Item = N>>(
    roots: impl IntoIterator<Item = N>,
    mut successors: impl FnMut(N) -> I,
) -> FxHashSet<N> {
    let mut seen = FxHashSet::default();
    let mut waiting: Vec<N> = roots.into_iter().collect();
    while let Some(node) = waiting.pop() {
        if seen.insert(node) {
            waiting.extend(successors(node));
        }
    }
    seen
}

/// Strongly connected components, numbered so that no edge leads to a higher number.
pub(crate) struct Components {
    pub of: Vec<u32>,
    /// By component: whether its nodes lead back to themselves.
    pub is_cyclic: Vec<bool>,
}

impl Components {
    /// `edges` lists the successors of each node.
    pub fn new(edges: &[Vec<usize>]) -> Components {
        let mut graph = DiGraph::<(), ()>::new();
        edges.iter().for_each(|_| _ = graph.add_node(()));
        for (from, successors) in edges.iter().enumerate() {
            graph.extend_with_edges(successors.iter().map(|&to| (NodeIndex::new(from), NodeIndex::new(to))));
        }
        let mut components = Components { of: vec![0; edges.len()], is_cyclic: Vec::new() };
        // petgraph's version of Tarjan's algorithm recurses, which a long chain of sorts would overflow.
        for (number, members) in (0..).zip(petgraph::algo::kosaraju_scc(&graph)) {
            members.iter().for_each(|member| components.of[member.index()] = number);
            components.is_cyclic.push(members.len() > 1 || graph.contains_edge(members[0], members[0]));
        }
        components
    }

    pub fn is_in_cycle(&self, node: usize) -> bool {
        self.is_cyclic[self.of[node] as usize]
    }
}
