//! Numbers to text and back, with the spellings of the C library.

use stratego_term::{Term, quote_string};

use super::integer::{checked_cast, number};
use super::real::truncate;
use super::string::text;
use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_int_to_string", 1, int_to_string),
    Primitive::pure("SSL_string_to_int", 1, |_, args| {
        let numeral = text(&args[0])?.trim_matches(is_space);
        parse_integer(numeral.strip_prefix('+').filter(|rest| !rest.starts_with('-')).unwrap_or(numeral), 10)
    }),
    Primitive::pure("SSL_radix_string_to_int", 2, |_, args| parse_integer(text(&args[0])?, checked_cast(args[1])?)),
    Primitive::pure("SSL_real_to_string", 1, |context, args| {
        Ok(context.heap.string(&format_general(number(args[0])?)))
    }),
    Primitive::pure("SSL_real_to_string_precision", 2, with_decimals),
    Primitive::pure("SSL_string_to_real", 1, |context, args| {
        Ok(context.heap.real(parse_real(text(&args[0])?).or_fail()?))
    }),
];

fn int_to_string(context: &mut Context, args: &[Term]) -> Outcome {
    let value = truncate(args[0])?.as_int().or_fail()?;
    Ok(context.heap.decimal(value))
}

fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t'..='\r')
}

/// Letters are digits only in radix 16.
fn parse_integer(numeral: &str, radix: u32) -> Outcome {
    let (sign, digits) = numeral.strip_prefix('-').map_or((1, numeral), |digits| (-1, digits));
    (!digits.is_empty()).or_fail()?;
    let mut value = Some(0_i64);
    for digit in digits.chars() {
        let digit = digit.to_digit(if radix == 16 { 16 } else { 10 }).filter(|&digit| digit < radix).or_fail()?;
        value = value.and_then(|value| value.checked_mul(radix.into())?.checked_add(sign * i64::from(digit)));
    }
    let overflow = || Stop::error(format!("integer overflow in reading {}", quote_string(numeral)));
    value.and_then(Term::checked_int).ok_or_else(overflow)
}

/// `%.17g`
fn format_general(value: f64) -> String {
    const DIGITS: i32 = 17;
    let scientific = format!("{value:.*e}", DIGITS as usize - 1);
    let Some((mantissa, Ok(exponent))) = scientific.split_once('e').map(|(left, right)| (left, right.parse())) else {
        return scientific.to_lowercase();
    };
    let trimmed = |digits: &str| {
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }.to_owned()
    };
    if (-4..DIGITS).contains(&exponent) {
        trimmed(&format!("{value:.*}", (DIGITS - 1 - exponent) as usize))
    } else {
        format!("{}e{exponent:+03}", trimmed(mantissa))
    }
}

/// `%.Nf`, where a negative N means 6.
fn with_decimals(context: &mut Context, args: &[Term]) -> Outcome {
    /// No double has more decimals than this.
    const MAX_DECIMALS: usize = 1074;
    let (value, decimals) = (number(args[0])?, usize::try_from(args[1].as_int().or_fail()?).unwrap_or(6));
    let digits = format!("{value:.*}", decimals.min(MAX_DECIMALS)).to_lowercase();
    let zeros = if value.is_finite() { decimals.saturating_sub(MAX_DECIMALS) } else { 0 };
    let zeros = super::string::repeated(&context.heap, '0', zeros);
    Ok(context.heap.joined_string([digits.as_str(), &zeros].into_iter()))
}

/// `strtod`, refusing text left over and values out of range.
fn parse_real(numeral: &str) -> Option<f64> {
    if numeral.is_empty() {
        return Some(0.0);
    }
    let numeral = numeral.trim_start_matches(is_space).to_ascii_lowercase();
    let unsigned = numeral.strip_prefix(['+', '-']).unwrap_or(&numeral);
    let (magnitude, digits) = match unsigned.strip_prefix("0x") {
        Some(hexadecimal) => (parse_hexadecimal_real(hexadecimal)?, hexadecimal.split('p').next()?),
        None if unsigned.starts_with(['+', '-']) => return None,
        None => (unsigned.parse::<f64>().ok()?, unsigned.split('e').next()?),
    };
    let is_exact = unsigned.starts_with(['i', 'n']) || digits.chars().all(|digit| matches!(digit, '0' | '.'));
    (is_exact || magnitude.is_normal()).then_some(if numeral.starts_with('-') { -magnitude } else { magnitude })
}

fn parse_hexadecimal_real(numeral: &str) -> Option<f64> {
    let (digits, exponent) = numeral.split_once('p').unwrap_or((numeral, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut values = whole.chars().chain(fraction.chars()).map(|digit| digit.to_digit(16).map(f64::from));
    let first = values.next()??;
    let mantissa = values.try_fold(first, |mantissa, digit| Some(mantissa * 16.0 + digit?))?;
    let exponent = f64::from(exponent.parse::<i32>().ok()?) - 4.0 * fraction.len() as f64;
    // In two steps, since the power alone may be out of range when the product is not.
    let half = (exponent / 2.0).floor();
    Some(if mantissa == 0.0 { 0.0 } else { mantissa * half.exp2() * (exponent - half).exp2() })
}
