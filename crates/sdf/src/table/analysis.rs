//! Facts about each symbol: whether it can be empty, how it can start, and whether an automaton can recognise it.

use crate::Grammar;
use crate::grammar::{CharClass, Origin, Production, ProductionId, Rank, Symbol, SymbolId};
use crate::graph::{Components, reachable};

pub(crate) struct Analysis {
    nullable: Vec<bool>,
    /// Can be nothing but layout.
    blank: Vec<bool>,
    first_bytes: Vec<CharClass>,
    /// Recursive, or subject to priorities.
    irregular: Vec<bool>,
    has_rejects: Vec<bool>,
    is_token: Vec<bool>,
    /// Orders the symbols so that each comes after those that can fill the whole of it.
    pub nesting: Components,
    /// Whether any production has `prefer` or `avoid`.
    pub has_ranks: bool,
    pub has_longest_match: bool,
}

impl Analysis {
    pub fn new(grammar: &Grammar) -> Analysis {
        let count = grammar.symbol_ids().len();
        let productions: Vec<&Production> =
            grammar.symbol_ids().flat_map(|symbol| grammar.productions_of(symbol)).map(|&id| &grammar[id]).collect();
        let mut users = vec![Vec::new(); count];
        for &production in &productions {
            production.symbols.iter().for_each(|symbol| users[symbol.index()].push(production));
        }

        let nullable = least_fixed_point(vec![false; count], &productions, &users, |nullable, production| {
            let all_empty = !production.attributes.reject && production.symbols.iter().all(|s| nullable[s.index()]);
            nullable[production.result.index()] || all_empty
        });
        let is_nullable = |symbol: &SymbolId| nullable[symbol.index()];
        let layout = grammar.optional_layout();
        let only_layout = grammar.symbol_ids().map(|symbol| Some(symbol) == layout).collect();
        let blank =
            least_fixed_point(only_layout, &productions, &users, |blank, Production { symbols, result, .. }| {
                blank[result.index()] || (symbols.iter().all(is_nullable) && symbols.iter().any(|s| blank[s.index()]))
            });
        let class = |symbol| if let Symbol::Class(class) = grammar[symbol] { class } else { CharClass::default() };
        let first_bytes =
            least_fixed_point(grammar.symbol_ids().map(class).collect(), &productions, &users, |first, p| {
                let leading = p.symbols.iter().take(p.symbols.iter().take_while(|s| is_nullable(s)).count() + 1);
                leading.fold(first[p.result.index()], |all, symbol| all.union(first[symbol.index()]))
            });

        let mut unit_children = vec![Vec::new(); count];
        let mut has_rejects = vec![false; count];
        for Production { symbols, result, attributes, .. } in &productions {
            let non_nullable = symbols.iter().filter(|symbol| !is_nullable(symbol)).count();
            let filling = symbols.iter().filter(|symbol| non_nullable == usize::from(!is_nullable(symbol)));
            unit_children[result.index()].extend(filling.map(|symbol| symbol.index()));
            has_rejects[result.index()] |= attributes.reject;
        }
        let nesting = Components::new(&unit_children);
        let irregular = irregular_symbols(grammar, &productions, &nesting);

        let users_of = |symbol: SymbolId| users[symbol.index()].iter().map(|production| production.result);
        let above_rejects = grammar.symbol_ids().filter(|symbol| has_rejects[symbol.index()]).flat_map(users_of);
        let not_regular =
            reachable(grammar.symbol_ids().filter(|s| irregular[s.index()]).chain(above_rejects), users_of);
        let is_token = grammar.symbol_ids().map(|symbol| match grammar[symbol] {
            Symbol::Class(_) => true,
            Symbol::CodePoints(_)
            | Symbol::Literal(_)
            | Symbol::AnyCaseLiteral(_)
            | Symbol::Lexical(_)
            | Symbol::Variable(_) => !not_regular.contains(&symbol),
            _ => Some(symbol) == layout,
        });
        let has_ranks = productions.iter().any(|production| production.attributes.rank != Rank::Plain);
        Analysis {
            is_token: is_token.collect(),
            has_ranks,
            has_longest_match: productions.iter().any(|production| production.attributes.longest_match),
            nullable,
            blank,
            first_bytes,
            irregular,
            has_rejects,
            nesting,
        }
    }

    /// Restrictions, rejects and priorities aside.
    pub fn is_nullable(&self, symbol: SymbolId) -> bool {
        self.nullable[symbol.index()]
    }

    pub fn may_be_blank(&self, symbol: SymbolId) -> bool {
        self.blank[symbol.index()]
    }

    pub fn first_bytes(&self, symbol: SymbolId) -> CharClass {
        self.first_bytes[symbol.index()]
    }

    pub fn is_irregular(&self, symbol: SymbolId) -> bool {
        self.irregular[symbol.index()]
    }

    pub fn has_rejects(&self, symbol: SymbolId) -> bool {
        self.has_rejects[symbol.index()]
    }

    pub fn is_token(&self, symbol: SymbolId) -> bool {
        self.is_token[symbol.index()]
    }
}

/// Whether this is `X X -> X` or `X S X -> X`, and bans only itself on the right: a loop, to an automaton.
pub(super) fn is_repetition(grammar: &Grammar, production: &Production) -> bool {
    let Production { symbols, result, origin, bans, attributes, .. } = production;
    let nests_left = |child: ProductionId, position| grammar[child] == *production && position + 1 == symbols.len();
    *origin == Origin::Join
        && !attributes.reject
        && symbols.len() > 1
        && [symbols.first(), symbols.last()] == [Some(result); 2]
        && matches!(bans[..], [ban] if nests_left(ban.child, ban.position))
}

fn irregular_symbols(grammar: &Grammar, productions: &[&Production], nesting: &Components) -> Vec<bool> {
    let mut irregular = vec![false; nesting.of.len()];
    let mut parts = vec![Vec::new(); irregular.len()];
    for &production @ Production { symbols, result, bans, .. } in productions {
        let inner = if is_repetition(grammar, production) {
            &symbols[1..symbols.len() - 1]
        } else {
            for ban in bans {
                irregular[result.index()] = true;
                irregular[grammar[ban.child].result.index()] = true;
            }
            symbols
        };
        parts[result.index()].extend(inner.iter().map(|symbol| symbol.index()));
    }
    let recursion = Components::new(&parts);
    (0..parts.len())
        .map(|symbol| irregular[symbol] || recursion.is_in_cycle(symbol) || nesting.is_in_cycle(symbol))
        .collect()
}

/// Raises the value of each production's result to what `raised` says, until nothing changes.
fn least_fixed_point<T: PartialEq>(
    mut values: Vec<T>,
    productions: &[&Production],
    users: &[Vec<&Production>],
    raised: impl Fn(&[T], &Production) -> T,
) -> Vec<T> {
    let mut waiting = productions.to_vec();
    while let Some(production) = waiting.pop() {
        let (value, result) = (raised(&values, production), production.result.index());
        if value != values[result] {
            values[result] = value;
            waiting.extend(&users[result]);
        }
    }
    values
}
