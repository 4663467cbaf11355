//! Which tokens can come next: the FIRST and FOLLOW sets of an SLR parser, with layout seen through.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::rules::ItemId;
use super::{Analysis, RuleId, RuleSymbol, Rules};
use crate::Grammar;

/// Indexed by token. The index after the last token is the end of the input.
#[derive(Clone)]
pub(crate) struct TokenSet {
    pub immediate: FixedBitSet,
    pub after_layout: FixedBitSet,
}

/// One set for each item (FIRST of what is after its dot) and rule (FOLLOW), and two for each context.
pub(super) struct Lookaheads {
    sets: Vec<TokenSet>,
    first_rule: usize,
    /// For each item, whether all that is after its dot may be just layout.
    ends_blank: Vec<bool>,
}

/// How one set is part of another.
#[derive(Clone, Copy)]
enum Flow {
    Unchanged,
    AfterLayout,
}

impl Lookaheads {
    pub fn new(grammar: &Grammar, analysis: &Analysis, rules: &Rules) -> Lookaheads {
        let first_rule = rules.items.len();
        let first_context = first_rule + rules.rules.len();
        let context_sets = |context: usize| (first_context + 2 * context, first_context + 2 * context + 1);
        let mut sets = vec![TokenSet::empty(rules); first_context + 2 * rules.contexts.len()];
        let mut flows: Vec<Vec<(usize, Flow)>> = vec![Vec::new(); sets.len()];
        let mut ends_blank = vec![false; rules.items.len()];
        let layout = grammar.optional_layout();

        for (index, context) in rules.contexts.iter().enumerate() {
            let (first, follow) = context_sets(index);
            for &rule in &context.rules {
                flows[rules.rules[rule].first_item.0 as usize].push((first, Flow::Unchanged));
                flows[follow].push((first_rule + rule.0 as usize, Flow::Unchanged));
            }
        }
        for root in rules.roots.values() {
            sets[context_sets(root.0 as usize).1].immediate.insert(rules.tokens.len());
        }
        for (index, rule) in rules.rules.iter().enumerate() {
            for (dot, &part) in rule.parts.iter().enumerate().rev() {
                let (item, symbol) = (rule.first_item.0 as usize + dot, rules.symbol(part));
                match part {
                    RuleSymbol::Token(_) if Some(symbol) == layout => {}
                    RuleSymbol::Token(token) => sets[item].immediate.insert(token.0 as usize),
                    RuleSymbol::Nonterminal(context) => {
                        let (first, follow) = context_sets(context.0 as usize);
                        flows[first].push((item, Flow::Unchanged));
                        flows[item + 1].push((follow, Flow::Unchanged));
                        let outer = &mut flows[first_rule + index];
                        outer.extend((dot + 1 >= rule.nullable_from).then_some((follow, Flow::Unchanged)));
                        outer.extend(ends_blank[item + 1].then_some((follow, Flow::AfterLayout)));
                    }
                }
                let vanishes = analysis.is_nullable(symbol) && Some(symbol) != layout;
                flows[item + 1].extend(vanishes.then_some((item, Flow::Unchanged)));
                flows[item + 1].extend(analysis.may_be_blank(symbol).then_some((item, Flow::AfterLayout)));
                ends_blank[item] = dot >= rule.nullable_from && (ends_blank[item + 1] || analysis.may_be_blank(symbol));
            }
        }
        propagate(&mut sets, &flows);
        sets.truncate(first_context);
        Lookaheads { sets, first_rule, ends_blank }
    }

    #[inline]
    pub fn follow(&self, rule: RuleId) -> &TokenSet {
        &self.sets[self.first_rule + rule.0 as usize]
    }

    /// What must come next for one of these items to take any more of the text.
    pub fn continuing(&self, rules: &Rules, items: &[ItemId]) -> TokenSet {
        let mut set = TokenSet::empty(rules);
        for &item in items {
            set.include(&self.sets[item], Flow::Unchanged);
            if self.ends_blank[item] {
                set.include(self.follow(rules.items[item]), Flow::AfterLayout);
            }
        }
        set
    }
}

impl TokenSet {
    fn empty(rules: &Rules) -> TokenSet {
        let none = FixedBitSet::with_capacity(rules.tokens.len() + 1);
        TokenSet { immediate: none.clone(), after_layout: none }
    }

    /// Whether that added anything.
    fn include(&mut self, other: &TokenSet, flow: Flow) -> bool {
        let grow = |set: &mut FixedBitSet, more: &FixedBitSet| {
            let grows = !more.is_subset(set);
            set.union_with(more);
            grows
        };
        let target = match flow {
            Flow::Unchanged => &mut self.immediate,
            Flow::AfterLayout => &mut self.after_layout,
        };
        grow(target, &other.immediate) | grow(&mut self.after_layout, &other.after_layout)
    }
}

fn propagate(sets: &mut [TokenSet], flows: &[Vec<(usize, Flow)>]) {
    let mut waiting: VecDeque<usize> = (0..sets.len()).rev().collect();
    let mut is_waiting = vec![true; sets.len()];
    while let Some(source) = waiting.pop_front() {
        is_waiting[source] = false;
        let set = sets[source].clone();
        for &(target, flow) in &flows[source] {
            if sets[target].include(&set, flow) && !std::mem::replace(&mut is_waiting[target], true) {
                waiting.push_back(target);
            }
        }
    }
}
