//! Between the children of a node and a list, without a look-up of the constructor's name.

use stratego_term::{Heap, Term, View};

use crate::{OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_tuple_to_list", 1, |context, args| {
        let (_, components) = args[0].as_appl().filter(|(symbol, _)| symbol.is_tuple()).or_fail()?;
        Ok(context.heap.list(components))
    }),
    Primitive::pure("SSL_list_to_tuple", 1, |context, args| Ok(context.heap.tuple(&args[0].to_vec().or_fail()?))),
    Primitive::pure("SSL_replace_arguments", 2, |context, args| replace_arguments(&mut context.heap, args[0], args[1])),
];

/// What `c#(children)` builds for the `c` of `term`. An application must keep its arity.
fn replace_arguments(heap: &mut Heap, term: Term, children: Term) -> Outcome {
    children.is_list().or_fail()?;
    match term.view() {
        View::Appl(symbol, old) => {
            let children = children.to_vec().filter(|children| children.len() == old.len()).or_fail()?;
            Ok(heap.appl(symbol, &children))
        }
        View::List(_) => Ok(children),
        View::String(_) => Ok(heap.with_annotations(term, Term::nil())),
        View::Int(_) | View::Real(_) | View::Opaque => Ok(term),
    }
}
