//! Lists. Each primitive is one loop, and fails on an argument of the wrong kind.

use stratego_term::{Elements, Heap, Symbol, Term, work};

use crate::{OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_get_list_length", 1, |_, args| Ok(Term::count(length(args[0])?))),
    Primitive::pure("SSL_list_last", 1, |_, args| searched(args[0])?.last().or_fail()),
    Primitive::pure("SSL_list_position", 2, |_, args| position(args[0], args[1])),
    Primitive::pure("SSL_list_lookup", 2, |_, args| lookup(args[0], args[1])),
    Primitive::pure("SSL_list_drop", 2, |_, args| drop_first(args[0], non_negative(args[1])?)),
    Primitive::pure("SSL_list_take", 2, |context, args| take(&mut context.heap, args[0], non_negative(args[1])?)),
    Primitive::pure("SSL_list_splice", 3, |context, args| {
        splice(&mut context.heap, args[0], non_negative(args[1])?, args[2])
    }),
    Primitive::pure("SSL_list_reverse", 2, |context, args| reverse_onto(&mut context.heap, args[0], args[1])),
    Primitive::pure("SSL_list_append", 2, |context, args| append(&mut context.heap, args[0], args[1])),
    Primitive::pure("SSL_list_concat", 1, |context, args| concat(&mut context.heap, args[0])),
    Primitive::pure("SSL_list_flatten", 1, |context, args| flatten(&mut context.heap, args[0])),
    Primitive::pure("SSL_list_separate", 2, |context, args| separate(&mut context.heap, args[0], args[1])),
    Primitive::pure("SSL_list_zip", 2, |context, args| zip(&mut context.heap, args[0], args[1])),
    Primitive::pure("SSL_list_unzip", 1, |context, args| unzip(&mut context.heap, args[0])),
    Primitive::pure("SSL_list_copy", 2, |context, args| Ok(copy(&mut context.heap, non_negative(args[0])?, args[1]))),
    Primitive::pure("SSL_list_range", 3, |context, args| range(&mut context.heap, args[0], args[1], args[2])),
    Primitive::pure("SSL_list_sort_ints", 1, |context, args| sort_ints(&mut context.heap, args[0])),
];

const CELL_BYTES: usize = 3 * size_of::<Term>();

#[inline]
pub(super) fn elements(list: Term) -> Outcome<Elements> {
    list.elements().or_fail()
}

/// The elements, for a primitive that only reads them. Those that build a list pay as they allocate.
#[inline]
fn searched(list: Term) -> Outcome<impl Iterator<Item = Term>> {
    const BATCH: usize = 64;
    Ok(elements(list)?.enumerate().map(|(index, element)| {
        if index % BATCH == BATCH - 1 {
            work::spend(BATCH);
        }
        element
    }))
}

fn length(list: Term) -> Outcome<usize> {
    let length = elements(list)?.count();
    work::spend(length);
    Ok(length)
}

/// Each element of a list, with the cell that holds it.
#[inline]
pub(super) fn cells(list: Term) -> Outcome<impl Iterator<Item = (Term, Term)>> {
    let mut elements = elements(list)?;
    Ok(std::iter::from_fn(move || {
        let cell = elements.rest();
        elements.next().map(|element| (element, cell))
    }))
}

/// Copies cells, with their annotations, in front of a tail. Without any cell, the tail need not be a list.
pub(super) fn copy_cells(heap: &mut Heap, cells: impl Iterator<Item = (Term, Term)>, tail: Term) -> Outcome {
    // Most lists are short, and this spares those a buffer on the native heap.
    let mut first = [(Term::ZERO, Term::ZERO); 8];
    let mut cells = cells.fuse();
    let count = first.iter_mut().zip(&mut cells).map(|(slot, cell)| *slot = cell).count();
    (count == 0 || tail.is_list()).or_fail()?;
    let later: Vec<_> = cells.collect();
    Ok(first[..count].iter().chain(&later).rfold(tail, |tail, &(element, cell)| {
        let copy = heap.cons(element, tail);
        heap.annotated_like(copy, cell)
    }))
}

/// The list of the pairs of what an iterator gives.
pub(super) fn list_of_pairs(heap: &mut Heap, pairs: impl DoubleEndedIterator<Item = (Term, Term)>) -> Term {
    let symbol = Symbol::tuple(2);
    pairs.rfold(Term::nil(), |tail, (first, second)| {
        let pair = heap.appl(symbol, &[first, second]);
        heap.cons(pair, tail)
    })
}

#[inline]
pub(super) fn non_negative(term: Term) -> Outcome<usize> {
    term.as_int().and_then(|value| value.try_into().ok()).or_fail()
}

/// Counted from 1.
fn position(wanted: Term, list: Term) -> Outcome {
    searched(list)?.position(|element| element == wanted).map(|index| Term::count(index + 1)).or_fail()
}

