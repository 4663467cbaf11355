//! The persistent map behind immutable maps, sets and relations: a trie over the hashes of its keys, made of terms.
//!
//! | Node | Term |
//! |---|---|
//! | no entry | `[]` |
//! | entries with one hash | the list of their `(key, value)`, sorted by key |
//! | entries with several hashes | a tuple of four nodes, chosen by the next two bits of the hash |
//!
//! The shape follows from the entries alone, so equal maps are equal terms and list their entries in the same order.
//! Programs only see a root, sealed, so each node is known to be well formed. A hash has 64 bits, which bounds the
//! recursion here to 32 levels.

use std::cmp::Ordering;

use stratego_term::{Heap, Term, View};

use super::list::elements;
use crate::{Context, OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_trie_from_list", 1, |context, args| from_list(&mut context.heap, args[0])),
    Primitive::pure("SSL_trie_entries", 1, |context, args| {
        Ok(entries_onto(&mut context.heap, root(args[0])?, Term::nil()))
    }),
    Primitive::pure("SSL_trie_get", 2, |_, args| get(root(args[0])?, args[1])),
    Primitive::pure("SSL_trie_put", 3, |context, args| {
        let single = singleton(&mut context.heap, args[1], args[2]);
        Ok(merge_roots(&mut context.heap, single, root(args[0])?, Keep::UNION))
    }),
    Primitive::pure("SSL_trie_remove", 2, |context, args| {
        let single = singleton(&mut context.heap, args[1], Term::ZERO);
        Ok(merge_roots(&mut context.heap, root(args[0])?, single, Keep::DIFFERENCE))
    }),
    Primitive::pure("SSL_trie_union", 2, |context, args| combine(context, args, Keep::UNION)),
    Primitive::pure("SSL_trie_intersect", 2, |context, args| combine(context, args, Keep::INTERSECTION)),
    Primitive::pure("SSL_trie_subtract", 2, |context, args| combine(context, args, Keep::DIFFERENCE)),
];

const BITS: u32 = 2;
const WIDTH: usize = 1 << BITS;

/// Which keys a merge keeps. A key of both sides keeps its value from the left.
#[derive(Clone, Copy)]
struct Keep {
    left_only: bool,
    shared: bool,
    right_only: bool,
}

impl Keep {
    const UNION: Keep = Keep { left_only: true, shared: true, right_only: true };
    const INTERSECTION: Keep = Keep { left_only: false, shared: true, right_only: false };
    const DIFFERENCE: Keep = Keep { left_only: true, shared: false, right_only: false };
}

fn root(map: Term) -> Outcome {
    map.unsealed().or_fail()
}

fn get(root: Term, key: Term) -> Outcome {
    let (hash, mut node, mut depth) = (key.hash_code(), root, 0);
    while !node.is_list() {
        (node, depth) = (node.fields()[digit(hash, depth)], depth + 1);
    }
    elements(node)?.find(|&entry| key_of(entry) == key).map(|entry| entry.fields()[1]).or_fail()
}

/// Of two values for a key, the first stays.
fn from_list(heap: &mut Heap, pairs: Term) -> Outcome {
    let mut entries = Vec::new();
    for pair in elements(pairs)? {
        let [key, _] = pair.as_tuple().or_fail()?;
        entries.push((key.hash_code(), heap.with_annotations(pair, Term::nil())));
    }
    entries.sort_by(|&(a, left), &(b, right)| a.cmp(&b).then_with(|| compare(key_of(left), key_of(right))));
    entries.dedup_by(|(a, left), (b, right)| a == b && key_of(*left) == key_of(*right));
    let root = build(heap, &entries, 0);
    Ok(heap.sealed(root))
}

/// From `(hash, entry)` in the order of the trie.
fn build(heap: &mut Heap, mut entries: &[(u64, Term)], depth: u32) -> Term {
    if entries.first().map(|(hash, _)| hash) == entries.last().map(|(hash, _)| hash) {
        return entries.iter().rfold(Term::nil(), |tail, &(_, entry)| heap.cons(entry, tail));
    }
    let children: [Term; WIDTH] = std::array::from_fn(|index| {
        let own;
        (own, entries) = entries.split_at(entries.partition_point(|&(hash, _)| digit(hash, depth) == index));
        build(heap, own, depth + 1)
    });
    heap.tuple(&children)
}

