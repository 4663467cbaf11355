//! Giving a new term the origin of the one that it replaces. The optimiser calls these after traversals.
//!
//! With `@n` for an origin, say that `all` has turned `Neg(Plus(a, b)@2)@1` into `Neg(Sum([a, b]))`. That becomes
//! `Neg(Sum([a, b])@2)@1`. Terms are never changed in place, so `Neg` and `Sum` are copied: another user of the same
//! `Sum` is not affected.

use stratego_base::with_stack;
use stratego_term::{Heap, Term};

use crate::Primitive;

/// Each gives a term that equals its last argument, which is all that the optimiser's reasoning needs of a pure one.
pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_origin_after_walk", 2, |context, args| Ok(after_walk(&mut context.heap, args[0], args[1]))),
    Primitive::pure("SSL_origin_of_child", 2, |context, args| Ok(child(&mut context.heap, args[0], args[1]))),
    Primitive::pure("SSL_origin_of_element", 2, |context, args| Ok(element(&mut context.heap, args[0], args[1]))),
    // A congruence gives back its subject if the children are the same words. For children without origins that
    // depends on how the optimiser shares equal terms, so only a parsed term keeps its origin in this way.
    Primitive::pure("SSL_origin_after_congruence", 1, |context, args| Ok(strip(&mut context.heap, args[0]))),
    // This alone gives a program no use for origins, so its name does not make it track them.
    Primitive::pure("SSL_inherit_origin", 2, |context, args| Ok(inherit(&mut context.heap, args[0], args[1]))),
];

type Inherit = fn(&mut Heap, Term, Term) -> Term;

fn after_walk(heap: &mut Heap, old: Term, new: Term) -> Term {
    if old.is(new) {
        return new;
    }
    if !old.is_list() {
        let new = each_argument(heap, old, new);
        return inherit(heap, old, new);
    }
    let new = each_element(heap, old, new, element).unwrap_or(new);
    // As after a congruence, only for a parsed list is it the same at every level whether the walk changed it.
    if old.is_parsed() { new } else { inherit(heap, old, new) }
}

/// A parsed term stays its own origin.
pub(super) fn strip(heap: &mut Heap, term: Term) -> Term {
    if term.is_parsed() { term } else { heap.without_origin(term) }
}

/// An origin is never replaced.
fn inherit(heap: &mut Heap, old: Term, new: Term) -> Term {
    old.origin().filter(|_| !new.has_origin()).map_or(new, |origin| heap.with_origin(new, origin))
}

fn child(heap: &mut Heap, old: Term, new: Term) -> Term {
    if new.has_origin() || !old.has_origin() {
        return new;
    }
    each_element(heap, old, new, child).unwrap_or_else(|| inherit(heap, old, new))
}

fn element(heap: &mut Heap, old: Term, new: Term) -> Term {
    let new = if old.has_origin() && !new.has_origin() { each_argument(heap, old, new) } else { new };
    child(heap, old, new)
}

/// Does nothing unless both are applications of one constructor.
fn each_argument(heap: &mut Heap, old: Term, new: Term) -> Term {
    let Some((symbol, arguments)) = new.as_appl().filter(|&(symbol, _)| old.has_head(symbol)) else { return new };
    match replaced(heap, old.fields().iter().copied(), arguments.iter().copied(), child) {
        Some(arguments) => {
            let rebuilt = heap.appl(symbol, &arguments);
            heap.annotated_like(rebuilt, new)
        }
        None => new,
    }
}

/// `None` unless both are lists of one length.
fn each_element(heap: &mut Heap, old: Term, new: Term, pass_on: Inherit) -> Option<Term> {
    let (olds, news) = (old.elements()?, new.elements()?);
    if !olds.map(drop).eq(news.map(drop)) {
        return None;
    }
    let Some(elements) = with_stack(|| replaced(heap, olds, news, pass_on)) else { return Some(new) };
    // Any cell may have annotations, the final `[]` included.
    let mut cells: Vec<Term> = std::iter::successors(Some(new), |cell| Some(cell.as_cons()?.1)).collect();
    let end = cells.pop()?;
    Some(elements.into_iter().zip(cells).rfold(end, |tail, (head, cell)| {
        let list = heap.cons(head, tail);
        heap.annotated_like(list, cell)
    }))
}

/// The new children with their origins. `None` if none of them gains one.
fn replaced(
    heap: &mut Heap,
    olds: impl Iterator<Item = Term>,
    news: impl Iterator<Item = Term> + Clone,
    pass_on: Inherit,
) -> Option<Vec<Term>> {
    let mut children: Option<Vec<Term>> = None;
    for (index, (old, new)) in olds.zip(news.clone()).enumerate() {
        let linked = pass_on(heap, old, new);
        if !linked.is(new) {
            children.get_or_insert_with(|| news.clone().collect())[index] = linked;
        }
    }
    children
}
