//! Strings. They are Unicode text: lengths count code points, and a character is its code point.

pub(super) mod compare;
pub(super) mod split;
pub(super) mod transform;

use stratego_term::{Heap, Term};

use super::integer::{checked_cast, succeed_if};
use crate::{Context, OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_is_string", 1, |_, args| succeed_if(args[0].as_str().is_some(), args)),
    Primitive::pure("SSL_strlen", 1, |_, args| Ok(Term::count(text(&args[0])?.chars().count()))),
    Primitive::pure("SSL_explode_string", 1, |context, args| Ok(codes(&mut context.heap, text(&args[0])?))),
    Primitive::pure("SSL_implode_string", 1, implode),
    Primitive::pure("SSL_strcat", 2, |context, args| context.heap.concatenation(args[0], args[1]).or_fail()),
    Primitive::pure("SSL_conc_strings", 1, |context, args| {
        concatenate(context, args[0].as_appl().filter(|(symbol, _)| symbol.is_tuple()).or_fail()?.1)
    }),
    Primitive::pure("SSL_concat_strings", 1, |context, args| concatenate(context, &args[0].to_vec().or_fail()?)),
    Primitive::pure("SSL_copy_char", 2, |context, args| {
        let copies = repeated(&context.heap, character(args[1])?, checked_cast(args[0])?);
        Ok(context.heap.string(&copies))
    }),
];

/// The text of a string; fails on other terms.
#[inline]
pub(super) fn text(term: &Term) -> Outcome<&str> {
    term.as_str().or_fail()
}

#[inline]
pub(super) fn character(code: Term) -> Outcome<char> {
    char::from_u32(checked_cast(code)?).or_fail()
}

#[inline]
fn code(character: char) -> Term {
    Term::int(character as i32)
}

/// The list of the character codes of a text.
pub(super) fn codes(heap: &mut Heap, text: &str) -> Term {
    text.chars().rev().fold(Term::nil(), |rest, character| heap.cons(code(character), rest))
}

/// A list of strings.
pub(super) fn strings<'a>(heap: &mut Heap, texts: impl Iterator<Item = &'a str>) -> Term {
    let mut list = heap.list_builder();
    texts.for_each(|text| list.push_with(|heap| heap.string(text)));
    list.finish(Term::nil())
}

/// An empty string with room for a size that the running program chose.
fn buffer(heap: &Heap, bytes: usize) -> String {
    String::from_utf8(heap.buffer(bytes)).unwrap_or_default()
}

pub(super) fn repeated(heap: &Heap, character: char, count: usize) -> String {
    let mut copies = buffer(heap, count.saturating_mul(character.len_utf8()));
    copies.extend(std::iter::repeat_n(character, count));
    copies
}

/// The code 0 ends the string, as it does in C.
fn implode(context: &mut Context, args: &[Term]) -> Outcome {
    let text: String = args[0].elements().or_fail()?.map(character).collect::<Outcome<_>>()?;
    Ok(context.heap.string(text.find('\0').map_or(&text, |end| &text[..end])))
}

#[inline]
fn concatenate(context: &mut Context, parts: &[Term]) -> Outcome {
    parts.iter().all(|part| part.as_str().is_some()).or_fail()?;
    Ok(context.heap.joined_string(parts.iter().filter_map(Term::as_str)))
}
