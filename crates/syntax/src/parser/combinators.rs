//! The pieces the grammar is made of.
//!
//! Chumsky's `choice`, `or_not` and `repeated` try a parser and go back if it fails. The ones here ask a [`Guard`]
//! first and then commit, so parsing is linear and the first failure is the error to report.

use chumsky::input::{InputRef, MapExtra};
use chumsky::inspector::SimpleState;
use chumsky::prelude::*;
use stratego_base::{Span, with_stack};

use super::fault::{Fault, Problem};
use super::lookahead::Place;
use crate::lexer::{Kind, Token, Tokens};
use crate::tree::{Name, Text};

/// How deeply terms, strategies and types may nest. Lists, sequences and choices of any length count as one level.
pub const NESTING_LIMIT: usize = 20_000;

pub type Extra<'a> = extra::Full<Fault, SimpleState<State<'a>>, ()>;
pub type Input<'a, 'parse> = InputRef<'a, 'parse, &'a [Token], Extra<'a>>;
pub type Matched<'a, 'parse> = MapExtra<'a, 'parse, &'a [Token], Extra<'a>>;
/// Every rule of the grammar is boxed, which keeps rustc's work small.
pub type Syntax<'a, T> = Boxed<'a, 'a, &'a [Token], T, Extra<'a>>;
pub type Guard = fn(Place) -> bool;

pub struct State<'a> {
    pub tokens: &'a Tokens<'a>,
    pub margin: u16,
    pub depth: usize,
    pub skipped_names: Vec<Name>,
}

pub fn here<'a>(input: &mut Input<'a, '_>) -> Place<'a> {
    let index = *input.cursor().inner();
    let state = &input.state().0;
    Place { tokens: state.tokens, index, margin: state.margin }
}

/// The text of what was just parsed.
pub fn span_of(matched: &mut Matched) -> Span {
    let indices = matched.span().into_range();
    matched.state().tokens.span(indices)
}

/// Consumes nothing, and gives the current place.
pub fn place<'a>() -> Syntax<'a, Place<'a>> {
    custom(|input| Ok(here(input))).boxed()
}

/// Consumes nothing, and gives the doc comment before the next token.
pub fn doc<'a>() -> Syntax<'a, Option<Text>> {
    place().map(|place| place.tokens.doc_before(place.index)).boxed()
}

/// One token that passes the test.
pub fn token_if<'a>(test: impl Fn(Place) -> bool + 'a, problem: Problem) -> Syntax<'a, Place<'a>> {
    custom(move |input| {
        let place = here(input);
        if !test(place) {
            return Err(Fault::new(problem, place));
        }
        input.skip();
        Ok(place)
    })
    .boxed()
}

pub fn token<'a>(kind: Kind) -> Syntax<'a, Place<'a>> {
    token_as(kind, Problem::Missing(kind))
}

pub fn token_as<'a>(kind: Kind, problem: Problem) -> Syntax<'a, Place<'a>> {
    token_if(move |place| place.is(kind), problem)
}

/// The token that a guard has already looked at.
pub fn next_token<'a>() -> Syntax<'a, Place<'a>> {
    token_if(|place| !place.is(Kind::EndOfFile), Problem::Expected("more"))
}

pub fn name<'a>(what: &'static str) -> Syntax<'a, Name> {
    token_if(|place| place.is_name(), Problem::Name(what)).map(Place::name).boxed()
}

pub fn variable<'a>(what: &'static str) -> Syntax<'a, Name> {
    token_if(|place| place.is_variable(), Problem::Name(what)).map(Place::name).boxed()
}

pub fn when<'a, T: 'a>(guard: impl Fn(Place) -> bool + 'a, parser: Syntax<'a, T>) -> Syntax<'a, Option<T>> {
    custom(move |input| if guard(here(input)) { input.parse(&parser).map(Some) } else { Ok(None) }).boxed()
}

