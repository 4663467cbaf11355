//! The generalised LR loop.
//!
//! It is right-nulled (Scott and Johnstone): a reduction starts at the last child that is not empty, and what is
//! empty is derived from the grammar, so nullable and hidden left recursion need no search. At each offset, spans
//! are completed from the shortest outwards, and over one span from the innermost symbol outwards. All the readings
//! of a phrase are therefore known before anything uses it: rejects work at any depth, and filters run at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::dead_ends::DeadEnds;
use super::derive::Derivations;
use super::failure::Attempts;
use super::filter::Tallies;
use super::reduce::Reductions;
use super::stack::{NodeId, Stack};
use super::tokens::Scans;
use super::{Filters, Syntax};
use crate::Grammar;
use crate::table::{ContextId, Lexicon, Part, Scanner, StateId, Table, TokenId};
use crate::tree::{Child, Forest};

/// A table, with the buffers that runs over it reuse.
pub(super) struct Engine {
    pub table: Table,
    work: Work,
}

#[derive(Default)]
pub(super) struct Work {
    pub stack: Stack,
    pub reductions: Reductions,
    pub scans: Scans,
    pub derivations: Derivations,
    pub dead_ends: DeadEnds,
    pub tallies: Tallies,
    shifts: BinaryHeap<Reverse<Shift>>,
    /// The tokens that may start at this offset.
    candidates: Vec<TokenId>,
    /// For each state, the node that it was last given.
    nodes: Vec<NodeId>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Shift {
    end: u32,
    target: StateId,
    below: NodeId,
    child: Child,
}

/// What a run shares with those that it starts to parse single tokens.
pub(super) struct Shared<'a> {
    pub grammar: &'a Grammar,
    pub lexicon: &'a Lexicon,
    pub filters: Filters,
    pub input: &'a [u8],
    pub scanner: &'a mut Scanner,
    pub forest: &'a mut Forest,
    /// The engine that parses tokens, unless this is it.
    pub fine: Option<&'a mut Engine>,
}

pub(super) struct Run<'a> {
    pub table: &'a mut Table,
    pub work: &'a mut Work,
    pub shared: Shared<'a>,
    pub root: ContextId,
    pub start: usize,
    pub offset: usize,
    /// The first of the nodes at this offset.
    pub first_node: NodeId,
    /// The trees of the root, by rising end.
    pub accepted: Vec<Child>,
    /// Present in a run that is to explain a syntax error.
    pub attempts: Option<Attempts>,
}

impl Engine {
    pub fn new(table: Table) -> Engine {
        Engine { table, work: Work::default() }
    }

    pub fn start<'a>(&'a mut self, shared: Shared<'a>, root: ContextId, start: usize) -> Run<'a> {
        let Engine { table, work } = self;
        work.stack.clear();
        work.shifts.clear();
        work.reductions.clear();
        work.tallies.clear();
        work.dead_ends.forget();
        work.scans.reset(table.rules.tokens.len());
        Run {
            table,
            work,
            shared,
            root,
            start,
            offset: start,
            first_node: NodeId(0),
            accepted: Vec::new(),
            attempts: None,
        }
    }
}

impl Syntax {
    /// The engine for whole texts, and what a run of it needs.
    pub(super) fn split<'a>(
        &'a mut self,
        input: &'a [u8],
        filters: Filters,
        forest: &'a mut Forest,
    ) -> (&'a mut Engine, Shared<'a>) {
        let Syntax { grammar, lexicon, scanner, coarse, fine, .. } = self;
        (coarse, Shared { grammar, lexicon, filters, input, scanner, forest, fine: Some(fine) })
    }
}

