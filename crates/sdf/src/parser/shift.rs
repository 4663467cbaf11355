//! The main loop, which goes from one token end to the next, and shifts.

use std::cmp::Reverse;

use stratego_term::work;

use super::agenda::Shift;
use super::run::{Buffers, Run};
use super::stack::NodeId;
use crate::table::{RuleSymbol, StateId};
use crate::tree::Child;

impl Run<'_> {
    /// Parses until no parse can go on without passing `limit`.
    pub fn up_to(&mut self, limit: usize) {
        self.begin_offset(self.start);
        let empty = self.empty(RuleSymbol::Nonterminal(self.root), self.start);
        self.accepted.extend(empty);
        let initial = self.table.initial(self.root);
        self.node_for(initial);
        loop {
            self.shift_from_all_nodes();
            let Some(&Reverse(Shift { end, .. })) = self.buffers.shifts.peek() else { return };
            if end as usize > limit || self.environment.forest.is_full() {
                return;
            }
            self.collect_garbage();
            self.environment.forest.check_memory_limit(|| self.buffers.stack.bytes());
            let bytes_before = self.environment.forest.bytes();
            self.begin_offset(end as usize);
            while let Some(&Reverse(shift)) = self.buffers.shifts.peek().filter(|shift| shift.0.end == end) {
                self.buffers.shifts.pop();
                self.push_state(shift.target, shift.below, shift.child);
            }
            self.complete_phrases();
            work::spend(1 + self.environment.forest.bytes().saturating_sub(bytes_before) / 8);
        }
    }

    fn begin_offset(&mut self, offset: usize) {
        self.offset = offset;
        self.first_node = self.buffers.stack.next_id();
        self.buffers.derivations.clear();
    }

    /// Enters a state over a child that is not empty.
    #[inline]
    pub fn push_state(&mut self, state: StateId, below: NodeId, child: Child) {
        if self.may_continue(state) {
            let node = self.node_for(state);
            self.buffers.stack.link(node, below, child);
            self.buffers.dead_ends.note_progress();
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
        let Buffers { stack, nodes, .. } = &mut *self.buffers;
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
        self.buffers.candidates.clear();
        self.buffers.candidates.extend(self.table.candidates.at(&self.environment.input[self.offset..]));
        let mut node = self.first_node;
        while node < self.buffers.stack.next_id() {
            let state = self.buffers.stack.node(node).state;
            self.pass_empty_parts(node, state);
            self.shift_tokens(node, state);
            node.0 += 1;
        }
        if self.is_tracing_error() {
            self.record_expected();
        }
    }

    #[inline]
    fn pass_empty_parts(&mut self, node: NodeId, state: StateId) {
        for index in 0..self.table.states[state].nullable_edges.len() {
            let edge = self.table.states[state].nullable_edges[index];
            let part = self.table.states[state].edges[edge].part;
            if matches!(part, RuleSymbol::Token(token) if !self.may_be_empty(token, self.offset)) {
                continue;
            }
            let target = self.table.after_edge(state, edge);
            if self.may_continue(target)
                && let Some(child) = self.empty(part, self.offset)
            {
                let above = self.node_for(target);
                self.buffers.stack.link(above, node, child);
            }
        }
    }

    #[inline]
    fn shift_tokens(&mut self, below: NodeId, state: StateId) {
        for index in 0..self.buffers.candidates.len() {
            let token = self.buffers.candidates[index];
            let Some(target) = self.table.after_token(state, token) else { continue };
            for index in 0..self.scan(token, self.offset).ends.len() {
                let (end, is_ambiguous) = self.scan(token, self.offset).ends[index];
                if end as usize > self.offset {
                    let child = self.token_child(token, self.offset..end as usize, is_ambiguous);
                    self.buffers.shifts.push(Reverse(Shift { end, target, below, child }));
                }
            }
        }
    }

    #[inline]
    fn collect_garbage(&mut self) {
        if self.buffers.stack.should_collect() {
            let mut shifts = std::mem::take(&mut self.buffers.shifts).into_vec();
            self.buffers.stack.collect(shifts.iter_mut().map(|shift| &mut shift.0.below));
            self.buffers.shifts = shifts.into();
            self.buffers.dead_ends.forget();
        }
    }
}
