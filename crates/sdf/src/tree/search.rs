//! Finding the phrases of a sort.

use std::ops::Range;

use super::Tree;
use crate::grammar::Symbol;

impl Tree<'_> {
    /// Where any reading has a phrase of one of these sorts, whatever its parameters. Sorted, and without repeats.
    pub fn spans_of_sorts(&self, sorts: &[&str]) -> Vec<Range<usize>> {
        let grammar = &*self.grammar;
        let is_wanted =
            |symbol| matches!(&grammar[grammar.bare(symbol)], Symbol::Sort(name, _) if sorts.contains(&&**name));
        let wanted: Vec<bool> = grammar.symbol_ids().map(is_wanted).collect();
        let mut spans = Vec::new();
        self.find_map(|phrase, _, _| {
            let parts = self.forest.parts(grammar, phrase);
            spans.extend(parts.filter(|part| wanted[part.symbol.index()]).map(|part| self.forest.span(part)));
            None::<()>
        });
        spans.sort_unstable_by_key(|span| (span.start, span.end));
        spans.dedup();
        spans
    }
}