/// `[token parser]`
pub fn after<'a, T: 'a>(kind: Kind, parser: &Syntax<'a, T>) -> Syntax<'a, Option<T>> {
    when(move |place| place.is(kind), preceded(kind, parser))
}

/// `token parser`
pub fn preceded<'a, T: 'a>(kind: Kind, parser: &Syntax<'a, T>) -> Syntax<'a, T> {
    token(kind).ignore_then(parser.clone()).boxed()
}

pub fn repeat_while<'a, T: 'a>(guard: Guard, parser: Syntax<'a, T>) -> Syntax<'a, Vec<T>> {
    custom(move |input| {
        let mut items = Vec::new();
        while guard(here(input)) {
            items.push(input.parse(&parser)?);
        }
        Ok(items)
    })
    .boxed()
}

/// `first next*`, joined from the left, where each `next` passes the guard.
pub fn fold_while<'a, T: 'a, U: 'a>(
    first: Syntax<'a, T>,
    guard: Guard,
    next: Syntax<'a, U>,
    join: fn(T, Vec<U>) -> T,
) -> Syntax<'a, T> {
    let rest = repeat_while(guard, next);
    custom(move |input| {
        let first = input.parse(&first)?;
        Ok(if guard(here(input)) { join(first, input.parse(&rest)?) } else { first })
    })
    .boxed()
}

/// `{item ,}`, which is empty before a closing bracket or other punctuation that ends a list.
pub fn commas<'a, T: 'a>(item: &Syntax<'a, T>) -> Syntax<'a, Vec<T>> {
    let item = item.clone();
    custom(move |input| {
        let mut items = Vec::new();
        let first = here(input).kind();
        if first.is_closer() || matches!(first, Kind::Bar | Kind::Colon) {
            return Ok(items);
        }
        loop {
            items.push(input.parse(&item)?);
            if !here(input).is(Kind::Comma) {
                return Ok(items);
            }
            input.skip();
        }
    })
    .boxed()
}

/// `{first ,} ["|" {second ,}]`
pub fn two_lists<'a, T: 'a, U: 'a>(first: &Syntax<'a, T>, second: &Syntax<'a, U>) -> Syntax<'a, (Vec<T>, Vec<U>)> {
    commas(first).then(after(Kind::Bar, &commas(second)).map(Option::unwrap_or_default)).boxed()
}

/// `"[" {item ,} ["|" item] "]"`
pub fn list_of<'a, T: 'a>(item: &Syntax<'a, T>) -> Syntax<'a, (Vec<T>, Option<Box<T>>)> {
    let tail = after(Kind::Bar, item).map(|tail| tail.map(Box::new));
    list_in(Kind::BracketOpen, commas(item).then(tail).boxed())
}

/// Brackets around one thing.
pub fn bracketed<'a, T: 'a>(opener: Kind, inside: Syntax<'a, T>) -> Syntax<'a, T> {
    let closer = opener.closer().unwrap_or(opener);
    enclosed(opener, inside.then_ignore(closing(closer)).boxed())
}

/// Brackets around things with commas between them.
pub fn list_in<'a, T: 'a>(opener: Kind, inside: Syntax<'a, T>) -> Syntax<'a, T> {
    let closer = opener.closer().unwrap_or(opener);
    enclosed(opener, inside.then_ignore(token_as(closer, Problem::Unclosed { closer, in_list: true })).boxed())
}

/// A token that the enclosing construct needs in order to go on or to end.
pub fn closing<'a>(closer: Kind) -> Syntax<'a, Place<'a>> {
    token_as(closer, Problem::Unclosed { closer, in_list: false })
}

/// `opener rest`, where the opener is to be shown if `rest` lacks a [`closing`] token.
pub fn enclosed<'a, T: 'a>(opener: Kind, rest: Syntax<'a, T>) -> Syntax<'a, T> {
    let opener = token(opener);
    custom(move |input| {
        let opener = input.parse(&opener)?;
        input.parse(&rest).map_err(|fault| fault.opened_at(opener))
    })
    .boxed()
}

/// One level of nesting, counted against the limit.
pub fn nested<'a, T: 'a>(parser: Syntax<'a, T>) -> Syntax<'a, T> {
    custom(move |input: &mut Input<'a, '_>| {
        if input.state().depth > NESTING_LIMIT {
            return Err(Fault::new(Problem::TooDeep, here(input)));
        }
        input.state().depth += 1;
        let result = with_stack(|| input.parse(&parser));
        input.state().depth -= 1;
        result
    })
    .boxed()
}

/// Reports a problem here, and goes on.
pub fn report<'a>(problem: Problem) -> Syntax<'a, ()> {
    custom(move |input: &mut Input<'a, '_>| {
        let fault = Fault::new(problem, here(input));
        input.emit(fault);
        Ok(())
    })
    .boxed()
}

/// Alternatives, of which the first that fits the next tokens is taken.
pub struct Cases<'a, T>(Vec<Case<'a, T>>);

struct Case<'a, T> {
    first: Option<Kind>,
    guard: Option<Guard>,
    parser: Syntax<'a, T>,
}

impl<'a, T: 'a> Cases<'a, T> {
    pub fn new() -> Self {
        Cases(Vec::new())
    }

    pub fn on(mut self, first: Kind, parser: impl Parser<'a, &'a [Token], T, Extra<'a>> + 'a) -> Self {
        self.0.push(Case { first: Some(first), guard: None, parser: parser.boxed() });
        self
    }

    pub fn on_if(mut self, first: Kind, guard: Guard, parser: impl Parser<'a, &'a [Token], T, Extra<'a>> + 'a) -> Self {
        self.0.push(Case { first: Some(first), guard: Some(guard), parser: parser.boxed() });
        self
    }

    pub fn when(mut self, guard: Guard, parser: impl Parser<'a, &'a [Token], T, Extra<'a>> + 'a) -> Self {
        self.0.push(Case { first: None, guard: Some(guard), parser: parser.boxed() });
        self
    }

    pub fn otherwise(self, default: Syntax<'a, T>) -> Syntax<'a, T> {
        // For each kind of token, the cases that it can start.
        let mut by_kind = vec![Vec::new(); Kind::COUNT];
        for (index, case) in self.0.iter().enumerate() {
            match case.first {
                Some(kind) => by_kind[kind as usize].push(index),
                None => by_kind.iter_mut().for_each(|cases| cases.push(index)),
            }
        }
        custom(move |input| {
            let place = here(input);
            for &index in &by_kind[place.kind() as usize] {
                let case = &self.0[index];
                if case.guard.is_none_or(|guard| guard(place)) {
                    return input.parse(&case.parser);
                }
            }
            input.parse(&default)
        })
        .boxed()
    }

    pub fn or_fail(self, problem: Problem) -> Syntax<'a, T> {
        self.otherwise(custom(move |input| Err(Fault::new(problem, here(input)))).boxed())
    }
}
