//! The LR automaton, whose states are made when the parser first reaches them.

use fixedbitset::FixedBitSet;
use fxhash::{FxHashMap, FxHashSet};

use super::candidates::TokenTrie;
use super::lookahead::Lookaheads;
use super::rules::ItemId;
use super::{Analysis, ContextId, RuleId, RuleSymbol, Rules, TokenId, TokenSet, index_type};
use crate::Grammar;
use crate::grammar::{Symbol, SymbolId};

index_type!(StateId);

pub(crate) struct Table {
    pub rules: Rules,
    pub states: Vec<State>,
    pub layout: Option<TokenId>,
    pub candidates: TokenTrie,
    lookaheads: Option<Lookaheads>,
    nullable: FxHashSet<SymbolId>,
    by_kernel: FxHashMap<Vec<ItemId>, StateId>,
    initial: FxHashMap<ContextId, StateId>,
    after_rule: FxHashMap<(StateId, RuleId), Option<StateId>>,
}

pub(crate) struct State {
    pub kernel: Vec<ItemId>,
    /// The rules of the kernel that may end here, each with how many of its parts have been passed.
    pub reductions: Vec<(RuleId, usize)>,
    /// Sorted by part.
    pub edges: Vec<Edge>,
    /// Which of the edges have a part that may be empty.
    pub nullable_edges: Vec<usize>,
    /// What must come next for this state to take any more text, if the table looks ahead.
    pub continuing: Option<TokenSet>,
    /// For each token, the index of its edge plus one, or zero. Empty if there are no edges.
    token_edges: Vec<u32>,
}

pub(crate) struct Edge {
    pub part: RuleSymbol,
    /// The kernel of the target.
    items: Vec<ItemId>,
    target: Option<StateId>,
}

impl Table {
    /// Parses a whole text from its tokens.
    pub fn over_tokens(grammar: &Grammar, analysis: &Analysis, start: SymbolId) -> Table {
        let rules = Rules::new(grammar, analysis, &[start], |symbol| analysis.is_token(symbol));
        let lookaheads = Lookaheads::new(grammar, analysis, &rules);
        Table { lookaheads: Some(lookaheads), ..Table::new(grammar, analysis, rules) }
    }

    /// Parses any one of the tokens of `token_table` from its bytes, wherever it may end.
    pub fn over_bytes(grammar: &Grammar, analysis: &Analysis, token_table: &Table) -> Table {
        let is_class = |symbol| matches!(grammar[symbol], Symbol::Class(_));
        Table::new(grammar, analysis, Rules::new(grammar, analysis, &token_table.rules.tokens, is_class))
    }

    fn new(grammar: &Grammar, analysis: &Analysis, rules: Rules) -> Table {
        let candidates = TokenTrie::new(grammar, analysis, &rules.tokens);
        let layout = grammar.optional_layout();
        let layout = rules.tokens.iter().position(|&symbol| Some(symbol) == layout).map(|index| TokenId(index as u32));
        let nullable = grammar.symbol_ids().filter(|&symbol| analysis.is_nullable(symbol)).collect();
        let (states, by_kernel, initial, after_rule) = Default::default();
        Table { rules, states, layout, candidates, lookaheads: None, nullable, by_kernel, initial, after_rule }
    }

    /// What may follow the rule, if the table looks ahead.
    #[inline]
    pub fn follow(&self, rule: RuleId) -> Option<&TokenSet> {
        self.lookaheads.as_ref().map(|lookaheads| lookaheads.follow(rule))
    }

    pub fn initial(&mut self, root: ContextId) -> StateId {
        if let Some(&state) = self.initial.get(&root) {
            return state;
        }
        let state = self.add_state(Vec::new(), Some(root));
        self.initial.insert(root, state);
        state
    }

    #[inline]
    pub fn after_token(&mut self, state: StateId, token: TokenId) -> Option<StateId> {
        let edge = self.states[state].token_edges.get(token.0 as usize)?.checked_sub(1)?;
        Some(self.after_edge(state, edge as usize))
    }

