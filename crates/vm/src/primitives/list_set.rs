//! Lists as sets. Short lists are searched and long ones hashed, so each primitive takes linear time.

use fxhash::{FxHashMap, FxHashSet};
use stratego_term::{Elements, Heap, Term};

use super::list::{cells, copy_cells, elements};
use crate::{OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_list_nub", 1, |context, args| nub(&mut context.heap, args[0])),
    Primitive::pure("SSL_list_union", 2, |context, args| union(&mut context.heap, args[0], args[1])),
    Primitive::pure("SSL_list_unions", 1, |context, args| unions(&mut context.heap, args[0])),
    Primitive::pure("SSL_list_diff", 2, |context, args| {
        select(&mut context.heap, args[0], Keep::Absent, args[1], Term::nil())
    }),
    Primitive::pure("SSL_list_isect", 2, |context, args| {
        select(&mut context.heap, args[0], Keep::Present, args[1], Term::nil())
    }),
    Primitive::pure("SSL_list_surplus", 2, |_, args| surplus(args[0], args[1])),
];

/// Up to this many comparisons for each element are cheaper than hashing it.
const MAX_LINEAR_SEARCH: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Keep {
    Present,
    Absent,
}

fn nub(heap: &mut Heap, list: Term) -> Outcome {
    if is_short(elements(list)?) {
        let is_last = |element, cell: Term| cell.elements().is_some_and(|all| all.skip(1).all(|e| e != element));
        return copy_cells(heap, cells(list)?.filter(|&(element, cell)| is_last(element, cell)), Term::nil());
    }
    let mut seen = FxHashSet::default();
    let cells: Vec<_> = cells(list)?.collect();
    let kept: Vec<_> = cells.into_iter().rev().filter(|&(element, _)| seen.insert(element)).collect();
    copy_cells(heap, kept.into_iter().rev(), Term::nil())
}

fn union(heap: &mut Heap, front: Term, back: Term) -> Outcome {
    if front.is_nil() {
        Ok(back)
    } else if back.is(Term::nil()) && front.is_list() {
        Ok(front)
    } else {
        select(heap, front, Keep::Absent, back, back)
    }
}

fn unions(heap: &mut Heap, lists: Term) -> Outcome {
    let mut lists: Vec<_> = elements(lists)?.filter(|list| !list.is_nil()).collect();
    if lists.len() <= MAX_LINEAR_SEARCH / 2 {
        return lists.into_iter().try_rfold(Term::nil(), |united, list| union(heap, list, united));
    }
    let mut seen = FxHashSet::default();
    let mut united = Term::nil();
    while let Some(list) = lists.pop() {
        united = copy_cells(heap, cells(list)?.filter(|(element, _)| !seen.contains(element)), united)?;
        seen.extend(elements(list)?);
    }
    Ok(united)
}

/// The elements of `list` that are present in `other`, or absent from it, in front of `tail`.
fn select(heap: &mut Heap, list: Term, keep: Keep, other: Term, tail: Term) -> Outcome {
    let wanted = keep == Keep::Present;
    let others = elements(other)?;
    if is_short(elements(list)?) || is_short(others) {
        let kept = cells(list)?.filter(|&(element, _)| others.into_iter().any(|other| other == element) == wanted);
        return copy_cells(heap, kept, tail);
    }
    let others: FxHashSet<Term> = others.collect();
    copy_cells(heap, cells(list)?.filter(|(element, _)| others.contains(element) == wanted), tail)
}

/// How many elements of `whole` are left once each of `part` has taken an equal one.
fn surplus(part: Term, whole: Term) -> Outcome {
    let mut available: FxHashMap<Term, usize> = FxHashMap::default();
    elements(whole)?.for_each(|element| *available.entry(element).or_default() += 1);
    for element in elements(part)? {
        let count = available.get_mut(&element).or_fail()?;
        *count = count.checked_sub(1).or_fail()?;
    }
    Ok(Term::count(available.values().sum()))
}

fn is_short(mut elements: Elements) -> bool {
    elements.nth(MAX_LINEAR_SEARCH).is_none()
}
