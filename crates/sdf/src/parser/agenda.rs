//! The shifts and reductions that wait to be done.

use std::collections::BinaryHeap;

use super::stack::{NodeId, PathWalk};
use crate::table::{RuleId, StateId};
use crate::tree::Child;

/// A token that has been scanned. It is shifted when the parser gets to its end.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shift {
    pub end: u32,
    pub target: StateId,
    pub below: NodeId,
    pub child: Child,
}

#[derive(Default)]
pub(super) struct Reductions {
    pub waiting: BinaryHeap<Reduction>,
    /// The children of the reductions at this offset.
    pub children: Vec<Child>,
    pub walk: PathWalk,
}

/// The greatest is done first: the latest start, then the innermost symbol.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reduction {
    /// The start in the upper half, and the complement of the rule's nesting in the lower.
    pub order: u64,
    pub rule: RuleId,
    pub below: NodeId,
    pub first_child: u32,
}

/// One way to derive a phrase, as a node of the forest.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub rule: RuleId,
    pub child: Child,
}

impl Reductions {
    pub fn clear(&mut self) {
        self.waiting.clear();
        self.children.clear();
    }
}

impl Reduction {
    pub fn start(self) -> usize {
        (self.order >> 32) as usize
    }
}
