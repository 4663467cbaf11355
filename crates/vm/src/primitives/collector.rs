//! Where `collect` and its kin put what they find: a cell with a list of items, the latest first.

use fxhash::FxHashMap;
use stratego_term::{Elements, Heap, Term};

use super::list::elements;
use crate::{OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_collector_new", 0, |context, _| Ok(context.heap.cell(Term::ZERO))),
    Primitive::stateful("SSL_collector_add", 2, |context, args| {
        let items = context.heap.cons(args[1], latest_first(args[0])?.rest());
        context.heap.set_cell(args[0], Some(items));
        Ok(args[1])
    }),
    Primitive::stateful("SSL_collector_items", 1, |context, args| {
        Ok(latest_first(args[0])?.fold(Term::nil(), |later, item| context.heap.cons(item, later)))
    }),
    Primitive::stateful("SSL_collector_nested_results", 1, |context, args| {
        Ok(nested_results(&mut context.heap, latest_first(args[0])?))
    }),
];

fn latest_first(collector: Term) -> Outcome<Elements> {
    elements(collector.as_cell().or_fail()?.0.unwrap_or_else(Term::nil))
}

/// The event `[result]` says that a subterm was entered, and `()` that it was left. Gives the results in the order
/// found, less each that was found again after its subterm was left.
fn nested_results(heap: &mut Heap, events: Elements) -> Term {
    // Times count backwards from the end.
    let mut last_found: FxHashMap<Term, usize> = FxHashMap::default();
    let mut leaving_times = Vec::new();
    let mut results = Term::nil();
    for (time, event) in events.enumerate() {
        let Some((result, _)) = event.as_cons() else {
            leaving_times.push(time);
            continue;
        };
        if Some(*last_found.entry(result).or_insert(time)) > leaving_times.pop() {
            results = heap.cons(result, results);
        }
    }
    results
}
