//! The primitives that exist for the optimiser.

use stratego_term::Term;

use crate::{OrFail, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    // Tells the optimiser which definition is `memo`, and is never called.
    Primitive::pure("SSL_declare_memo", 0, |_, _| Ok(Term::ZERO)),
    // Counts down to the child of a path, `2(s)`, whatever an embedder has put in the place of subtraction.
    Primitive::pure("SSL_path_step", 1, |_, args| args[0].plain_subtract(Term::count(1)).or_fail()),
    // The mutable references of `--keep-bindings`: cells that the trail knows nothing of. They count as pure, since
    // each belongs to one activation of a scope: a strategy that makes its own still depends on its subject alone.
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
