//! Changing the characters of a string.

use stratego_term::Term;

use super::{buffer, text};
use crate::{Context, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_lower_case", 1, |context, args| {
        Ok(context.heap.string(&text(&args[0])?.to_ascii_lowercase()))
    }),
    Primitive::pure("SSL_upper_case", 1, |context, args| {
        Ok(context.heap.string(&text(&args[0])?.to_ascii_uppercase()))
    }),
    Primitive::pure("SSL_string_replace", 3, replace),
    Primitive::pure("SSL_escape", 1, |context, args| encode(context, args[0], &ESCAPES[1..])),
    Primitive::pure("SSL_unescape", 1, |context, args| decode(context, args[0], ESCAPES)),
    Primitive::pure("SSL_cify", 1, |context, args| encode(context, args[0], C_SPELLINGS)),
    Primitive::pure("SSL_uncify", 1, |context, args| decode(context, args[0], C_SPELLINGS)),
];

/// ASCII characters and how they are written. The spellings of one table all start with the same character, and
/// the first that fits is the one that is read.
type EscapeTable = [(char, &'static str)];

/// The tab is read but not written.
const ESCAPES: &EscapeTable = &[('\t', "\\t"), ('"', "\\\""), ('\\', "\\\\"), ('\n', "\\n"), ('\r', "\\r")];
const C_SPELLINGS: &EscapeTable = &[('\\', "_b_"), ('"', "_q_"), ('\'', "_p_"), ('_', "__"), ('-', "_")];

fn encode(context: &mut Context, string: Term, spellings: &EscapeTable) -> Outcome {
    let text = text(&string)?;
    let mut encoded = buffer(&context.heap, text.len());
    for character in text.chars() {
        match spellings.iter().find(|(plain, _)| *plain == character) {
            Some((_, spelling)) => encoded.push_str(spelling),
            None => encoded.push(character),
        }
    }
    Ok(context.heap.string(&encoded))
}

fn decode(context: &mut Context, string: Term, spellings: &EscapeTable) -> Outcome {
    let (mut rest, marker) = (text(&string)?, char::from(spellings[0].1.as_bytes()[0]));
    let mut decoded = buffer(&context.heap, rest.len());
    while let Some(start) = rest.find(marker) {
        decoded.push_str(&rest[..start]);
        let found = spellings.iter().find(|(_, spelling)| rest[start..].starts_with(spelling));
        let (plain, length) = found.map_or((marker, 1), |(plain, spelling)| (*plain, spelling.len()));
        decoded.push(plain);
        rest = &rest[start + length..];
    }
    Ok(context.heap.joined_string([decoded.as_str(), rest].into_iter()))
}

fn replace(context: &mut Context, args: &[Term]) -> Outcome {
    let (text, old, new) = (text(&args[0])?, text(&args[1])?, text(&args[2])?);
    // `contains` is far quicker than `split`, and most often settles it.
    if old.is_empty() || !text.contains(old) {
        return Ok(context.heap.with_annotations(args[0], Term::nil()));
    }
    let parts = text.split(old).flat_map(|kept| [new, kept]).skip(1);
    Ok(context.heap.joined_string(parts))
}
