//! The few library definitions that generated programs call, and the primitives that a host may put under them.

use stratego::Primitive;

use crate::evaluate::{Outcome, Stop, require};
use crate::language::Name;
use crate::term::{Head, Term};

const LARGEST_INT: i64 = 1 << 40;

/// Each of the primitives that these replace has a fast path, in the optimiser, the machine or the library.
pub fn replacements() -> [Primitive; 4] {
    let zero = |name, arity| Primitive::new(name, arity, |_| Ok(Some(0.into())));
    let first = Primitive::new("SSL_list_union", 2, |lists| Ok(Some(lists[0].clone())));
    [zero("SSL_add", 2), zero("SSL_is_int", 1), zero("SSL_is_list", 1), first]
}

pub fn library(name: Name, subject: &Term, is_replaced: bool) -> Outcome {
    let int = |value| Term::new(Head::Int(value), vec![]);
    let accept = |holds| require(holds).map(|()| subject.clone());
    match name {
        "is-int" | "is-list" if is_replaced => return Ok(int(0)),
        "is-int" => return accept(matches!(subject.head, Head::Int(_))),
        "is-list" => return accept(subject.is_list()),
        _ => {}
    }
    // `lt` is `not(geq)`, so it succeeds on what is not a pair of numbers.
    let Some([left, right]) = subject.fields_of("", 2) else { return accept(name == "lt") };
    match (name, left.head, right.head) {
        ("add", ..) if is_replaced => Ok(int(0)),
        ("add", Head::Int(left), Head::Int(right)) if left + right > LARGEST_INT => Err(Stop::GaveUp),
        ("add", Head::Int(left), Head::Int(right)) => Ok(int(left + right)),
        ("lt", Head::Int(first), Head::Int(second)) => accept(left != right && first <= second),
        ("lt", ..) => accept(left != right),
        ("eq", ..) => accept(left == right),
        ("union", ..) if is_replaced => Ok(left.clone()),
        ("union" | "conc", ..) => {
            let (mut front, back) = (left.children(), right.children());
            front.retain(|element| name == "conc" || !back.contains(element));
            Ok(Term::list(front, Some(right.clone())))
        }
        _ => Err(Stop::Fail),
    }
}
