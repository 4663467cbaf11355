//! Sorts and types. One grammar serves all dialects.

use chumsky::prelude::*;

use super::combinators::*;
use super::fault::Problem;
use super::lookahead::Place;
use crate::Dialect;
use crate::lexer::Kind;
use crate::tree::{Name, Type, TypeKind};

pub struct Types<'a> {
    /// `A`, `List(A)`, `(A, B)`
    pub sort: Syntax<'a, Type>,
    /// Also `A * B`, as a tuple.
    pub product: Syntax<'a, Type>,
    /// Also `A * B -> C`.
    pub function: Syntax<'a, Type>,
    /// Also `(s | t) A -> B`.
    pub strategy: Syntax<'a, Type>,
}

pub fn types<'a>() -> Types<'a> {
    let strategy = recursive(|strategy| nested(over(strategy.boxed()).strategy));
    over(strategy.boxed())
}

/// The types that have `inner` between their brackets.
fn over<'a>(inner: Syntax<'a, Type>) -> Types<'a> {
    let sort = sort(&inner);
    let factors = factors(&sort);
    let product = factors.clone().map_with(|factors, matched| tuple(factors, span_of(matched))).boxed();
    let function = factors
        .then(after(Kind::Arrow, &product))
        .map_with(|(arguments, result), matched| match result {
            Some(result) => Type::new(TypeKind::Function { arguments, result: Box::new(result) }, span_of(matched)),
            None => tuple(arguments, span_of(matched)),
        })
        .boxed();
    let parameterised = list_in(Kind::ParenOpen, two_lists(&inner, &inner)).then(function.clone()).map_with(
        |((strategies, terms), function), matched| {
            Type::new(TypeKind::Parameterised { strategies, terms, function: Box::new(function) }, span_of(matched))
        },
    );
    let has_parameters: Guard = |place| {
        let after = place.over();
        let starts_type = after.is_variable() || matches!(after.kind(), Kind::Question | Kind::ParenOpen);
        place.partner().is_some() && starts_type && !after.starts_definition()
    };
    let strategy = Cases::new().on_if(Kind::ParenOpen, has_parameters, parameterised).otherwise(function.clone());
    Types { sort, product, function, strategy }
}

fn sort<'a>(inner: &Syntax<'a, Type>) -> Syntax<'a, Type> {
    let arguments = list_in(Kind::ParenOpen, commas(inner));
    let named = name("a sort")
        .then(when(|place| place.is(Kind::ParenOpen), arguments.clone()))
        .map(|(name, arguments)| TypeKind::Sort(name, arguments.unwrap_or_default()));
    let parenthesised = arguments.map_with(|types, matched| tuple(types, span_of(matched)).into_kind());
    let is_preserving: Guard = |place| place.is_in(Dialect::Stratego2) && place.source() == "TP";
    Cases::new()
        .on_if(Kind::Name, is_preserving, next_token().map(|_| TypeKind::Preserving))
        .when(|place| place.is_name() && !place.is_past_definition(), named)
        .on(Kind::ParenOpen, parenthesised)
        .on(Kind::BracketOpen, list_of(inner).map(|(types, tail)| TypeKind::List(types, tail)))
        .on(Kind::Question, next_token().map(|_| TypeKind::Dynamic))
        .on_if(Kind::Star, |place| place.token().parent.is_some(), next_token().map(|_| TypeKind::Dynamic))
        .or_fail(Problem::Name("a sort"))
        .map_with(|kind, matched| Type::new(kind, span_of(matched)))
        .boxed()
}

/// `sort ("*" sort)*`, where the lexer has taken `A*` for one token.
fn factors<'a>(sort: &Syntax<'a, Type>) -> Syntax<'a, Vec<Type>> {
    let starred = next_token().map(|place: Place| {
        let span = stratego_base::Span { end: place.span().end - 1, ..place.span() };
        Type::new(TypeKind::Sort(Name::new(place.source().trim_end_matches('*'), span), Vec::new()), span)
    });
    let run = repeat_while(|place| place.is(Kind::ListName), starred.boxed())
        .then(sort.clone())
        .map(|(mut sorts, last)| {
            sorts.push(last);
            sorts
        })
        .boxed();
    let join = |first: Vec<Type>, rest: Vec<Vec<Type>>| first.into_iter().chain(rest.into_iter().flatten()).collect();
    fold_while(run.clone(), |place| place.is(Kind::Star), preceded(Kind::Star, &run), join)
}

fn tuple(types: Vec<Type>, span: stratego_base::Span) -> Type {
    match <[Type; 1]>::try_from(types) {
        Ok([only]) => only,
        Err(types) => Type::new(TypeKind::Tuple(types), span),
    }
}
