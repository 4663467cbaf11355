//! How bans pass from a node to its children.

use fxhash::{FxHashMap, FxHashSet};

use super::{Ban, BanKind, BanSet, Grammar, Origin, ProductionId, SymbolId};
use crate::graph::reachable;

/// Carries bans down a tree. The parser's table and the printer both use it, so they agree on what is banned.
pub(crate) struct BanPropagation<'g> {
    grammar: &'g Grammar,
    reached: FxHashMap<(SymbolId, BanKind), FxHashSet<SymbolId>>,
}

impl<'g> BanPropagation<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        BanPropagation { grammar, reached: FxHashMap::default() }
    }

    /// The symbols of the nodes at which a ban of this kind on `symbol` holds.
    pub fn reached(&mut self, symbol: SymbolId, kind: BanKind) -> &FxHashSet<SymbolId> {
        let grammar = self.grammar;
        self.reached.entry((symbol, kind)).or_insert_with(|| {
            reachable([symbol], |symbol| {
                let below = move |&id| {
                    inheriting_positions(grammar, id, kind).map(move |position| grammar[id].symbols[position])
                };
                grammar.productions_of(symbol).iter().flat_map(below)
            })
        })
    }

    /// Whether a tree of `symbol` can have `child` where such a ban would remove it.
    pub fn can_apply(&mut self, symbol: SymbolId, child: ProductionId, kind: BanKind) -> bool {
        let result = self.grammar[child].result;
        symbol == result || self.reached(symbol, kind).contains(&result)
    }

    /// The bans that a production gets, beyond its own, at a node where `outer` hold. Those that cannot apply are left
    /// out, so that equal situations compare equal.
    pub fn inherited(&mut self, production: ProductionId, outer: &BanSet) -> Vec<Ban> {
        let grammar = self.grammar;
        let mut bans = Vec::new();
        for &(child, kind) in outer {
            for position in inheriting_positions(grammar, production, kind) {
                let ban = Ban { position, child, kind };
                if self.can_apply(grammar[production].symbols[position], child, kind)
                    && grammar[production].bans.binary_search(&ban).is_err()
                {
                    bans.push(ban);
                }
            }
        }
        bans
    }
}

/// The positions to which a production passes on a ban of this kind.
fn inheriting_positions(grammar: &Grammar, id: ProductionId, kind: BanKind) -> impl Iterator<Item = usize> + use<> {
    let production = &grammar[id];
    let last = production.symbols.len().checked_sub(1);
    let positions = match kind {
        _ if production.attributes.reject => [None, None],
        BanKind::Child | BanKind::NonAssociative | BanKind::NonNested => [None, None],
        BanKind::Chains => [grammar.is_chain(id).then_some(0), None],
        BanKind::LeftEdge => [last.map(|_| 0), None],
        BanKind::RightEdge => [last, None],
        BanKind::Operands if production.origin == Origin::Append => [None, None],
        BanKind::Operands => [production.operands.left, production.operands.right],
    };
    positions.into_iter().flatten()
}
