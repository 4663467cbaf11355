//! Terms and patterns.

use chumsky::prelude::*;
use stratego_base::Span;

use super::combinators::*;
use super::fault::Problem;
use super::lookahead::Place;
use super::recovery::recover_in_brackets;
use super::types::Types;
use crate::Dialect;
use crate::lexer::Kind;
use crate::tree::{ConstructorName, QuotationPart, Strategy, Term, TermKind, Type};

pub fn term<'a>(strategy: &Syntax<'a, Strategy>, types: &Types<'a>) -> Syntax<'a, Term> {
    recursive(|term| {
        let term = term.boxed();
        let primary = recover_in_brackets(primary(&term, strategy), || TermKind::Error)
            .map_with(|kind, matched| Term::new(kind, span_of(matched)));
        nested(fold_while(primary.boxed(), starts_suffix, suffix(&term, types), apply_suffixes))
    })
    .boxed()
}

/// `"<" strategy ">"`
pub fn angled<'a>(strategy: &Syntax<'a, Strategy>) -> Syntax<'a, Box<Strategy>> {
    enclosed(Kind::Less, strategy.clone().then_ignore(closing(Kind::Greater)).map(Box::new).boxed())
}

fn primary<'a>(term: &Syntax<'a, Term>, strategy: &Syntax<'a, Strategy>) -> Syntax<'a, TermKind> {
    let inner = term.clone().map(Box::new).boxed();
    let children = list_in(Kind::ParenOpen, commas(term));
    let application = next_token().then(children.clone()).map(|(place, children)| {
        TermKind::Appl(ConstructorName { name: place.name(), quoted: place.is(Kind::String) }, children)
    });
    let alias = next_token().then(preceded(Kind::At, &inner)).map(|(place, term)| TermKind::As(place.name(), term));
    let traversal = bracketed(Kind::ParenOpen, strategy.clone().map(Box::new).boxed());
    let context = next_token()
        .then(bracketed(Kind::BracketOpen, inner.clone()))
        .then(when(|place| place.is(Kind::ParenOpen), traversal))
        .map(|((place, hole), traversal)| TermKind::Context { variable: place.name(), hole, traversal });
    let parenthesised = children.map(|terms| match <[Term; 1]>::try_from(terms) {
        Ok([only]) => only.into_kind(),
        Err(terms) => TermKind::Tuple(terms),
    });
    let apply = angled(strategy)
        .then(when(|place| place.starts_operand(), inner.clone()))
        .map(|(strategy, term)| TermKind::Apply(strategy, term));
    let wildcard = next_token()
        .ignore_then(when(|place| place.starts_operand() && !place.is(Kind::Less), inner))
        .map(|default| default.map_or(TermKind::Wildcard, TermKind::BuildDefault));
    let literal = next_token().map(|place| TermKind::Literal(place.literal())).boxed();
    let embedded = next_token().map(|place| place.embedded().term.clone().map_or(TermKind::Error, Term::into_kind));
    let missing = report(Problem::Term).map(|()| TermKind::Error).boxed();
    let named = Cases::new()
        .when(|place| place.is_past_definition(), missing.clone())
        .when(|place| place.next().is(Kind::ParenOpen) && place.is_name(), application.clone())
        .when(|place| place.next().is(Kind::At), alias)
        .when(|place| place.next().is(Kind::BracketOpen) && !place.next().token().starts_line, context)
        .otherwise(next_token().map(|place| TermKind::Var(place.name())).boxed());
    Cases::new()
        .on(Kind::ParenOpen, parenthesised)
        .on(Kind::BracketOpen, list_of(term).map(|(elements, tail)| TermKind::List(elements, tail)))
        .on(Kind::Less, apply)
        .on(Kind::Underscore, wildcard)
        .on_if(Kind::String, |place| place.next().is(Kind::ParenOpen), application)
        .on(Kind::String, literal.clone())
        .on(Kind::Int, literal.clone())
        .on(Kind::Real, literal)
        .on(Kind::QuotationOpen, quotation(term))
        .on_if(Kind::Embedded, |place| place.embedded().term.is_some(), embedded)
        .when(|place| place.is_variable(), named)
        .otherwise(missing)
}

fn quotation<'a>(term: &Syntax<'a, Term>) -> Syntax<'a, TermKind> {
    let escape = place()
        .then(bracketed(Kind::EscapeOpen, term.clone()))
        .map(|(opener, term)| QuotationPart::Escape { term, indentation: opener.text() });
    let text = next_token().map(|place| QuotationPart::Text(place.text())).boxed();
    let part = Cases::new().on(Kind::EscapeOpen, escape).otherwise(text);
    let parts = repeat_while(|place| matches!(place.kind(), Kind::QuotationText | Kind::EscapeOpen), part);
    bracketed(Kind::QuotationOpen, parts).map(TermKind::Quotation).boxed()
}

enum Suffix {
    Children(Term),
    Annotations(Vec<Term>),
    AnnotationList(Term),
    Type(Type),
}

fn starts_suffix(place: Place) -> bool {
    place.starts_suffix()
        || place.is(Kind::AnnotationsOpen)
        || (place.is(Kind::DoubleColon) && place.is_in(Dialect::Stratego2))
}

fn suffix<'a>(term: &Syntax<'a, Term>, types: &Types<'a>) -> Syntax<'a, (Suffix, Span)> {
    Cases::new()
        .on(Kind::Hash, preceded(Kind::Hash, &bracketed(Kind::ParenOpen, term.clone())).map(Suffix::Children))
        .on(Kind::BraceOpen, list_in(Kind::BraceOpen, commas(term)).map(Suffix::Annotations))
        .on(Kind::AnnotationsOpen, bracketed(Kind::AnnotationsOpen, term.clone()).map(Suffix::AnnotationList))
        .otherwise(preceded(Kind::DoubleColon, &types.product).map(Suffix::Type).boxed())
        .map_with(|suffix, matched| (suffix, span_of(matched)))
        .boxed()
}

fn apply_suffixes(term: Term, suffixes: Vec<(Suffix, Span)>) -> Term {
    suffixes.into_iter().fold(term, |term, (suffix, span)| {
        let span = term.span.to(span);
        let term = Box::new(term);
        let kind = match suffix {
            Suffix::Children(children) => TermKind::Generic(term, Box::new(children)),
            Suffix::Annotations(annotations) => TermKind::Annotated(term, annotations),
            Suffix::AnnotationList(list) => TermKind::AnnotatedWithList(term, Box::new(list)),
            Suffix::Type(ascribed) => TermKind::Ascribed(term, ascribed),
        };
        Term::new(kind, span)
    })
}
