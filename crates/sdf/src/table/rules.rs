//! Compiles priorities away. Each place in a production gets a *context*, the productions that may stand there, so
//! that the parser works on a plain context-free grammar and never builds a banned tree.

use fxhash::{FxBuildHasher, FxHashMap};
use indexmap::IndexSet;

use super::{Analysis, index_type};
use crate::Grammar;
use crate::grammar::{Ban, BanPropagation, BanSet, ProductionId, SymbolId, bans_at, is_banned};

index_type!(RuleId);
index_type!(ContextId);
index_type!(TokenId);
index_type!(
    /// A rule with a dot in it. The next id has the dot one part further.
    ItemId
);

pub(crate) struct Rules {
    pub rules: Vec<Rule>,
    pub contexts: Vec<Context>,
    pub tokens: Vec<SymbolId>,
    /// The rule of each item.
    pub items: Vec<RuleId>,
    /// The context that bans nothing, for each of the symbols asked for.
    pub roots: FxHashMap<SymbolId, ContextId>,
}

/// A production has one rule for each set of bans that it passes down to its children, and for each of its cases.
pub(crate) struct Rule {
    pub production: ProductionId,
    pub result: SymbolId,
    pub parts: Box<[RuleSymbol]>,
    pub first_item: ItemId,
    /// The parts from here on may all be empty.
    pub nullable_from: usize,
    /// The result's number in [`Analysis::nesting`].
    pub nesting: u32,
    pub is_cyclic: bool,
    pub rejects: bool,
    /// As in the grammar, but where the parser finds it quickly.
    pub has_layout_constraint: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum RuleSymbol {
    Token(TokenId),
    Nonterminal(ContextId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Context {
    pub symbol: SymbolId,
    /// Sorted.
    pub rules: Vec<RuleId>,
}

impl Rules {
    /// The rules that the roots need, which stop at tokens.
    pub fn new(
        grammar: &Grammar,
        analysis: &Analysis,
        roots: &[SymbolId],
        is_token: impl Fn(SymbolId) -> bool,
    ) -> Rules {
        let (variants, contexts, known) = Default::default();
        let mut builder = Builder { grammar, propagation: BanPropagation::new(grammar), variants, contexts, known };
        let roots = roots.iter().map(|&root| (root, builder.context(root, Vec::new()))).collect();
        let mut tokens: IndexSet<SymbolId, FxBuildHasher> = IndexSet::default();
        let (mut rules, mut items) = (Vec::new(), Vec::new());
        while let Some((id, inherited)) = builder.variants.get_index(rules.len()).cloned() {
            let production = &grammar[id];
            let part = |(position, &symbol): (usize, &SymbolId)| {
                if is_token(symbol) {
                    return RuleSymbol::Token(TokenId(tokens.insert_full(symbol).0 as u32));
                }
                let bans = production.bans.iter().chain(&inherited).filter(|ban| !ban.kind.is_checked_after_parsing());
                RuleSymbol::Nonterminal(builder.context(symbol, bans_at(position, bans)))
            };
            let parts: Box<[RuleSymbol]> = production.symbols.iter().enumerate().map(part).collect();
            let first_item = ItemId(items.len() as u32);
            items.extend(std::iter::repeat_n(RuleId(rules.len() as u32), parts.len() + 1));
            rules.push(Rule {
                production: id,
                result: production.result,
                parts,
                first_item,
                nullable_from: production.symbols.iter().rposition(|&s| !analysis.is_nullable(s)).map_or(0, |n| n + 1),
                nesting: analysis.nesting.of[production.result.index()],
                is_cyclic: analysis.nesting.is_in_cycle(production.result.index()),
                rejects: production.attributes.reject,
                has_layout_constraint: !production.attributes.layout.is_empty(),
            });
        }
        Rules {
            rules,
            contexts: builder.contexts.into_iter().collect(),
            tokens: tokens.into_iter().collect(),
            items,
            roots,
        }
    }

    /// The rule of an item, and how many of its parts are before the dot.
    pub fn item(&self, item: ItemId) -> (RuleId, usize) {
        let rule = self.items[item];
        (rule, (item.0 - self.rules[rule].first_item.0) as usize)
    }

    pub fn after_dot(&self, item: ItemId) -> &[RuleSymbol] {
        let (rule, dot) = self.item(item);
        &self.rules[rule].parts[dot..]
    }

    pub fn symbol(&self, part: RuleSymbol) -> SymbolId {
        match part {
            RuleSymbol::Token(token) => self.tokens[token],
            RuleSymbol::Nonterminal(context) => self.contexts[context].symbol,
        }
    }

    /// A context with only some of the rules of another, to parse from.
    pub fn narrowed(&mut self, context: ContextId, keep: impl Fn(ProductionId) -> bool) -> ContextId {
        let mut narrowed = self.contexts[context].clone();
        narrowed.rules.retain(|&rule| keep(self.rules[rule].production));
        self.contexts.push(narrowed);
        ContextId(self.contexts.len() as u32 - 1)
    }
}

impl Context {
    pub fn allows(&self, rule: RuleId) -> bool {
        self.rules.binary_search(&rule).is_ok()
    }
}

struct Builder<'a> {
    grammar: &'a Grammar,
    propagation: BanPropagation<'a>,
    /// For each rule, its production and the bans that it has beyond those of the production.
    variants: IndexSet<(ProductionId, Vec<Ban>), FxBuildHasher>,
    contexts: IndexSet<Context, FxBuildHasher>,
    known: FxHashMap<(SymbolId, BanSet), ContextId>,
}

impl Builder<'_> {
    fn context(&mut self, symbol: SymbolId, bans: BanSet) -> ContextId {
        let key = (symbol, bans);
        if let Some(&context) = self.known.get(&key) {
            return context;
        }
        let grammar = self.grammar;
        let mut rules = Vec::new();
        for &id in grammar.productions_of(symbol) {
            if !grammar[id].attributes.reject && is_banned(&key.1, id) {
                continue;
            }
            let inherited = self.propagation.inherited(id, &key.1);
            let cases = grammar[id].cases.iter().map(|case| [&inherited[..], case].concat());
            for bans in cases.chain(grammar[id].cases.is_empty().then(|| inherited.clone())) {
                rules.push(RuleId(self.variants.insert_full((id, bans)).0 as u32));
            }
        }
        rules.sort_unstable();
        let context = ContextId(self.contexts.insert_full(Context { symbol, rules }).0 as u32);
        self.known.insert(key, context);
        context
    }
}
