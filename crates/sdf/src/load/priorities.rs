//! Turns priorities and associativity into bans.

use fxhash::{FxHashMap, FxHashSet};

use crate::Grammar;
use crate::grammar::{Ban, ProductionId, SymbolId};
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