    #[inline]
    pub fn after_edge(&mut self, state: StateId, edge: usize) -> StateId {
        self.states[state].edges[edge].target.unwrap_or_else(|| {
            let target = self.state_of(self.states[state].edges[edge].items.clone());
            *self.states[state].edges[edge].target.insert(target)
        })
    }

    /// Takes at once all the edges whose context allows the rule, so that priorities cause no forks.
    #[inline]
    pub fn after_rule(&mut self, state: StateId, rule: RuleId) -> Option<StateId> {
        self.after_rule.get(&(state, rule)).copied().unwrap_or_else(|| self.add_rule_edge(state, rule))
    }

    #[cold]
    fn add_rule_edge(&mut self, state: StateId, rule: RuleId) -> Option<StateId> {
        let allows = |edge: &&Edge| matches!(edge.part, RuleSymbol::Nonterminal(context) if self.rules.contexts[context].allows(rule));
        let edges = self.states[state].edges.iter().filter(allows);
        let mut kernel: Vec<ItemId> = edges.flat_map(|edge| edge.items.iter().copied()).collect();
        kernel.sort_unstable();
        let target = (!kernel.is_empty()).then(|| self.state_of(kernel));
        self.after_rule.insert((state, rule), target);
        target
    }

    #[cold]
    fn state_of(&mut self, kernel: Vec<ItemId>) -> StateId {
        self.by_kernel.get(&kernel).copied().unwrap_or_else(|| {
            let state = self.add_state(kernel.clone(), None);
            self.by_kernel.insert(kernel, state);
            state
        })
    }

    fn add_state(&mut self, kernel: Vec<ItemId>, root: Option<ContextId>) -> StateId {
        let rules = &self.rules;
        let closure = closure(rules, &kernel, root);
        let step = |&item: &ItemId| Some((*rules.after_dot(item).first()?, ItemId(item.0 + 1)));
        let mut steps: Vec<(RuleSymbol, ItemId)> = closure.iter().filter_map(step).collect();
        steps.sort_unstable();
        let edge = |same: &[(RuleSymbol, ItemId)]| Edge {
            part: same[0].0,
            items: same.iter().map(|s| s.1).collect(),
            target: None,
        };
        let edges: Vec<Edge> = steps.chunk_by(|a, b| a.0 == b.0).map(edge).collect();

        let mut token_edges = vec![0; if edges.is_empty() { 0 } else { rules.tokens.len() }];
        for (number, edge) in (1..).zip(&edges) {
            if let RuleSymbol::Token(token) = edge.part {
                token_edges[token] = number;
            }
        }
        let ends_here = |&(rule, dot): &(RuleId, usize)| dot >= rules.rules[rule].nullable_from;
        self.states.push(State {
            reductions: kernel.iter().map(|&item| rules.item(item)).filter(ends_here).collect(),
            nullable_edges: (0..edges.len())
                .filter(|&n| self.nullable.contains(&rules.symbol(edges[n].part)))
                .collect(),
            continuing: self.lookaheads.as_ref().map(|lookaheads| lookaheads.continuing(rules, &kernel)),
            kernel,
            edges,
            token_edges,
        });
        StateId(self.states.len() as u32 - 1)
    }
}

/// The kernel, and the first item of every rule that it, or the root, predicts.
fn closure(rules: &Rules, kernel: &[ItemId], root: Option<ContextId>) -> Vec<ItemId> {
    let awaited = |item: &ItemId| match rules.after_dot(*item).first() {
        Some(&RuleSymbol::Nonterminal(context)) => Some(context),
        _ => None,
    };
    let mut items = kernel.to_vec();
    let mut waiting: Vec<ContextId> = kernel.iter().filter_map(awaited).chain(root).collect();
    let mut seen_contexts = FixedBitSet::with_capacity(rules.contexts.len());
    let mut seen_rules = FixedBitSet::with_capacity(rules.rules.len());
    while let Some(context) = waiting.pop() {
        if !seen_contexts.put(context.0 as usize) {
            for &rule in rules.contexts[context].rules.iter().filter(|rule| !seen_rules.put(rule.0 as usize)) {
                items.push(rules.rules[rule].first_item);
                waiting.extend(awaited(&rules.rules[rule].first_item));
            }
        }
    }
    items
}
