//! Integer arithmetic. Overflow is an error.

use stratego_term::Term;

use crate::{OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_addi", 2, |_, args| arithmetic(args, "+", i64::checked_add)),
    Primitive::pure("SSL_subti", 2, |_, args| arithmetic(args, "-", i64::checked_sub)),
    Primitive::pure("SSL_muli", 2, |_, args| arithmetic(args, "*", i64::checked_mul)),
];

fn arithmetic(args: &[Term], operator: &str, operation: fn(i64, i64) -> Option<i64>) -> Outcome {
    let (left, right) = (args[0].as_int().or_fail()?, args[1].as_int().or_fail()?);
    let result = operation(left, right).and_then(Term::checked_int);
    result.ok_or_else(|| Stop::error(format!("integer overflow in {left} {operator} {right}")))
}
