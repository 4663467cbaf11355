//! Priorities that no module could have written, because neither knows the other's productions.

use super::{Ban, BanKind, Grammar, Production};

impl Grammar {
    /// Forbids a production as the last child of another, for each pair that `is_forbidden(parent, child)` picks.
    pub fn forbid_last_children(&mut self, is_forbidden: impl Fn(&Production, &Production) -> bool) {
        for parent in self.production_ids() {
            let Some(position) = self[parent].symbols.len().checked_sub(1) else { continue };
            let children = self.productions_of(self[parent].symbols[position]).iter().copied();
            let forbidden = children.filter(|&child| is_forbidden(&self[parent], &self[child]));
            let added: Vec<Ban> = forbidden.map(|child| Ban { position, child, kind: BanKind::Child }).collect();
            let bans = &mut self.production_mut(parent).bans;
            bans.extend(added);
            bans.sort_unstable();
            bans.dedup();
        }
    }
}
