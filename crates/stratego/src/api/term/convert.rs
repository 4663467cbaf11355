//! Copying between owned terms and a machine's heap. A shared subterm is copied once.

use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_term::{Heap, Term as HeapTerm, View as HeapView};

use super::Term;
use super::node::Head;

/// Each term is visited before its parts, and again once their copies lie on the stack from the given height.
enum Visit<T> {
    Before(T),
    After(T, usize),
}

impl Term {
    pub(in crate::api) fn to_heap(&self, heap: &mut Heap) -> HeapTerm {
        let (mut waiting, mut copies, mut shared) = (vec![Visit::Before(self)], Vec::new(), FxHashMap::default());
        while let Some(visit) = waiting.pop() {
            match visit {
                Visit::Before(term) if let Some(&copy) = shared.get(&Arc::as_ptr(&term.0)) => copies.push(copy),
                Visit::Before(term) => {
                    waiting.push(Visit::After(term, copies.len()));
                    waiting.extend(term.0.parts.iter().rev().map(Visit::Before));
                }
                Visit::After(term, height) => {
                    let copy = term.node_to_heap(heap, &copies[height..]);
                    copies.truncate(height);
                    copies.push(copy);
                    shared.extend(term.is_shared().then_some((Arc::as_ptr(&term.0), copy)));
                }
            }
        }
        copies[0]
    }

    pub(in crate::api) fn from_heap(root: HeapTerm) -> Term {
        let (mut waiting, mut copies) = (vec![Visit::Before(root)], Vec::new());
        let mut copied: FxHashMap<u64, Term> = FxHashMap::default();
        while let Some(visit) = waiting.pop() {
            match visit {
                Visit::Before(term) if let Some(copy) = copied.get(&term.identity()) => copies.push(copy.clone()),
                Visit::Before(term) => {
                    waiting.push(Visit::After(term, copies.len()));
                    let first_part = waiting.len();
                    let arguments = term.as_appl().map(|(_, arguments)| arguments).unwrap_or_default();
                    let listed = [term, term.annotations()].into_iter().filter_map(HeapTerm::elements).flatten();
                    waiting.extend(arguments.iter().copied().chain(listed).map(Visit::Before));
                    waiting[first_part..].reverse();
                }
                Visit::After(term, height) => {
                    let annotation_count = term.annotations().elements().map_or(0, Iterator::count);
                    let annotations = copies.split_off(copies.len() - annotation_count);
                    let copy = Term::new(head_of(term), copies.split_off(height), annotations);
                    copied.insert(term.identity(), copy.clone());
                    copies.push(copy);
                }
            }
        }
        copies.swap_remove(0)
    }

    fn node_to_heap(&self, heap: &mut Heap, parts: &[HeapTerm]) -> HeapTerm {
        let (children, annotations) = parts.split_at(self.0.child_count);
        let bare = match &self.0.head {
            Head::Int(value) => HeapTerm::checked_int(*value).expect("integers are checked when they are made"),
            Head::Real(bits) => heap.real(f64::from_bits(*bits)),
            Head::String(text) => heap.string(text),
            Head::List => heap.list(children),
            Head::Application(symbol) => heap.appl(*symbol, children),
        };
        let annotations = heap.list(annotations);
        heap.with_annotations(bare, annotations)
    }
}

fn head_of(term: HeapTerm) -> Head {
    match term.view() {
        HeapView::Int(value) => Head::Int(value),
        HeapView::Real(value) => Head::Real(value.to_bits()),
        HeapView::String(text) => Head::String(text.into()),
        HeapView::List(_) => Head::List,
        HeapView::Appl(symbol, _) => Head::Application(symbol),
        HeapView::Opaque => Head::Int(term.foreign_serial().map_or(0, i64::from)),
    }
}
