use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;
use stratego_base::SourceFile;

use super::{Foreign, Heap, OutOfMemory, Term, Trace, Tracer};
use crate::{FlatTerm, Symbol, TermMap};

struct Holder {
    term: Term,
    _alive: Rc<()>,
}

impl Foreign for Holder {}

impl Trace for Holder {
    fn trace(&mut self, tracer: &mut Tracer) {
        tracer.visit(&mut self.term);
    }
}

fn collect(heap: &mut Heap, roots: &mut (impl Trace + ?Sized), major: bool) {
    if major {
        heap.request_major_collection();
    }
    // SAFETY: the tests use no term afterwards but the roots.
    unsafe {
        heap.collect(|tracer| {
            roots.trace(tracer);
            0
        });
    }
}

fn random_term(heap: &mut Heap, rng: &mut Rng, parts: &[Term]) -> Term {
    let mut children = |count: usize| (0..count).map(|_| parts[rng.usize(..parts.len())]).collect::<Vec<_>>();
    let (few, wide) = (children(3), children(Symbol::WIDE + 1));
    match rng.usize(..8) {
        0 => Term::int(rng.i32(..)),
        1 => heap.real(rng.f64()),
        2 => heap.string(&"é".repeat(rng.usize(..20))),
        3 => heap.list(&few[..rng.usize(..=3)]),
        4 => heap.named("Wide", &wide[rng.usize(..3)..]),
        5 => {
            let annotations = heap.list(&few[1..rng.usize(1..=3)]);
            heap.with_annotations(few[0], annotations)
        }
        _ => heap.named("F", &few[..rng.usize(..=3)]),
    }
}

#[test]
fn collection_keeps_terms_and_their_hashes() {
    let (mut heap, mut rng) = (Heap::new(), Rng::with_seed(1));
    let mut roots = vec![Term::nil(); 12];
    for round in 0..60 {
        for _ in 0..8 {
            let index = rng.usize(..roots.len());
            roots[index] = random_term(&mut heap, &mut rng, &roots);
        }
        let before: Vec<_> = roots.iter().map(|&root| FlatTerm::of(root)).collect();
        collect(&mut heap, &mut roots, round % 4 == 0);
        for (&root, flat) in roots.iter().zip(before) {
            let copy = flat.to_heap(&mut heap);
            assert!(root == copy && root.hash_code() == copy.hash_code() && FlatTerm::of(root) == flat);
        }
    }
}

#[test]
fn an_old_space_near_the_limit_is_copied_in_parts() {
    let (mut heap, mut rng, alive) = (Heap::new(), Rng::with_seed(2), Rc::new(()));
    heap.set_limit(Some(8 << 20));
    let mut roots = vec![Term::nil(); 40];
    let row = |heap: &mut Heap, number: i32| {
        let text = heap.string(&number.to_string().repeat(9));
        let annotations = heap.list(&[text]);
        let annotated = heap.with_annotations(Term::int(number), annotations);
        heap.list(&[annotated; 6000])
    };
    let mut numbers = vec![0; roots.len()];
    for number in 0..52 {
        let index = if (number as usize) < roots.len() { number as usize } else { rng.usize(..roots.len()) };
        let term = row(&mut heap, number);
        (roots[index], numbers[index]) = (heap.new_foreign(Holder { term, _alive: alive.clone() }), number);
        collect(&mut heap, &mut roots, false);
    }
    collect(&mut heap, &mut roots, true);
    assert!(heap.bytes() > 5 << 20, "a whole copy would have fitted");
    assert_eq!(Rc::strong_count(&alive), 1 + roots.len());
    for (&root, number) in roots.iter().zip(numbers) {
        let mut other = Heap::new();
        assert_eq!(heap.foreign::<Holder>(root).unwrap().term, row(&mut other, number));
    }
}

#[test]
fn old_cells_and_foreign_values_keep_young_terms_alive() {
    let mut heap = Heap::new();
    let mut roots = [heap.cell(Term::ZERO), heap.new_foreign(Holder { term: Term::ZERO, _alive: Rc::new(()) })];
    for major in [false, false, true, false] {
        let (in_cell, in_holder) = (heap.string("in a cell"), heap.string("in a holder"));
        heap.set_cell(roots[0], Some(in_cell));
        heap.foreign_mut::<Holder>(roots[1]).unwrap().term = in_holder;
        collect(&mut heap, &mut roots[..], major);
        heap.list(&[Term::ZERO; 100]);
        assert_eq!(roots[0].as_cell().unwrap().0.unwrap().as_str(), Some("in a cell"));
        assert_eq!(heap.foreign::<Holder>(roots[1]).unwrap().term.as_str(), Some("in a holder"));
    }
}

#[test]
fn a_foreign_value_lives_as_long_as_a_term_reaches_it() {
    let (mut heap, alive) = (Heap::new(), Rc::new(()));
    let inner = heap.new_foreign(Holder { term: Term::ZERO, _alive: alive.clone() });
    let mut outer = heap.new_foreign(Holder { term: inner, _alive: alive.clone() });
    collect(&mut heap, &mut outer, true);
    assert_eq!(Rc::strong_count(&alive), 3);
    collect(&mut heap, &mut (), true);
    assert_eq!(Rc::strong_count(&alive), 1);
}

