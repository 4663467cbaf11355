//! Turns priorities and associativity into bans.

use fxhash::{FxHashMap, FxHashSet};

use crate::Grammar;
use crate::grammar::{Ban, Origin, ProductionId, SymbolId};
use crate::reader::tree::Associativity;

#[derive(Default)]
pub(super) struct Relations {
    links: Vec<Link>,
    /// A parent, a child, and the ends at which it is banned.
    associations: Vec<(ProductionId, ProductionId, Associativity)>,
}

/// One `>`.
struct Link {
    parent: ProductionId,
    children: Vec<ProductionId>,
    positions: Vec<usize>,
    transitive: bool,
}

impl Relations {
    pub fn rank_above(
        &mut self,
        parent: ProductionId,
        children: &[ProductionId],
        positions: Vec<usize>,
        transitive: bool,
    ) {
        self.links.push(Link { parent, children: children.into(), positions, transitive });
    }

    pub fn associate(&mut self, parent: ProductionId, child: ProductionId, associativity: Associativity) {
        if associativity != Associativity::default() {
            self.associations.push((parent, child, associativity));
        }
    }

    /// Records in each production the bans that can ever apply to it.
    pub fn impose(&self, grammar: &mut Grammar) {
        let mut bans = self.priority_bans(grammar);
        for &(parent, child, associativity) in &self.associations {
            let symbols = &grammar[parent].symbols;
            let ends = [
                associativity.bans_first.then_some(0),
                symbols.len().checked_sub(1).filter(|_| associativity.bans_last),
            ];
            let fitting = ends.into_iter().flatten().filter(|&end| symbols.get(end) == Some(&grammar[child].result));
            bans.extend(fitting.map(|position| (parent, Ban { position, child, through_chains: false })));
        }
        bans.sort_unstable();
        bans.dedup();
        for (parent, ban) in bans {
            grammar.production_mut(parent).bans.push(ban);
        }
        limit_rejects(grammar);
    }

    fn priority_bans(&self, grammar: &Grammar) -> Vec<(ProductionId, Ban)> {
        let mut next_below: FxHashMap<ProductionId, Vec<ProductionId>> = FxHashMap::default();
        for link in self.links.iter().filter(|link| link.transitive) {
            next_below.entry(link.parent).or_default().extend(&link.children);
        }
        let mut chained: FxHashMap<SymbolId, FxHashSet<SymbolId>> = FxHashMap::default();
        let mut bans = Vec::new();
        for link in &self.links {
            let below = |child| next_below.get(&child).filter(|_| link.transitive).into_iter().flatten().copied();
            let children = crate::graph::reachable(link.children.iter().copied(), below);
            for &position in &link.positions {
                let symbol = grammar[link.parent].symbols[position];
                let reached = chained.entry(symbol).or_insert_with(|| grammar.chained_symbols(symbol));
                let fitting = children.iter().filter(|&&child| reached.contains(&grammar[child].result));
                bans.extend(fitting.map(|&child| (link.parent, Ban { position, child, through_chains: true })));
            }
        }
        bans
    }
}

/// In SGLR a reject removes only the readings that lead to the same parser state as the reject production does. Two
/// productions lead to different states if one is banned as the first child of some production and the other is not.
/// So with `E "." Id -> E > "-" E -> E`, the reject `"-" "(" E ")" -> E` leaves `-(a)` its reading as a negation.
/// That is an accident of the table's construction, but real grammars depend on it.
fn limit_rejects(grammar: &mut Grammar) {
    let mut banned_first_in: Vec<Vec<ProductionId>> = vec![Vec::new(); grammar.production_ids().len()];
    for parent in grammar.production_ids().filter(|&id| grammar[id].origin == Origin::Written) {
        for ban in grammar[parent].bans.iter().filter(|ban| ban.position == 0) {
            let parents = &mut banned_first_in[ban.child.index()];
            if grammar[ban.child].result == grammar[parent].symbols[0] && parents.last() != Some(&parent) {
                parents.push(parent);
            }
        }
    }
    for reject in grammar.production_ids() {
        if grammar[reject].attributes.reject {
            let is_spared = |other: &ProductionId| {
                !grammar[*other].attributes.reject && banned_first_in[other.index()] != banned_first_in[reject.index()]
            };
            let spares = grammar.productions_of(grammar[reject].result).iter().copied().filter(is_spared).collect();
            grammar.production_mut(reject).spares = spares;
        }
    }
}
