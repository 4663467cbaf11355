//! Remembers long runs of reductions that led nowhere.
//!
//! FOLLOW sets ignore the stack, so at each `else` of an `if .. else if .. else ..` chain the parser also tries to end
//! the whole chain, only to find that nothing takes an `else` then. That would take quadratic time. But what a
//! reduction leads to depends only on the stack below it and on the tokens ahead, so it need be tried only once.

use super::caches::SHORT_RUN;
use super::run::Run;
use super::stack::NodeId;
use crate::table::{RuleId, TokenId};

impl Run<'_> {
    /// For a reduction that is the only reading of its phrase.
    #[inline]
    pub fn is_dead_end(&mut self, below: NodeId, rule: RuleId) -> bool {
        self.buffers.dead_ends.run_length += 1;
        self.buffers.dead_ends.run_length > SHORT_RUN && !self.is_tracing_error() && self.is_known_dead_end(below, rule)
    }

    #[cold]
    fn is_known_dead_end(&mut self, below: NodeId, rule: RuleId) -> bool {
        let ahead = self.buffers.dead_ends.ahead.unwrap_or_else(|| {
            let layout = self.table.layout.map(|layout| self.scan(layout, self.offset).ends.clone());
            let after_layout = layout.into_iter().flatten().flat_map(|(end, _)| self.tokens_at(end as usize)).collect();
            let tokens = [self.tokens_at(self.offset), after_layout];
            self.buffers.dead_ends.lookaheads.insert_full(tokens).0
        });
        let dead_ends = &mut self.buffers.dead_ends;
        dead_ends.ahead = Some(ahead);
        dead_ends.without_effect.push((below, rule, ahead));
        dead_ends.known.contains(&(below, rule, ahead))
    }

    /// `None` is the end of the input.
    fn tokens_at(&mut self, offset: usize) -> Vec<Option<TokenId>> {
        if offset == self.environment.input.len() {
            return vec![None];
        }
        let candidates = self.table.candidates.at(&self.environment.input[offset..]).to_vec();
        candidates.into_iter().filter(|&token| self.scan(token, offset).passes(offset)).map(Some).collect()
    }
}
