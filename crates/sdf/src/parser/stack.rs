//! The graph-structured stack, which holds the stacks of all the parses that are under way.

use crate::table::{StateId, index_type};
use crate::tree::Child;

index_type!(NodeId);
index_type!(LinkId);

#[derive(Default)]
pub(super) struct Stack {
    nodes: Vec<Node>,
    links: Vec<Link>,
    /// How many links were left after the last collection.
    survivors: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub state: StateId,
    pub offset: u32,
    first_link: LinkId,
}

#[derive(Clone, Copy)]
struct Link {
    below: NodeId,
    child: Child,
    next: LinkId,
}

const NO_LINK: LinkId = LinkId(u32::MAX);
/// Small enough for the stack to stay in the processor's cache.
const LEAST_GARBAGE: usize = 4096;

/// The state of a walk over the paths of one length.
#[derive(Default)]
pub(super) struct PathWalk {
    /// Links not yet taken, each with how many children lie before it.
    forks: Vec<(LinkId, usize)>,
}

impl PathWalk {
    #[inline]
    pub fn is_over(&self) -> bool {
        self.forks.is_empty()
    }
}

impl Stack {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.links.clear();
        self.survivors = 0;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.links[..])
    }

    #[inline]
    pub fn node(&self, node: NodeId) -> Node {
        self.nodes[node]
    }

    #[inline]
    pub fn next_id(&self) -> NodeId {
        NodeId(self.nodes.len() as u32)
    }

    #[inline]
    pub fn add(&mut self, state: StateId, offset: usize) -> NodeId {
        self.nodes.push(Node { state, offset: offset as u32, first_link: NO_LINK });
        NodeId(self.nodes.len() as u32 - 1)
    }

    #[inline]
    pub fn link(&mut self, node: NodeId, below: NodeId, child: Child) {
        let next = std::mem::replace(&mut self.nodes[node].first_link, LinkId(self.links.len() as u32));
        self.links.push(Link { below, child, next });
    }

    /// Follows the first links down from `top`, filling `children` from the right, and gives the node reached.
    #[inline]
    pub fn first_path(&self, walk: &mut PathWalk, mut top: NodeId, children: &mut [Child]) -> NodeId {
        for (index, child) in children.iter_mut().enumerate().rev() {
            (top, *child) = self.take(walk, self.nodes[top].first_link, index);
        }
        top
    }

    /// Changes `children` to those of the next path, if there is one.
    #[inline]
    pub fn next_path(&self, walk: &mut PathWalk, children: &mut [Child]) -> Option<NodeId> {
        let (link, index) = walk.forks.pop()?;
        let below;
        (below, children[index]) = self.take(walk, link, index);
        Some(self.first_path(walk, below, &mut children[..index]))
    }

    #[inline]
    fn take(&self, walk: &mut PathWalk, link: LinkId, index: usize) -> (NodeId, Child) {
        let Link { below, child, next } = self.links[link];
        if next != NO_LINK {
            walk.forks.push((next, index));
        }
        (below, child)
    }

    #[inline]
    pub fn should_collect(&self) -> bool {
        self.links.len() > 2 * self.survivors + LEAST_GARBAGE
    }

    /// Keeps only what the roots lead to, and renumbers them.
    pub fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a mut NodeId>) {
        let old = std::mem::take(self);
        let mut moved: Vec<Option<NodeId>> = vec![None; old.nodes.len()];
        let mut keep = |nodes: &mut Vec<Node>, node: NodeId| {
            *moved[node].get_or_insert_with(|| {
                nodes.push(old.nodes[node]);
                NodeId(nodes.len() as u32 - 1)
            })
        };
        roots.for_each(|root| *root = keep(&mut self.nodes, *root));
        let mut done = NodeId(0);
        while done < self.next_id() {
            let mut link = std::mem::replace(&mut self.nodes[done].first_link, NO_LINK);
            while link != NO_LINK {
                let below = keep(&mut self.nodes, old.links[link].below);
                self.link(done, below, old.links[link].child);
                link = old.links[link].next;
            }
            done.0 += 1;
        }
        self.survivors = self.links.len();
    }
}
