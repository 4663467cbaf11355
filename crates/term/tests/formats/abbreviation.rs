use fastrand::Rng;
use stratego_term::{Heap, Term, abbreviated};

use crate::round_trips::random_term;
use crate::{doubled, term};

#[test]
fn what_lies_deep_goes_first() {
    let mut heap = Heap::new();
    let term = term(&mut heap, r#"If(Less(Var("x"),Int(10)),Call("print",[Var("x")]),Skip)"#);
    assert_eq!(abbreviated(term, 80), term.to_string());
    assert_eq!(abbreviated(term, 53), r#"If(Less(Var(...),Int(...)),Call("print",[...]),Skip)"#);
    assert_eq!(abbreviated(term, 40), "If(Less(...),Call(...),Skip)");
    assert_eq!(abbreviated(term, 10), "If(...)");
}

#[test]
fn long_lists_and_strings_lose_their_ends() {
    let mut heap = Heap::new();
    let list = heap.list(&(0..1000).map(Term::int).collect::<Vec<_>>());
    assert_eq!(abbreviated(list, 20), "[0,1,2,3,4,5,6,...]");
    assert_eq!(abbreviated(heap.string(&"é".repeat(1000)), 10), "\"ééééé...\"");
}

#[test]
fn a_heavily_shared_term_is_abbreviated() {
    assert_eq!(abbreviated(doubled(&mut Heap::new(), 60), 40), "G(G(G(...),G(...)),G(G(...),G(...)))");
}

#[test]
fn the_limit_always_holds() {
    for seed in 0..50 {
        let mut heap = Heap::new();
        let term = random_term(&mut heap, &mut Rng::with_seed(seed));
        for limit in [0, 2, 5, 20, 80] {
            assert!(abbreviated(term, limit).chars().count() <= limit, "seed {seed}, limit {limit}");
        }
    }
}
