//! Remembers long runs of reductions that led nowhere.
//!
//! FOLLOW sets ignore the stack, so at each `else` of an `if .. else if .. else ..` chain the parser also tries to end
//! the whole chain, only to find that nothing takes an `else` then. That would take quadratic time. But what a
//! reduction leads to depends only on the stack below it and on the tokens ahead, so it need be tried only once.

use fxhash::{FxBuildHasher, FxHashSet};
use indexmap::IndexSet;

use super::run::Run;
use super::stack::NodeId;
use crate::table::{RuleId, TokenId};

/// Runs up to this length at one offset are not worth remembering.
const SHORT_RUN: usize = 16;

#[derive(Default)]
pub(super) struct DeadEnds {
    /// A reduction, and the index of what was ahead of it.
    known: FxHashSet<(NodeId, RuleId, usize)>,
    /// The tokens that are next, and those that are next after layout.
    aheads: IndexSet<[Vec<Option<TokenId>>; 2], FxBuildHasher>,
    ahead: Option<usize>,
    run_length: usize,
    /// The reductions at this offset since anything came of one.
    fruitless: Vec<(NodeId, RuleId, usize)>,
}

impl DeadEnds {
    /// For when nodes get other numbers.
    pub fn forget(&mut self) {
        self.known.clear();
        self.fruitless.clear();
    }

    /// Says that the reductions so far have had an effect, or met a test that looks at more than the tokens ahead.
    #[inline]
    pub fn rule_out(&mut self) {
        self.fruitless.clear();
    }

    #[inline]
    pub fn finish_offset(&mut self) {
        if self.run_length > SHORT_RUN {
            self.known.extend(self.fruitless.drain(..));
            self.ahead = None;
        }
        self.run_length = 0;
    }
}

impl Run<'_> {
    /// For a reduction that is the only reading of its phrase.
    #[inline]
    pub fn is_dead_end(&mut self, below: NodeId, rule: RuleId) -> bool {
        self.work.dead_ends.run_length += 1;
        self.work.dead_ends.run_length > SHORT_RUN && !self.is_explaining() && self.is_known_dead_end(below, rule)
    }

    #[cold]
    fn is_known_dead_end(&mut self, below: NodeId, rule: RuleId) -> bool {
        let ahead = self.work.dead_ends.ahead.unwrap_or_else(|| {
            let layout = self.table.layout.map(|layout| self.scan(layout, self.offset).ends.clone());
            let after_layout = layout.into_iter().flatten().flat_map(|(end, _)| self.tokens_at(end as usize)).collect();
            let tokens = [self.tokens_at(self.offset), after_layout];
            self.work.dead_ends.aheads.insert_full(tokens).0
        });
        let dead_ends = &mut self.work.dead_ends;
        dead_ends.ahead = Some(ahead);
        dead_ends.fruitless.push((below, rule, ahead));
        dead_ends.known.contains(&(below, rule, ahead))
    }

    /// `None` is the end of the input.
    fn tokens_at(&mut self, offset: usize) -> Vec<Option<TokenId>> {
        if offset == self.shared.input.len() {
            return vec![None];
        }
        let candidates = self.table.candidates.at(&self.shared.input[offset..]).to_vec();
        candidates.into_iter().filter(|&token| self.scan(token, offset).passes(offset)).map(Some).collect()
    }
}
