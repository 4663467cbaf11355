//! Turns priorities and associativity into bans.

use fxhash::FxHashMap;

use super::conflicts::{Conflicts, Recursion};
use super::longest_match;
use crate::Grammar;
use crate::grammar::{Ban, BanKind, BanPropagation, Dialect, Origin, ProductionId};
use crate::graph::reachable;
use crate::reader::tree::Associativity;

/// Each relation means what it does in the dialect of the module that states it.
#[derive(Default)]
pub(super) struct Relations {
    pub links: Vec<Link>,
    /// A parent, a child, and the ends at which it is banned.
    associations: Vec<(ProductionId, ProductionId, Associativity, Dialect)>,
}

/// One `>`.
pub(super) struct Link {
    pub parent: ProductionId,
    pub children: Vec<ProductionId>,
    /// Those of `<0,2>`, as indices into the parent's symbols.
    pub positions: Option<Vec<usize>>,
    pub transitive: bool,
    pub dialect: Dialect,
}

impl Relations {
    pub fn associate(
        &mut self,
        parent: ProductionId,
        child: ProductionId,
        associativity: Associativity,
        dialect: Dialect,
    ) {
        if associativity != Associativity::default() {
            self.associations.push((parent, child, associativity, dialect));
        }
    }

    /// Records in each production the bans that can ever apply to it.
    pub fn impose(&self, grammar: &mut Grammar) {
        let mut bans = self.sdf2_bans(grammar);
        if grammar.production_ids().any(|id| grammar[id].dialect == Dialect::Sdf3) {
            let recursion = Recursion::find(grammar);
            bans.extend(self.sdf3_bans(Conflicts::new(grammar, &recursion)));
            bans.extend(longest_match::bans(grammar));
        }
        let mut propagation = BanPropagation::new(grammar);
        bans.retain(|&(parent, ban)| propagation.can_apply(grammar[parent].symbols[ban.position], ban.child, ban.kind));
        bans.sort_unstable();
        bans.dedup();
        for (parent, ban) in bans {
            grammar.production_mut(parent).bans.push(ban);
        }
        limit_rejects(grammar);
    }

    fn sdf2_bans(&self, grammar: &Grammar) -> Vec<(ProductionId, Ban)> {
        let mut bans = Vec::new();
        for (link, child) in self.ranks(Dialect::Sdf2) {
            let everywhere = link.positions.is_none().then(|| 0..grammar[link.parent].symbols.len());
            let positions = link.positions.iter().flatten().copied().chain(everywhere.into_iter().flatten());
            bans.extend(positions.map(|position| (link.parent, Ban { position, child, kind: BanKind::Chains })));
        }
        for (parent, child, associativity) in self.associations(Dialect::Sdf2) {
            let Some(last) = grammar[parent].symbols.len().checked_sub(1) else { continue };
            let ends = [associativity.bans_first.then_some(0), associativity.bans_last.then_some(last)];
            bans.extend(
                ends.into_iter().flatten().map(|position| (parent, Ban { position, child, kind: BanKind::Child })),
            );
        }
        bans
    }

    fn sdf3_bans(&self, mut conflicts: Conflicts) -> Vec<(ProductionId, Ban)> {
        for (link, child) in self.ranks(Dialect::Sdf3) {
            match &link.positions {
                Some(positions) => {
                    positions.iter().for_each(|&position| conflicts.rank_at(link.parent, position, child))
                }
                None => conflicts.rank(link.parent, child),
            }
        }
        for (parent, child, associativity) in self.associations(Dialect::Sdf3) {
            conflicts.associate(parent, child, associativity);
        }
        conflicts.into_bans()
    }

    fn associations(&self, dialect: Dialect) -> impl Iterator<Item = (ProductionId, ProductionId, Associativity)> {
        let stated = self.associations.iter().filter(move |association| association.3 == dialect);
        stated.map(|&(parent, child, associativity, _)| (parent, child, associativity))
    }

    /// Each link with each production below it, transitivity included.
    fn ranks(&self, dialect: Dialect) -> impl Iterator<Item = (&Link, ProductionId)> {
        let mut next_below: FxHashMap<ProductionId, Vec<ProductionId>> = FxHashMap::default();
        for link in self.links.iter().filter(|link| link.transitive) {
            next_below.entry(link.parent).or_default().extend(&link.children);
        }
        self.links.iter().filter(move |link| link.dialect == dialect).flat_map(move |link| {
            let below = |child| next_below.get(&child).filter(|_| link.transitive).into_iter().flatten().copied();
            reachable(link.children.iter().copied(), below).into_iter().map(move |child| (link, child))
        })
    }
}

/// In SGLR a reject removes only the readings that lead to the same parser state as the reject production does. Two
/// productions lead to different states if one is banned as the first child of some production and the other is not.
/// So with `E "." Id -> E > "-" E -> E`, the reject `"-" "(" E ")" -> E` leaves `-(a)` its reading as a negation.
/// That is an accident of the table's construction, but real grammars depend on it.
fn limit_rejects(grammar: &mut Grammar) {
    let mut banned_first_in: Vec<Vec<ProductionId>> = vec![Vec::new(); grammar.production_ids().len()];
    for parent in grammar.production_ids().filter(|&id| grammar[id].origin == Origin::Written) {
        for ban in grammar[parent].bans.iter().filter(|ban| ban.position == 0 && !ban.kind.is_checked_after_parsing()) {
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
