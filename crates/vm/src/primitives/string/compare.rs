//! Comparing, searching and sorting strings.

use std::cmp::Ordering;

use stratego_term::Term;

use super::text;
use crate::primitives::integer::succeed_if;
use crate::{Context, OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_string_starts_with", 2, |_, args| {
        succeed_if(text(&args[0])?.starts_with(text(&args[1])?), args)
    }),
    Primitive::pure("SSL_string_ends_with", 2, |_, args| succeed_if(text(&args[0])?.ends_with(text(&args[1])?), args)),
    Primitive::pure("SSL_string_casecmp", 2, |_, args| Ok(sign(ignoring_case(text(&args[0])?, text(&args[1])?)))),
    Primitive::pure("SSL_string_sort", 1, |context, args| sort(context, args[0], |order| order)),
    Primitive::pure("SSL_string_sort_desc", 1, |context, args| sort(context, args[0], Ordering::reverse)),
    Primitive::pure("SSL_strcmp", 2, |_, args| compare_codes(args, usize::MAX, |code| code)),
    Primitive::pure("SSL_strncmp", 3, |_, args| {
        compare_codes(args, usize::try_from(args[2].as_int().or_fail()?).unwrap_or(usize::MAX), |code| code)
    }),
    Primitive::pure("SSL_strcasecmp", 2, |_, args| {
        compare_codes(args, usize::MAX, |code| u8::try_from(code).map_or(code, |byte| byte.to_ascii_uppercase().into()))
    }),
];

fn sign(order: Ordering) -> Term {
    Term::int(order as i32)
}

/// The order of UTF-8 bytes is that of the code points.
fn ignoring_case(left: &str, right: &str) -> Ordering {
    let upper = |byte: u8| byte.to_ascii_uppercase();
    left.bytes().map(upper).cmp(right.bytes().map(upper))
}

fn sort(context: &mut Context, list: Term, direction: fn(Ordering) -> Ordering) -> Outcome {
    let mut strings = list.to_vec().filter(|terms| terms.iter().all(|term| term.as_str().is_some())).or_fail()?;
    strings.sort_by(|left, right| {
        direction(ignoring_case(left.as_str().unwrap_or_default(), right.as_str().unwrap_or_default()))
    });
    Ok(context.heap.list(&strings))
}

/// Compares at most `limit` elements of two lists. Unequal elements that are not both integers count as greater.
fn compare_codes(args: &[Term], limit: usize, normalise: fn(i64) -> i64) -> Outcome {
    let (mut lefts, mut rights) = args[0].elements().zip(args[1].elements()).or_fail()?;
    for _ in 0..limit {
        let order = match (lefts.next(), rights.next()) {
            (Some(left), Some(right)) => match left.as_int().zip(right.as_int()) {
                Some((left, right)) => normalise(left).cmp(&normalise(right)),
                None if left == right => Ordering::Equal,
                None => Ordering::Greater,
            },
            (left, right) => return Ok(sign(left.is_some().cmp(&right.is_some()))),
        };
        if order.is_ne() {
            return Ok(sign(order));
        }
    }
    Ok(Term::ZERO)
}
