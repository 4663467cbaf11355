//! What priorities forbid below a production, and how far down that holds.

use super::ProductionId;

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
    /// Also below productions for which [`super::Grammar::is_chain`] holds, as SDF2's `>` does.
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
