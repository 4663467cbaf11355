//! The parts of a stored grammar that occur in several places.

use stratego_term::{Heap, Term};

use crate::grammar::{Ban, BanKind, CodePoints, ProductionId};

/// By their stored numbers. Version 1 has the first two.
const BAN_KINDS: [BanKind; 7] = [
    BanKind::Child,
    BanKind::Chains,
    BanKind::LeftEdge,
    BanKind::RightEdge,
    BanKind::Operands,
    BanKind::NonAssociative,
    BanKind::NonNested,
];

pub(crate) fn list<T>(
    heap: &mut Heap,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut Heap, T) -> Term,
) -> Term {
    let elements: Vec<Term> = items.into_iter().map(|item| write(heap, item)).collect();
    heap.list(&elements)
}

pub(crate) fn read_all<T>(list: Term, read: impl FnMut(Term) -> Option<T>) -> Option<Vec<T>> {
    list.elements()?.map(read).collect()
}

pub(super) fn index_below(term: Term, limit: usize) -> Option<usize> {
    usize::try_from(term.as_int()?).ok().filter(|&index| index < limit)
}

pub(super) fn read_production_id(term: Term, production_count: usize) -> Option<ProductionId> {
    index_below(term, production_count).map(|index| ProductionId(index as u32))
}

pub(super) fn write_bans(heap: &mut Heap, bans: &[Ban]) -> Term {
    list(heap, bans, |heap, ban| {
        let kind = BAN_KINDS.iter().position(|&kind| kind == ban.kind).unwrap_or_default();
        heap.tuple(&[ban.position, ban.child.index(), kind].map(Term::count))
    })
}

/// `length` is the number of symbols of their production.
pub(super) fn read_bans(bans: Term, length: usize, production_count: usize) -> Option<Vec<Ban>> {
    read_all(bans, |ban| {
        let [position, child, kind] = ban.as_tuple()?;
        let (position, child) = (index_below(position, length)?, read_production_id(child, production_count)?);
        Some(Ban { position, child, kind: BAN_KINDS[index_below(kind, BAN_KINDS.len())?] })
    })
}

pub(crate) fn write_ranges(heap: &mut Heap, class: &CodePoints) -> Term {
    list(heap, class.ranges(), |heap, &(first, last)| heap.tuple(&[first, last].map(|code| Term::count(code as usize))))
}

pub(crate) fn read_ranges(ranges: Term, last: u32) -> Option<CodePoints> {
    let range = |range: Term| {
        let [first, last] = range.as_tuple()?.map(|code| index_below(code, last as usize + 1));
        Some((first? as u32, last? as u32))
    };
    read_all(ranges, range).map(CodePoints::new)
}
