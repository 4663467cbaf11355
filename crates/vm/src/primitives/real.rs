//! Functions of reals, and conversion between reals and integers.

use stratego_term::Term;

use super::integer::{number, succeed_if};
use crate::{Context, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_is_real", 1, |_, args| succeed_if(args[0].as_real().is_some(), args)),
    Primitive::pure("SSL_real", 1, |context, args| apply(context, args[0], |value| value)),
    Primitive::pure("SSL_int", 1, |_, args| truncate(args[0])),
    Primitive::pure("SSL_cos", 1, |context, args| apply(context, args[0], f64::cos)),
    Primitive::pure("SSL_sin", 1, |context, args| apply(context, args[0], f64::sin)),
    Primitive::pure("SSL_sqrt", 1, |context, args| apply(context, args[0], f64::sqrt)),
    Primitive::pure("SSL_atan2", 2, |context, args| Ok(context.heap.real(number(args[0])?.atan2(number(args[1])?)))),
];

fn apply(context: &mut Context, argument: Term, function: fn(f64) -> f64) -> Outcome {
    Ok(context.heap.real(function(number(argument)?)))
}

/// The integer part of a number.
pub(super) fn truncate(term: Term) -> Outcome {
    if term.as_int().is_some() {
        return Ok(term);
    }
    let value = number(term)?;
    let integer = Term::checked_int(value as i64).filter(|_| !value.is_nan());
    integer.ok_or_else(|| Stop::error(format!("integer overflow in converting {value:e} to an integer")))
}
