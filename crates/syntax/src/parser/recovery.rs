//! Going on after an error: at the end of the brackets around it, or else at the next definition.

use chumsky::prelude::*;

use super::combinators::{Input, Syntax, here};
use super::fault::{Fault, Problem};
use super::lookahead::Place;
use crate::lexer::Kind;

/// If `parser` fails between brackets that it opened, and they are sound, gives `error()` for all up to their end.
pub fn recover_in_brackets<'a, T: 'a>(parser: Syntax<'a, T>, error: fn() -> T) -> Syntax<'a, T> {
    custom(move |input| {
        let start = here(input);
        input.parse(&parser).or_else(|fault| {
            let opener = if start.kind().closer().is_some() { start } else { start.next() };
            let stop = here(input);
            let is_inside = |closer: &Place| opener.index < stop.index && stop.index <= closer.index;
            match opener.partner().filter(is_inside) {
                Some(closer) if opener.token().balanced && fault.problem != Problem::TooDeep && !starts_item(stop) => {
                    input.emit(fault);
                    skip_to(input, closer.next());
                    Ok(error())
                }
                _ => Err(fault),
            }
        })
    })
    .boxed()
}

/// If `parser` fails, gives `error(start)` for all up to the next item of the section.
pub fn recover_at_next_item<'a, T: 'a>(parser: Syntax<'a, T>, error: fn(Place) -> T) -> Syntax<'a, T> {
    custom(move |input| {
        let start = here(input);
        input.parse(&parser).or_else(|fault| {
            skip_item(input, start, fault);
            Ok(error(start))
        })
    })
    .boxed()
}

/// Lets `parser`, which reads one definition or declaration, know how far that is indented.
pub fn with_margin<'a, T: 'a>(parser: Syntax<'a, T>) -> Syntax<'a, T> {
    custom(move |input| {
        let start = here(input);
        input.state().margin = start.token().indent;
        let result = input.parse(&parser);
        input.state().margin = start.margin;
        result
    })
    .boxed()
}

pub fn skip_to<'a>(input: &mut Input<'a, '_>, target: Place) {
    for _ in here(input).index..target.index {
        input.skip();
    }
}

fn skip_item<'a>(input: &mut Input<'a, '_>, start: Place<'a>, fault: Fault) {
    input.emit(fault);
    let stop = here(input);
    let mut place = start;
    let mut may_be_local = false;
    loop {
        let can_resume = place.index >= stop.index && place.index > start.index;
        let is_next_item = starts_item(place) && (place.is_outdented() || !may_be_local);
        let is_section = place.starts_section() && (place.token().starts_line || place.index > stop.index);
        if place.is(Kind::EndOfFile) || (can_resume && (is_next_item || is_section)) {
            return skip_to(input, place);
        }
        may_be_local |= matches!(place.kind(), Kind::Let | Kind::Rules | Kind::BraceOpen | Kind::ScopeOpen);
        let may_be_declared = place.token().starts_line || place.index == start.index || place.starts_definition();
        if place.is_name() && (may_be_declared || place.next().is(Kind::Colon)) {
            input.state().skipped_names.push(place.name());
        }
        place = place.next();
    }
}

/// Whether a line that looks like the start of a definition or declaration starts here.
fn starts_item(place: Place) -> bool {
    let has_head = place.has_head() || (place.is(Kind::String) && place.next().is(Kind::Colon));
    let may_be_slip = place.parent().is_some() || place.after_head().is(Kind::Equals);
    place.token().starts_line && (place.is_modifier() || has_head) && (place.is_outdented() || !may_be_slip)
}
