use stratego_term::{Format, Heap, Term};

use crate::{doubled, round_trip, written};

const COMPACT_FORMATS: [Format; 5] = [Format::Text, Format::Taf, Format::Saf, Format::Baf, Format::Json];

fn deep_terms_and_long_lists_survive(depth: usize, length: i32) {
    for format in COMPACT_FORMATS {
        let mut heap = Heap::new();
        let deep = (0..depth).fold(Term::ZERO, |term, _| heap.named("S", &[term]));
        let long = (0..length).fold(Term::nil(), |tail, number| heap.cons(Term::int(number), tail));
        for term in [deep, long] {
            assert!(round_trip(&mut heap, term, format) == term, "{format:?}");
        }
    }
}

#[test]
fn nothing_recurses_natively() {
    let small_stack = std::thread::Builder::new().stack_size(128 << 10);
    small_stack.spawn(|| deep_terms_and_long_lists_survive(20_000, 20_000)).unwrap().join().unwrap();
}

#[test]
#[ignore = "needs an optimised build"]
fn a_million_levels_and_ten_million_elements() {
    deep_terms_and_long_lists_survive(1_000_000, 10_000_000);
}

#[test]
fn shared_formats_keep_sharing() {
    let mut heap = Heap::new();
    let (left, right) = (doubled(&mut heap, 60), doubled(&mut heap, 60));
    let term = heap.tuple(&[left, right]);
    for format in [Format::Taf, Format::Saf, Format::Baf] {
        assert!(written(term, format).len() < 500, "{format:?}");
        assert!(round_trip(&mut heap, term, format) == term, "{format:?}");
    }
}
