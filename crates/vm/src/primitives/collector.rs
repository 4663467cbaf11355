//! Where `collect` and `collect-all` put what they find, so that a traversal that finds nothing allocates nothing
//! and repeats are removed once, at the end.
//!
//! A collector is a cell with a list of events, the latest first. `[result]` says that a subterm was entered, and
//! `0` that it was left; `(result)` is both at once.

use fxhash::FxHashMap;
use stratego_term::{Heap, Symbol, Term};

use super::list::elements;
use crate::{OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_collector_new", 0, |context, _| Ok(context.heap.cell(Term::ZERO))),
    Primitive::stateful("SSL_collector_add", 2, |context, args| {
        let event = context.heap.appl(Symbol::tuple(1), &args[1..]);
        record(&mut context.heap, args[0], event)
    }),
    Primitive::stateful("SSL_collector_enter", 2, |context, args| {
        let event = context.heap.cons(args[1], Term::nil());
        record(&mut context.heap, args[0], event)
    }),
    Primitive::stateful("SSL_collector_leave", 1, |context, args| record(&mut context.heap, args[0], Term::ZERO)),
    Primitive::stateful("SSL_collector_finish", 1, |context, args| finish(&mut context.heap, args[0])),
];

fn events(collector: Term) -> Outcome {
    Ok(collector.as_cell().or_fail()?.0.unwrap_or_else(Term::nil))
}

fn record(heap: &mut Heap, collector: Term, event: Term) -> Outcome {
    let events = heap.cons(event, events(collector)?);
    heap.set_cell(collector, Some(events));
    Ok(Term::ZERO)
}

/// The results in the order found, less each that was found again after its subterm was left.
fn finish(heap: &mut Heap, collector: Term) -> Outcome {
    let events = events(collector)?;
    if let Some((only, _)) = events.as_cons().filter(|(_, earlier)| earlier.is_nil()) {
        // No need to hash what may be a large term.
        return Ok(heap.list(only.fields().get(..1).unwrap_or_default()));
    }
    // Times count backwards from the end.
    let mut last_found: FxHashMap<Term, usize> = FxHashMap::default();
    let mut leaving_times = Vec::new();
    let mut results = Term::nil();
    for (time, event) in elements(events)?.enumerate() {
        let Some(&result) = event.fields().first() else {
            leaving_times.push(time);
            continue;
        };
        let left = if event.is_list() { leaving_times.pop().unwrap_or(time) } else { time };
        if *last_found.entry(result).or_insert(time) >= left {
            results = heap.cons(result, results);
        }
    }
    Ok(results)
}