#[test]
fn an_old_space_is_copied_only_when_much_of_it_is_dead() {
    let (mut heap, alive) = (Heap::new(), Rc::new(()));
    let mut holder = |length| {
        let term = heap.list(&vec![Term::ZERO; length]);
        heap.new_foreign(Holder { term, _alive: alive.clone() })
    };
    let mut roots = vec![holder(1000), holder(60_000), holder(1000)];
    collect(&mut heap, &mut roots, false);
    let place = roots[0].identity();
    for (holders, stays) in [(3, true), (2, true), (2, true), (1, false)] {
        roots.truncate(holders);
        collect(&mut heap, &mut roots, true);
        assert_eq!((roots[0].identity() == place, Rc::strong_count(&alive)), (stays, 1 + holders));
        assert_eq!(heap.foreign::<Holder>(roots[0]).unwrap().term.to_vec().unwrap().len(), 1000);
    }
}

#[test]
fn equality_and_hashing_are_linear_in_the_graph() {
    let mut heap = Heap::new();
    let mut doubled = |leaf| (0..200).fold(Term::int(leaf), |term, _| heap.tuple(&[term, term]));
    let [one, same, other] = [1, 1, 2].map(&mut doubled);
    let differs_last = [one, other].map(|last| heap.tuple(&[same, last]));
    assert!(one == same && one != other && differs_last[0] != differs_last[1]);
    assert!(one.hash_code() == same.hash_code() && one.hash_code() != other.hash_code());
}

#[test]
fn annotations_take_part_in_equality() {
    let mut heap = Heap::new();
    for plain in [Term::int(1), Term::nil(), Term::unit(), heap.string("s")] {
        let annotations = heap.list(&[Term::ZERO]);
        let annotated = heap.with_annotations(plain, annotations);
        let stripped = heap.with_annotations(annotated, Term::nil());
        assert!(annotated != plain && stripped == plain && stripped.hash_code() == plain.hash_code());
    }
}

#[test]
fn allocation_past_the_limit_is_an_error() {
    let mut heap = Heap::new();
    heap.set_limit(Some(1 << 20));
    assert_eq!(OutOfMemory::catch(|| heap.list(&[Term::ZERO; 100_000])).err(), Some(OutOfMemory::Limit(1 << 20)));
}

#[test]
fn large_terms_that_die_in_turn_do_not_add_up_to_the_limit() {
    let mut heap = Heap::new();
    heap.set_limit(Some(4 << 20));
    let mut churn = || {
        for _ in 0..8 {
            let mut list = heap.list(&vec![Term::ZERO; 60_000]);
            collect(&mut heap, &mut list, false);
        }
    };
    assert_eq!(OutOfMemory::catch(&mut churn), Ok(()));
}

#[test]
fn a_term_map_agrees_with_a_hash_map_and_keeps_its_order() {
    let (mut heap, mut rng) = (Heap::new(), Rng::with_seed(2));
    let (mut map, mut model) = (TermMap::default(), HashMap::new());
    for step in 0..5000 {
        let name = rng.usize(..60).to_string();
        let key = heap.string(&name);
        if rng.bool() {
            assert_eq!(*map.get_or_insert_with(key, || Term::int(step)), Term::int(*model.entry(name).or_insert(step)));
        } else {
            assert_eq!(map.remove(key), model.remove(&name).map(Term::int));
        }
        if step % 100 == 0 {
            collect(&mut heap, &mut map, false);
            assert!(map.len() == model.len() && map.iter().is_sorted_by_key(|(_, inserted_at)| inserted_at.as_int()));
        }
    }
}

#[test]
fn origins_survive_collection_and_change_nothing_else() {
    let (mut heap, mut rng) = (Heap::new(), Rng::with_seed(7));
    let file = Arc::new(SourceFile::new("", ""));
    // A handle, and then each term with origins after its twin without them.
    let mut roots = vec![heap.new_source(file.clone()), Term::nil(), Term::nil()];
    let mut spans = Vec::new();
    for index in 0..200 {
        let [plain, placed] = [1, 2].map(|first| {
            let parts: Vec<Term> = roots[first..].iter().copied().step_by(2).take(12).collect();
            random_term(&mut heap, &mut Rng::with_seed(index as u64), &parts)
        });
        let mut placed = heap.parsed(placed, roots[0], index..index + 1);
        if let Some(origin) = placed.origin().filter(|_| rng.bool()) {
            placed = heap.with_origin(plain, origin);
        }
        spans.push(plain.as_int().is_none().then_some(index..index + 1));
        roots.extend([plain, placed]);
        collect(&mut heap, &mut roots, rng.u8(..8) == 0);
    }
    roots.drain(..3);
    collect(&mut heap, &mut roots, true);
    for (&[plain, placed], span) in roots.as_chunks().0.iter().zip(spans) {
        assert!(plain == placed && plain.hash_code() == placed.hash_code());
        assert_eq!(placed.origin().map(|origin| heap.origin_span(origin).1), span);
    }
    collect(&mut heap, &mut (), true);
    assert_eq!(Arc::strong_count(&file), 1, "the source outlived its terms");
}
