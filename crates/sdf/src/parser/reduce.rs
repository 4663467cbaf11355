//! Reductions, and the completion of a phrase from all its readings.

use super::agenda::{Reading, Reduction, Reductions};
use super::run::Run;
use super::stack::{NodeId, PathWalk};
use crate::table::{ContextId, RuleId, RuleSymbol};
use crate::tree::Child;

/// A production of k symbols that can be split anywhere has some n^k readings, all of which wait here at once.
const MOST_WAITING: usize = 1 << 20;

impl Run<'_> {
    /// Queues the reductions by `rule` whose first `passed` parts end with `last`, and whose other parts are empty.
    #[inline]
    pub fn reduce(&mut self, rule: RuleId, passed: usize, top: NodeId, last: Child) {
        let first = self.buffers.reductions.children.len();
        self.buffers.reductions.children.extend(std::iter::repeat_n(last, passed));
        let length = self.table.rules.rules[rule].parts.len();
        for index in passed..length {
            let Some(child) = self.empty(self.table.rules.rules[rule].parts[index], self.offset) else {
                return self.buffers.dead_ends.note_progress();
            };
            self.buffers.reductions.children.push(child);
        }
        let nesting = self.table.rules.rules[rule].nesting;
        let (stack, Reductions { waiting, children, walk }) = (&self.buffers.stack, &mut self.buffers.reductions);
        let mut path = Some(stack.first_path(walk, top, &mut children[first..first + passed - 1]));
        while let Some(below) = path {
            if waiting.len() == MOST_WAITING {
                self.environment.forest.give_up();
                *walk = PathWalk::default();
                return;
            }
            let first = children.len() - length;
            let order = u64::from(stack.node(below).offset) << 32 | u64::from(!nesting);
            waiting.push(Reduction { order, rule, below, first_child: first as u32 });
            if !walk.is_over() {
                children.extend_from_within(first..);
            }
            path = stack.next_path(walk, &mut children[first + length..]);
        }
    }

    pub fn complete_phrases(&mut self) {
        while let Some(reduction) = self.buffers.reductions.waiting.pop().filter(|_| !self.environment.forest.is_full())
        {
            let rule = &self.table.rules.rules[reduction.rule];
            let is_alone = self.buffers.reductions.waiting.peek().is_none_or(|next| next.order != reduction.order);
            if !is_alone || rule.is_cyclic {
                self.complete_from_several(reduction);
                self.buffers.dead_ends.note_progress();
            } else if rule.rejects {
                self.buffers.dead_ends.note_progress();
            } else if !self.is_dead_end(reduction.below, reduction.rule)
                && let Some(reading) = self.reading(reduction)
            {
                self.accept_reading(reading, reduction);
                self.goto(reduction.below, reading);
            }
        }
        self.buffers.reductions.children.clear();
        self.buffers.dead_ends.finish_offset();
    }

    #[inline]
    fn children_of(&self, reduction: &Reduction) -> &[Child] {
        &self.buffers.reductions.children[reduction.first_child as usize..]
            [..self.table.rules.rules[reduction.rule].parts.len()]
    }

    /// `None` if it breaks a layout constraint.
    #[inline]
    fn reading(&mut self, reduction: Reduction) -> Option<Reading> {
        let rule = &self.table.rules.rules[reduction.rule];
        let children = &self.buffers.reductions.children[reduction.first_child as usize..][..rule.parts.len()];
        let child = self.environment.forest.apply(self.environment.grammar, rule.production, children, self.offset);
        (!rule.has_layout_constraint || self.has_valid_layout(rule.production, child, reduction.start()))
            .then_some(Reading { rule: reduction.rule, child })
    }

    #[inline]
    fn accept_reading(&mut self, reading: Reading, reduction: Reduction) {
        if reduction.start() == self.start && self.table.rules.contexts[self.root].allows(reading.rule) {
            self.accepted.push(reading.child);
            self.buffers.dead_ends.note_progress();
        }
    }

    #[inline]
    fn goto(&mut self, below: NodeId, reading: Reading) {
        if let Some(target) = self.table.after_rule(self.buffers.stack.node(below).state, reading.rule) {
            self.push_state(target, below, reading.child);
        }
    }

    /// The reductions that have this order, and the nodes below them.
    fn take_batch(&mut self, order: u64, mut reductions: Vec<Reduction>) -> (Vec<Reduction>, Vec<NodeId>) {
        while self.buffers.reductions.waiting.peek().is_some_and(|next| next.order == order) {
            reductions.extend(self.buffers.reductions.waiting.pop());
        }
        let mut sources: Vec<NodeId> = reductions.iter().map(|reduction| reduction.below).collect();
        sources.sort_unstable();
        sources.dedup();
        (reductions, sources)
    }

    fn complete_from_several(&mut self, first: Reduction) {
        let (mut reductions, mut sources) = self.take_batch(first.order, vec![first]);
        reductions.sort_unstable_by(|a, b| (a.rule, self.children_of(a)).cmp(&(b.rule, self.children_of(b))));
        reductions.dedup_by(|a, b| a.rule == b.rule && self.children_of(a) == self.children_of(b));
        let is_cyclic = self.table.rules.rules[first.rule].is_cyclic;
        let mut readings: Vec<Reading> = reductions.iter().filter_map(|&reduction| self.reading(reduction)).collect();
        if !is_cyclic {
            let rule = |reading: &Reading| &self.table.rules.rules[reading.rule];
            let rejects: Vec<_> = readings.iter().map(rule).filter(|rule| rule.rejects).map(|r| r.production).collect();
            let grammar = self.environment.grammar;
            readings.retain(|other| !rejects.iter().any(|&reject| grammar.rejects(reject, rule(other).production)));
            if readings.is_empty() {
                return;
            }
        }
        if let ([only], false) = (&readings[..], is_cyclic) {
            self.accept_reading(*only, first);
            return sources.into_iter().for_each(|below| self.goto(below, *only));
        }

        let mut phrase =
            Completion { start: first.start(), nesting: !first.order as u32, is_cyclic, readings, chosen: Vec::new() };
        if phrase.start == self.start {
            let accepted = self.child_in(self.root, &mut phrase);
            self.accepted.extend(accepted);
        }
        let mut served = Vec::new();
        while !sources.is_empty() {
            sources.iter().for_each(|&below| self.goto_in_each_context(below, &mut phrase));
            // A cycle leads back here. Its readings are known by now, but it may bring other stacks.
            served.append(&mut sources);
            sources = self.take_batch(first.order, Vec::new()).1;
            sources.retain(|below| !served.contains(below));
        }
    }

    /// Priorities may let each context see other readings.
    fn goto_in_each_context(&mut self, below: NodeId, phrase: &mut Completion) {
        let state = self.buffers.stack.node(below).state;
        for edge in 0..self.table.states[state].edges.len() {
            if let RuleSymbol::Nonterminal(context) = self.table.states[state].edges[edge].part
                && let Some(child) = self.child_in(context, phrase)
            {
                let target = self.table.after_edge(state, edge);
                self.push_state(target, below, child);
            }
        }
    }

    fn child_in(&mut self, context: ContextId, phrase: &mut Completion) -> Option<Child> {
        let allowed = &self.table.rules.contexts[context];
        if self.environment.analysis.nesting.of[allowed.symbol.index()] != phrase.nesting {
            return None;
        }
        if phrase.is_cyclic {
            return self.derive(context, phrase.start..self.offset, &phrase.readings);
        }
        let allowed_readings = phrase.readings.iter().filter(|reading| allowed.allows(reading.rule));
        let readings: Vec<Child> = allowed_readings.map(|reading| reading.child).collect();
        if let Some((_, child)) = phrase.chosen.iter().find(|(earlier, _)| *earlier == readings) {
            return *child;
        }
        let child = self.choose(allowed.symbol, phrase.start..self.offset, readings.clone());
        phrase.chosen.push((readings, child));
        child
    }
}

/// A span that has several readings, or whose symbols derive each other.
struct Completion {
    start: usize,
    nesting: u32,
    is_cyclic: bool,
    readings: Vec<Reading>,
    /// The outcome for each set of readings that a context has allowed so far.
    chosen: Vec<(Vec<Child>, Option<Child>)>,
}
