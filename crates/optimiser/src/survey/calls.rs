//! The call graph's strongly connected components, by Tarjan's algorithm.

use stratego_core::{DefinitionId, Program};

use crate::with_stack;

pub(super) struct Member {
    pub(super) id: DefinitionId,
    /// Every cycle of calls has such a member, so inlining all the others comes to an end.
    pub(super) breaks_loop: bool,
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// The order of discovery, from 1.
    number: usize,
    on_path: bool,
    is_assigned: bool,
    breaks_loop: bool,
}

struct Search<'a> {
    callees: &'a [Vec<DefinitionId>],
    nodes: Vec<Node>,
    discovered: usize,
    /// Finished, in that order, but not yet in a component.
    finished: Vec<DefinitionId>,
    components: Vec<Vec<Member>>,
}

/// Callees come before their callers, except for those that break loops.
pub(super) fn components(program: &Program, callees: &[Vec<DefinitionId>]) -> Vec<Vec<Member>> {
    let nodes = vec![Node::default(); callees.len()];
    let mut search = Search { callees, nodes, discovered: 0, finished: Vec::new(), components: Vec::new() };
    // From main first, so that a loop is broken where it is entered.
    for id in program.main.into_iter().chain((0..callees.len() as u32).map(DefinitionId)) {
        if search.nodes[id.0 as usize].number == 0 {
            search.visit(id);
        }
    }
    search.components
}

impl Search<'_> {
    /// Gives the earliest unassigned node that can be reached.
    fn visit(&mut self, id: DefinitionId) -> usize {
        self.discovered += 1;
        let (number, first_finished) = (self.discovered, self.finished.len());
        self.nodes[id.0 as usize] = Node { number, on_path: true, ..Node::default() };
        let mut earliest = number;
        for &callee in &self.callees[id.0 as usize] {
            let node = &mut self.nodes[callee.0 as usize];
            node.breaks_loop |= node.on_path;
            if node.number == 0 {
                earliest = earliest.min(with_stack(|| self.visit(callee)));
            } else if !node.is_assigned {
                earliest = earliest.min(node.number);
            }
        }
        self.nodes[id.0 as usize].on_path = false;
        self.finished.push(id);
        if earliest == number {
            let members = self.finished.drain(first_finished..).map(|id| {
                let node = &mut self.nodes[id.0 as usize];
                node.is_assigned = true;
                Member { id, breaks_loop: node.breaks_loop }
            });
            self.components.push(members.collect());
        }
        earliest
    }
}