fn entries_onto(heap: &mut Heap, node: Term, tail: Term) -> Term {
    match node.as_cons() {
        Some((entry, rest)) if rest.is_nil() => heap.cons(entry, tail),
        Some(_) => heap.list_with_tail(&node.to_vec().unwrap_or_default(), tail),
        None => node.fields().iter().rfold(tail, |tail, &child| entries_onto(heap, child, tail)),
    }
}

fn combine(context: &mut Context, args: &[Term], keep: Keep) -> Outcome {
    Ok(merge_roots(&mut context.heap, root(args[0])?, root(args[1])?, keep))
}

fn merge_roots(heap: &mut Heap, left: Term, right: Term, keep: Keep) -> Term {
    let root = merge(heap, left, right, keep, 0);
    heap.sealed(root)
}

/// Stops where one side is empty or both are the same node, so a small map merges into a large one quickly.
fn merge(heap: &mut Heap, left: Term, right: Term, keep: Keep, depth: u32) -> Term {
    let kept = |node, wanted| if wanted { node } else { Term::nil() };
    if left.is(right) {
        kept(left, keep.shared)
    } else if right.is_nil() {
        kept(left, keep.left_only)
    } else if left.is_nil() {
        kept(right, keep.right_only)
    } else if only_hash(left).is_some_and(|hash| only_hash(right) == Some(hash)) {
        merge_entries(heap, left, right, keep)
    } else {
        let (lefts, rights) = (children(left, depth), children(right, depth));
        let merged = std::array::from_fn(|index| merge(heap, lefts[index], rights[index], keep, depth + 1));
        branch(heap, merged)
    }
}

fn merge_entries(heap: &mut Heap, left: Term, right: Term, keep: Keep) -> Term {
    let entries = |node: Term| node.elements().into_iter().flatten();
    let has = |node, entry| entries(node).any(|other| key_of(other) == key_of(entry));
    let from_left = entries(left).filter(|&entry| if has(right, entry) { keep.shared } else { keep.left_only });
    let from_right = entries(right).filter(|&entry| keep.right_only && !has(left, entry));
    let mut merged: Vec<_> = from_left.chain(from_right).collect();
    merged.sort_by(|&left, &right| compare(key_of(left), key_of(right)));
    heap.list(&merged)
}

/// The children of a branch, or those that a branch over this one list of entries would have.
fn children(node: Term, depth: u32) -> [Term; WIDTH] {
    match only_hash(node) {
        Some(hash) => std::array::from_fn(|index| if index == digit(hash, depth) { node } else { Term::nil() }),
        None => std::array::from_fn(|index| node.fields()[index]),
    }
}

fn branch(heap: &mut Heap, children: [Term; WIDTH]) -> Term {
    let mut filled = children.into_iter().filter(|child| !child.is_nil());
    match (filled.next(), filled.next()) {
        (None, _) => Term::nil(),
        (Some(only), None) if only.is_list() => only,
        _ => heap.tuple(&children),
    }
}

fn singleton(heap: &mut Heap, key: Term, value: Term) -> Term {
    let entry = heap.tuple(&[key, value]);
    heap.list(&[entry])
}

fn only_hash(node: Term) -> Option<u64> {
    node.as_cons().map(|(entry, _)| key_of(entry).hash_code())
}

fn key_of(entry: Term) -> Term {
    entry.fields()[0]
}

fn digit(hash: u64, depth: u32) -> usize {
    (hash << (depth * BITS) >> (u64::BITS - BITS)) as usize
}

/// A total order that is the same in every run: terms are ordered as the first parts in which they differ.
fn compare(mut left: Term, mut right: Term) -> Ordering {
    let label = |term: Term| match term.view() {
        View::Int(value) => (0, value as u64, "", false),
        View::Real(value) => (1, value.to_bits(), "", false),
        View::String(_) => (2, 0, "", false),
        View::List(_) => (3, term.fields().len() as u64, "", false),
        View::Appl(symbol, children) => (4, children.len() as u64, symbol.name(), symbol.is_quoted()),
        View::Opaque => (5, term.foreign_serial().map_or(0, u64::from), "", term.unsealed().is_some()),
    };
    loop {
        let order = label(left).cmp(&label(right)).then_with(|| left.as_str().cmp(&right.as_str()));
        if order.is_ne() {
            return order;
        }
        let fields = left.fields().iter().copied().zip(right.fields().iter().copied());
        let hidden = left.unsealed().zip(right.unsealed());
        match fields.chain(hidden).chain([(left.annotations(), right.annotations())]).find(|(a, b)| a != b) {
            Some(parts) => (left, right) = parts,
            None => return Ordering::Equal,
        }
    }
}
