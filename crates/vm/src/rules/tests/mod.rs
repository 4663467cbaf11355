mod model;
mod random;

use stratego_term::{Heap, Term};

use super::{Merge, RuleStore};
use crate::{Context, Host, all_primitives};

#[test]
fn keys_and_labels_go_with_their_scope_even_inside_a_change_set() {
    let (mut heap, mut store) = (Heap::new(), RuleStore::default());
    let rule = store.id("R");
    store.set_of(rule).start_change_set();
    for key in (0..1000).map(Term::int) {
        store.enter_scope(rule);
        store.label(rule, key);
        store.set_of(rule).start_fork();
        store.set(&mut heap, rule, Some(key), key, key);
        store.set_of(rule).start_second_branch();
        store.set_of(rule).end_fork(&mut heap, Merge::Union);
        assert_eq!(numbers(store.lookup(rule, key)).len(), 1);
        store.leave_scope(rule);
    }
    let set = store.set_of(rule);
    assert_eq!((set.entries.len(), set.labels.count(), set.noted_keys(), set.remembered_keys()), (0, 0, 0, 0));
}

#[test]
fn a_scope_does_not_keep_the_keys_that_it_has_lost() {
    let (mut heap, mut store) = (Heap::new(), RuleStore::default());
    let rule = store.id("R");
    for key in (0..1000).map(Term::int) {
        store.set_of(rule).start_change_set();
        store.set(&mut heap, rule, None, key, key);
        store.set_of(rule).discard_top();
    }
    assert!(store.set_of(rule).noted_keys() < 100);
}

#[test]
fn leaving_a_large_scope_uncovers_what_it_hid() {
    let (mut heap, mut store) = (Heap::new(), RuleStore::default());
    let rule = store.id("R");
    for (scope, count) in [(1, 10), (2, 20), (3, 5000)] {
        store.enter_scope(rule);
        for key in (0..count).map(Term::int) {
            store.label(rule, key);
            store.set(&mut heap, rule, None, key, Term::int(scope));
        }
    }
    for (scope, count) in [(2, 20), (1, 10)] {
        store.leave_scope(rule);
        assert_eq!(store.set_of(rule).keys().len(), count as usize);
        assert!(!store.undefine(&mut heap, rule, Some(Term::int(count)), Term::ZERO));
        assert!(store.add(&mut heap, rule, Some(Term::ZERO), Term::ZERO, Term::ZERO));
        assert_eq!(numbers(store.lookup(rule, Term::ZERO)), [0, scope]);
    }
}

#[test]
fn clearing_keeps_identifiers_and_a_clone_keeps_definitions() {
    let (mut heap, mut store) = (Heap::new(), RuleStore::default());
    let rule = store.id("R");
    store.enter_scope(rule);
    store.add(&mut heap, rule, None, Term::ZERO, Term::int(7));
    let mut copy = store.clone();
    store.clear();
    assert_eq!(store.id("R"), rule);
    assert_eq!((numbers(store.lookup(rule, Term::ZERO)), numbers(copy.lookup(rule, Term::ZERO))), (vec![], vec![7]));
}

#[test]
fn primitives_in_any_order_leave_a_store_that_unwinds_to_its_outermost_scope() {
    let primitives: Vec<_> = all_primitives().filter(|primitive| primitive.name.starts_with("SSL_dr_")).collect();
    for seed in 0..40 {
        let (mut random, mut context) = (Random(seed), Context::new(Host::default()));
        let outermost = context.rules.depths();
        let names = ["R", "Q"].map(|name| context.heap.string(name));
        let lists = [&names[..], &names[..1], &[]].map(|names| context.heap.list(names));
        let mut terms = [&names[..], &lists, &[Term::unit(), Term::ZERO, Term::int(1)]].concat();
        let fixed = terms.len();
        for _ in 0..4000 {
            let primitive = random.pick(&primitives);
            let choices = if primitive.name == "SSL_dr_set_rule_set" { &terms[..] } else { &terms[..fixed] };
            let args: Vec<_> = (0..primitive.arity).map(|_| random.pick(choices)).collect();
            if let Ok(handle) = (primitive.function)(&mut context, &args)
                && handle.foreign_serial().is_some()
            {
                terms.drain(fixed..terms.len().saturating_sub(4).max(fixed));
                terms.push(handle);
            }
        }
        context.rules.unwind_to(&outermost);
        let rule = context.rules.id("R");
        let set = context.rules.set_of(rule);
        assert_eq!((set.layers(), set.keys().len()), (1, set.entries.len()), "seed {seed}");
    }
}

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: i32) -> i32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed >> 33) % limit as u64) as i32
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as i32) as usize]
    }
}

fn numbers(list: Term) -> Vec<i32> {
    list.elements().unwrap().map(|element| element.as_int().unwrap() as i32).collect()
}
