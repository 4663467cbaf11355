//! Arithmetic and comparison. Integer overflow and division by the integer zero are errors.

use stratego_term::Term;

use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_is_int", 1, |_, args| args[0].as_int().map(|_| args[0]).or_fail()),
    Primitive::pure("SSL_addi", 2, |_, args| ADD.on_integers(args)),
    Primitive::pure("SSL_subti", 2, |_, args| SUBTRACT.on_integers(args)),
    Primitive::pure("SSL_muli", 2, |_, args| MULTIPLY.on_integers(args)),
    Primitive::pure("SSL_divi", 2, |_, args| DIVIDE.on_integers(args)),
    Primitive::pure("SSL_modi", 2, |_, args| REMAINDER.on_integers(args)),
    Primitive::pure("SSL_addr", 2, |context, args| ADD.on_reals(context, args)),
    Primitive::pure("SSL_subtr", 2, |context, args| SUBTRACT.on_reals(context, args)),
    Primitive::pure("SSL_mulr", 2, |context, args| MULTIPLY.on_reals(context, args)),
    Primitive::pure("SSL_divr", 2, |context, args| DIVIDE.on_reals(context, args)),
    Primitive::pure("SSL_modr", 2, |context, args| REMAINDER.on_reals(context, args)),
    Primitive::pure("SSL_add", 2, |context, args| ADD.on_numbers(context, args)),
    Primitive::pure("SSL_subt", 2, |context, args| SUBTRACT.on_numbers(context, args)),
    Primitive::pure("SSL_mul", 2, |context, args| MULTIPLY.on_numbers(context, args)),
    Primitive::pure("SSL_div", 2, |context, args| DIVIDE.on_numbers(context, args)),
    Primitive::pure("SSL_mod", 2, |context, args| REMAINDER.on_numbers(context, args)),
    Primitive::pure("SSL_gti", 2, |_, args| succeed_if(integers(args).is_ok_and(|(left, right)| left > right), args)),
    Primitive::pure("SSL_gt", 2, |_, args| succeed_if(is_greater(args), args)),
    Primitive::pure("SSL_gtr", 2, |_, args| succeed_if(is_greater(args), args)),
    Primitive::pure("SSL_leq", 2, |_, args| succeed_if(!is_greater(args), args)),
    Primitive::pure("SSL_geq", 2, |_, args| succeed_if(is_at_least(args), args)),
    Primitive::pure("SSL_lt", 2, |_, args| succeed_if(!is_at_least(args), args)),
    Primitive::pure("SSL_iori", 2, |_, args| checked_arithmetic(args, "|", |left, right| Some(left | right))),
    Primitive::pure("SSL_xori", 2, |_, args| checked_arithmetic(args, "^", |left, right| Some(left ^ right))),
    Primitive::pure("SSL_andi", 2, |_, args| checked_arithmetic(args, "&", |left, right| Some(left & right))),
    Primitive::pure("SSL_shli", 2, |_, args| shift(args, "<<", |value, by| (i128::from(value) << by).try_into().ok())),
    Primitive::pure("SSL_shri", 2, |_, args| shift(args, ">>", |value, by| Some(value >> by))),
];

struct Operator {
    sign: &'static str,
    integer: fn(i64, i64) -> Option<i64>,
    real: fn(f64, f64) -> f64,
}

const ADD: Operator = Operator { sign: "+", integer: i64::checked_add, real: |left, right| left + right };
const SUBTRACT: Operator = Operator { sign: "-", integer: i64::checked_sub, real: |left, right| left - right };
const MULTIPLY: Operator = Operator { sign: "*", integer: i64::checked_mul, real: |left, right| left * right };
const DIVIDE: Operator = Operator { sign: "/", integer: i64::checked_div, real: |left, right| left / right };
const REMAINDER: Operator = Operator { sign: "mod", integer: i64::checked_rem, real: |left, right| left % right };

impl Operator {
    #[inline]
    fn on_numbers(&self, context: &mut Context, args: &[Term]) -> Outcome {
        if integers(args).is_ok() { self.on_integers(args) } else { self.on_reals(context, args) }
    }

    #[inline]
    fn on_integers(&self, args: &[Term]) -> Outcome {
        checked_arithmetic(args, self.sign, self.integer)
    }

    #[inline]
    fn on_reals(&self, context: &mut Context, args: &[Term]) -> Outcome {
        Ok(context.heap.real((self.real)(number(args[0])?, number(args[1])?)))
    }
}

/// The value of an integer or a real.
#[inline]
pub(super) fn number(term: Term) -> Outcome<f64> {
    term.as_real().or_else(|| term.as_int().map(|value| value as f64)).or_fail()
}

/// The value of an integer that the type can hold.
#[inline]
pub(super) fn checked_cast<T: TryFrom<i64>>(term: Term) -> Outcome<T> {
    term.as_int().and_then(|value| value.try_into().ok()).or_fail()
}

#[inline]
fn integers(args: &[Term]) -> Outcome<(i64, i64)> {
    args[0].as_int().zip(args[1].as_int()).or_fail()
}

#[inline]
fn checked_arithmetic(args: &[Term], sign: &str, operation: impl FnOnce(i64, i64) -> Option<i64>) -> Outcome {
    let (left, right) = integers(args)?;
    operation(left, right).and_then(Term::checked_int).ok_or_else(|| {
        let cause = if right == 0 { "division by zero" } else { "integer overflow" };
        Stop::error(format!("{cause} in {left} {sign} {right}"))
    })
}

/// Fails on a negative distance.
fn shift(args: &[Term], sign: &str, operation: fn(i64, u64) -> Option<i64>) -> Outcome {
    let distance = checked_cast::<u64>(args[1])?.min(63);
    checked_arithmetic(args, sign, |value, _| operation(value, distance))
}

#[inline]
fn is_greater(args: &[Term]) -> bool {
    match integers(args) {
        Ok((left, right)) => left > right,
        Err(_) => matches!((number(args[0]), number(args[1])), (Ok(left), Ok(right)) if left > right),
    }
}

#[inline]
fn is_at_least(args: &[Term]) -> bool {
    is_greater(args) || args[0] == args[1]
}

/// The outcome of a test.
#[inline]
pub(super) fn succeed_if(holds: bool, args: &[Term]) -> Outcome {
    holds.then_some(args[0]).or_fail()
}
