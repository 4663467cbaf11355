//! Cutting strings into pieces.

use stratego_term::Term;

use super::{character, code, strings, text};
use crate::{Context, OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_string_tokenize", 2, |context, args| {
        let pieces = text(&args[0])?.split(character_class(args[1])?);
        Ok(strings(&mut context.heap, pieces.filter(|piece| !piece.is_empty())))
    }),
    Primitive::pure("SSL_string_tokenize_keep_empty", 2, |context, args| {
        Ok(strings(&mut context.heap, text(&args[0])?.split(character_class(args[1])?)))
    }),
    Primitive::pure("SSL_string_tokenize_keep_all", 2, |context, args| {
        let (text, is_separator) = (text(&args[0])?, character_class(args[1])?);
        let mut separators = text.matches(&is_separator);
        let pieces = text.split(&is_separator).flat_map(|piece| std::iter::once(piece).chain(separators.next()));
        Ok(strings(&mut context.heap, pieces))
    }),
    Primitive::pure("SSL_string_lines", 1, |context, args| {
        Ok(strings(&mut context.heap, text(&args[0])?.split("\r\n").flat_map(|part| part.split(['\n', '\r']))))
    }),
    Primitive::pure("SSL_string_split_once", 2, |context, args| {
        let (before, after) = text(&args[0])?.split_once(text(&args[1])?).or_fail()?;
        let halves = [context.heap.string(before), context.heap.string(after)];
        Ok(context.heap.tuple(&halves))
    }),
    Primitive::pure("SSL_string_strip_suffix", 2, |context, args| {
        Ok(context.heap.string(text(&args[0])?.strip_suffix(text(&args[1])?).or_fail()?))
    }),
    Primitive::pure("SSL_string_trim_start", 2, |context, args| {
        Ok(context.heap.string(text(&args[0])?.trim_start_matches(character_class(args[1])?)))
    }),
    Primitive::pure("SSL_string_trim_end", 2, |context, args| {
        Ok(context.heap.string(text(&args[0])?.trim_end_matches(character_class(args[1])?)))
    }),
    Primitive::pure("SSL_string_ends", 1, split_first_and_last),
];

/// Tests for the characters in a list of codes. Other elements match nothing.
fn character_class(codes: Term) -> Outcome<impl Fn(char) -> bool> {
    let (mut ascii, mut others) = (0_u128, Vec::new());
    for member in codes.elements().or_fail()?.filter_map(|code| character(code).ok()) {
        if member.is_ascii() { ascii |= 1 << member as u32 } else { others.push(member) }
    }
    others.sort_unstable();
    Ok(
        move |tested: char| {
            if tested.is_ascii() { ascii >> tested as u32 & 1 == 1 } else { others.binary_search(&tested).is_ok() }
        },
    )
}

/// The first code, the text between, and the last code.
fn split_first_and_last(context: &mut Context, args: &[Term]) -> Outcome {
    let mut inner = text(&args[0])?.chars();
    let (first, last) = inner.next().zip(inner.next_back()).or_fail()?;
    let inner = context.heap.string(inner.as_str());
    Ok(context.heap.tuple(&[code(first), inner, code(last)]))
}
