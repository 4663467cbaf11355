//! The strongly connected components of the call graph, and where inlining stops in each.
//!
//! With `main = even`, `even = ..odd..` and `odd = ..even..`, the components are `[odd, even]` and then `[main]`.
//! The cycle is entered at `even`, which is therefore its loop breaker: `odd` may be inlined into it, but it is never
//! inlined itself.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use stratego_core::DefinitionId;

pub(super) struct Member {
    pub(super) id: DefinitionId,
    /// Every cycle of calls has such a member, so inlining all the others comes to an end.
    pub(super) breaks_loop: bool,
}

/// Callees come before their callers, except for those that break loops.
pub(super) fn components(main: Option<DefinitionId>, callees: &[Vec<DefinitionId>]) -> Vec<Vec<Member>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = callees.iter().map(|_| graph.add_node(())).collect();
    for (&caller, called) in nodes.iter().zip(callees) {
        graph.extend_with_edges(called.iter().map(|callee| (caller, nodes[callee.0 as usize])));
    }

    // From main first, so that a loop is broken where it is entered.
    let mut post_order = vec![0; nodes.len()];
    let (mut search, mut finished) = (DfsPostOrder::empty(&graph), 0);
    for &root in main.iter().map(|id| &nodes[id.0 as usize]).chain(&nodes) {
        search.move_to(root);
        while let Some(node) = search.next(&graph) {
            (post_order[node.index()], finished) = (finished, finished + 1);
        }
    }

    // A back edge is a call of a definition that the search leaves no sooner than the caller.
    let member = |node: NodeIndex| {
        let mut callers = graph.neighbors_directed(node, petgraph::Incoming);
        let breaks_loop = callers.any(|caller| post_order[caller.index()] <= post_order[node.index()]);
        Member { id: DefinitionId(node.index() as u32), breaks_loop }
    };
    let members = |mut component: Vec<NodeIndex>| {
        component.sort_by_key(|node| post_order[node.index()]);
        component.into_iter().map(member).collect()
    };
    kosaraju_scc(&graph).into_iter().map(members).collect()
}