fn lookup(key: Term, list: Term) -> Outcome {
    let pair = Symbol::tuple(2);
    let mut entries = searched(list)?.filter_map(|entry| entry.fields_if(pair));
    entries.find(|&[found, _]| found == key).map(|[_, value]| value).or_fail()
}

fn drop_first(list: Term, count: usize) -> Outcome {
    (0..count).try_fold(list, |list, _| list.as_cons().map(|(_, tail)| tail)).or_fail()
}

fn take(heap: &mut Heap, list: Term, count: usize) -> Outcome {
    drop_first(list, count)?;
    let mut taken = heap.list_builder();
    taken.extend(elements(list)?.take(count));
    Ok(taken.finish(Term::nil()))
}

/// Replaces what follows the first `count` elements.
fn splice(heap: &mut Heap, list: Term, count: usize, tail: Term) -> Outcome {
    if drop_first(list, count)?.is(tail) {
        return Ok(list);
    }
    if count == 0 { Ok(tail) } else { copy_cells(heap, cells(list)?.take(count), tail) }
}

fn reverse_onto(heap: &mut Heap, list: Term, tail: Term) -> Outcome {
    (list.is_nil() || tail.is_list()).or_fail()?;
    Ok(elements(list)?.fold(tail, |tail, element| heap.cons(element, tail)))
}

#[inline]
fn append(heap: &mut Heap, front: Term, back: Term) -> Outcome {
    if front.is_nil() {
        Ok(back)
    } else if back.is(Term::nil()) && front.is_list() {
        Ok(front)
    } else {
        copy_cells(heap, cells(front)?, back)
    }
}

fn concat(heap: &mut Heap, lists: Term) -> Outcome {
    lists.to_vec().or_fail()?.into_iter().try_rfold(Term::nil(), |joined, list| append(heap, list, joined))
}

fn flatten(heap: &mut Heap, list: Term) -> Outcome {
    let mut waiting = list.to_vec().or_fail()?;
    let mut flat = Term::nil();
    while let Some(term) = waiting.pop() {
        work::spend(1);
        match term.elements() {
            Some(nested) => waiting.extend(nested),
            None => flat = heap.cons(term, flat),
        }
    }
    Ok(flat)
}

fn separate(heap: &mut Heap, separator: Term, list: Term) -> Outcome {
    Ok(list.to_vec().or_fail()?.into_iter().rfold(Term::nil(), |tail, element| {
        let tail = if tail.is_nil() { tail } else { heap.cons(separator, tail) };
        heap.cons(element, tail)
    }))
}

fn zip(heap: &mut Heap, left: Term, right: Term) -> Outcome {
    let (left, mut right) = (elements(left)?, elements(right)?);
    let mut pairs = heap.list_builder();
    for element in left {
        pairs.push_tuple(&[element, right.next().or_fail()?]);
    }
    right.rest().is_nil().or_fail()?;
    Ok(pairs.finish(Term::nil()))
}

fn unzip(heap: &mut Heap, pairs: Term) -> Outcome {
    let mut halves = [Term::nil(); 2];
    for pair in pairs.to_vec().or_fail()?.into_iter().rev() {
        let [first, second] = pair.as_tuple().or_fail()?;
        halves = [heap.cons(first, halves[0]), heap.cons(second, halves[1])];
    }
    Ok(heap.tuple(&halves))
}

fn copy(heap: &mut Heap, count: usize, element: Term) -> Term {
    ensure_room_for_cells(heap, count);
    (0..count).fold(Term::nil(), |tail, _| heap.cons(element, tail))
}

fn range(heap: &mut Heap, low: Term, high: Term, step: Term) -> Outcome {
    let (low, high, step) = (low.as_int().or_fail()?, high.as_int().or_fail()?, step.as_int().or_fail()?);
    // Integers have 63 bits, so neither the distance nor any value on the way overflows.
    let distance = high - low;
    if distance.signum() * step.signum() != 1 {
        return Ok(Term::nil());
    }
    let count = distance.unsigned_abs().div_ceil(step.unsigned_abs());
    ensure_room_for_cells(heap, count as usize);
    (0..count as i64)
        .try_rfold(Term::nil(), |tail, index| Some(heap.cons(Term::checked_int(low + index * step)?, tail)))
        .or_fail()
}

fn sort_ints(heap: &mut Heap, list: Term) -> Outcome {
    let mut ints = list.to_vec().or_fail()?;
    ints.iter().all(|int| int.as_int().is_some()).or_fail()?;
    ints.sort_by_key(|int| int.as_int());
    Ok(heap.list(&ints))
}

/// Ends the run at once if a list of this length can never fit, instead of after filling the memory.
fn ensure_room_for_cells(heap: &Heap, count: usize) {
    const UNCHECKED_LENGTH: usize = 1 << 16;
    if count > UNCHECKED_LENGTH {
        drop(std::hint::black_box(heap.buffer::<[u8; CELL_BYTES]>(count)));
    }
}
