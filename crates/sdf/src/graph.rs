//! Walks over graphs that are given by a function from a node to its successors.

use std::hash::Hash;

use fxhash::FxHashSet;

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
    /// Tarjan's algorithm, with its own stack.
    pub fn new(edges: &[Vec<usize>]) -> Components {
        const UNSET: u32 = u32::MAX;
        let mut components = Components { of: vec![UNSET; edges.len()], is_cyclic: Vec::new() };
        let mut lowest = vec![UNSET; edges.len()];
        let mut open = Vec::new();
        // A node, how many of its edges are done, and its place in `open`.
        let mut path: Vec<(usize, usize, usize)> = Vec::new();
        for root in 0..edges.len() {
            path.extend((lowest[root] == UNSET).then_some((root, 0, 0)));
            while let Some((node, done, place)) = path.pop() {
                if lowest[node] == UNSET {
                    lowest[node] = place as u32;
                    open.push(node);
                }
                match edges[node].get(done) {
                    Some(&next) if lowest[next] == UNSET => path.extend([(node, done, place), (next, 0, open.len())]),
                    Some(&next) => {
                        if components.of[next] == UNSET {
                            lowest[node] = lowest[node].min(lowest[next]);
                        }
                        path.push((node, done + 1, place));
                    }
                    None if lowest[node] as usize == place => {
                        let number = components.is_cyclic.len() as u32;
                        components.is_cyclic.push(open.len() > place + 1 || edges[node].contains(&node));
                        open.drain(place..).for_each(|member| components.of[member] = number);
                    }
                    None => {}
                }
            }
        }
        components
    }

    pub fn is_in_cycle(&self, node: usize) -> bool {
        self.is_cyclic[self.of[node] as usize]
    }
}
