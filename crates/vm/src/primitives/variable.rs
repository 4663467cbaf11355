//! The mutable references in which `--keep-bindings` puts variables. They are cells that the trail knows nothing of.
//!
//! They count as pure: a reference belongs to one activation of a scope, so a strategy that makes its own still gives
//! the same result for the same term.

use stratego_term::Term;

use crate::{OrFail, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_variable_new", 0, |context, _| Ok(context.heap.cell(Term::ZERO))),
    Primitive::pure("SSL_variable_get", 1, |_, args| args[0].as_cell().or_fail()?.0.or_fail()),
    Primitive::pure("SSL_variable_set", 2, |context, args| {
        context.heap.set_cell(args[0], Some(args[1]));
        Ok(args[1])
    }),
    Primitive::pure("SSL_variable_bind", 2, |context, args| {
        match args[0].as_cell().or_fail()?.0 {
            Some(held) => (held == args[1]).or_fail()?,
            None => context.heap.set_cell(args[0], Some(args[1])),
        }
        Ok(args[1])
    }),
];