impl Run<'_> {
    /// Parses until no parse can go on without passing `limit`.
    pub fn up_to(&mut self, limit: usize) {
        self.begin_offset(self.start);
        let empty = self.empty(Part::Phrase(self.root), self.start);
        self.accepted.extend(empty);
        let initial = self.table.initial(self.root);
        self.node_for(initial);
        loop {
            self.shift_from_all_nodes();
            let Some(&Reverse(Shift { end, .. })) = self.work.shifts.peek() else { return };
            if end as usize > limit || self.shared.forest.is_full() {
                return;
            }
            self.collect_garbage();
            self.begin_offset(end as usize);
            while let Some(&Reverse(shift)) = self.work.shifts.peek().filter(|shift| shift.0.end == end) {
                self.work.shifts.pop();
                self.arrive(shift.target, shift.below, shift.child);
            }
            self.complete_phrases();
        }
    }

    fn begin_offset(&mut self, offset: usize) {
        self.offset = offset;
        self.first_node = self.work.stack.next_id();
        self.work.derivations.clear();
    }

    /// Enters a state over a child that is not empty.
    #[inline]
    pub fn arrive(&mut self, state: StateId, below: NodeId, child: Child) {
        if self.may_continue(state) {
            let node = self.node_for(state);
            self.work.stack.link(node, below, child);
            self.work.dead_ends.rule_out();
        }
        for index in 0..self.table.states[state].reductions.len() {
            let (rule, passed) = self.table.states[state].reductions[index];
            if self.may_follow(rule) {
                self.reduce(rule, passed, below, child);
            }
        }
    }

    #[inline]
    fn node_for(&mut self, state: StateId) -> NodeId {
        let Work { stack, nodes, .. } = &mut *self.work;
        if nodes.len() <= state.0 as usize {
            nodes.resize(self.table.states.len(), NodeId(u32::MAX));
        }
        let known = nodes[state];
        if !(self.first_node..stack.next_id()).contains(&known) || stack.node(known).state != state {
            nodes[state] = stack.add(state, self.offset);
        }
        nodes[state]
    }

    fn shift_from_all_nodes(&mut self) {
        self.work.candidates.clear();
        self.work.candidates.extend(self.table.candidates.at(&self.shared.input[self.offset..]));
        let mut node = self.first_node;
        while node < self.work.stack.next_id() {
            let state = self.work.stack.node(node).state;
            self.pass_empty_parts(node, state);
            self.shift_tokens(node, state);
            node.0 += 1;
        }
        if self.is_explaining() {
            self.record_attempts();
        }
    }

    #[inline]
    fn pass_empty_parts(&mut self, node: NodeId, state: StateId) {
        for index in 0..self.table.states[state].nullable_edges.len() {
            let edge = self.table.states[state].nullable_edges[index];
            let part = self.table.states[state].edges[edge].part;
            if matches!(part, Part::Token(token) if !self.may_be_empty(token, self.offset)) {
                continue;
            }
            let target = self.table.after_edge(state, edge);
            if self.may_continue(target)
                && let Some(child) = self.empty(part, self.offset)
            {
                let above = self.node_for(target);
                self.work.stack.link(above, node, child);
            }
        }
    }

    #[inline]
    fn shift_tokens(&mut self, below: NodeId, state: StateId) {
        for index in 0..self.work.candidates.len() {
            let token = self.work.candidates[index];
            let Some(target) = self.table.after_token(state, token) else { continue };
            for index in 0..self.scan(token, self.offset).ends.len() {
                let (end, is_ambiguous) = self.scan(token, self.offset).ends[index];
                if end as usize > self.offset {
                    let child = self.token_child(token, self.offset..end as usize, is_ambiguous);
                    self.work.shifts.push(Reverse(Shift { end, target, below, child }));
                }
            }
        }
    }

    #[inline]
    fn collect_garbage(&mut self) {
        if self.work.stack.should_collect() {
            let mut shifts = std::mem::take(&mut self.work.shifts).into_vec();
            self.work.stack.collect(shifts.iter_mut().map(|shift| &mut shift.0.below));
            self.work.shifts = shifts.into();
            self.work.dead_ends.forget();
        }
    }
}
