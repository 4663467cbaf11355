//! What priorities forbid below a production, and how far down that holds.

use fxhash::{FxHashMap, FxHashSet};

use super::{Grammar, Origin, ProductionId, SymbolId};
use crate::graph::reachable;

/// `child` may not derive the symbol at `position`, an index into [`super::Production::symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ban {
    pub position: usize,
    pub child: ProductionId,
    pub kind: BanKind,
}

/// Every kind bans the direct child. Some also ban nodes below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum BanKind {
    Child,
    /// Also below productions for which [`Grammar::is_chain`] holds, as SDF2's `>` does.
    Chains,
    /// Also the child's first child, that one's first child, and so on.
    LeftEdge,
    /// Also the child's last child, and so on.
    RightEdge,
    /// Also every node that [`super::Production::operands`] lead to, but not into lists.
    Operands,
    /// The parser builds the tree all the same, and then reports it.
    NonAssociative,
    /// As for `NonAssociative`.
    NonNested,
}

impl BanKind {
    pub fn is_checked_after_parsing(self) -> bool {
        matches!(self, BanKind::NonAssociative | BanKind::NonNested)
    }
}

/// The bans that hold at one node of a tree. Sorted.
pub(crate) type BanSet = Vec<(ProductionId, BanKind)>;

pub(crate) fn bans_at<'a>(position: usize, bans: impl IntoIterator<Item = &'a Ban>) -> BanSet {
    let here = bans.into_iter().filter(|ban| ban.position == position);
    let mut set: BanSet = here.map(|ban| (ban.child, ban.kind)).collect();
    set.sort_unstable();
    set.dedup();
    set
}

pub(crate) fn is_banned(bans: &BanSet, production: ProductionId) -> bool {
    bans.binary_search_by_key(&production, |ban| ban.0).is_ok()
}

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
                let below = move |&id| heirs(grammar, id, kind).map(move |position| grammar[id].symbols[position]);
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
            for position in heirs(grammar, production, kind) {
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
fn heirs(grammar: &Grammar, id: ProductionId, kind: BanKind) -> impl Iterator<Item = usize> + use<> {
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
