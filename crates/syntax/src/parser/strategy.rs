//! The operands of the strategy operators.

use chumsky::prelude::*;
use stratego_base::Span;

use super::combinators::*;
use super::fault::Problem;
use super::grammar::Grammar;
use super::lookahead::Place;
use super::operators::operators;
use super::recovery::recover_in_brackets;
use super::term::angled;
use super::{blocks, rules};
use crate::Dialect;
use crate::lexer::Kind;
use crate::tree::{Arguments, Literal, Name, Strategy, StrategyKind, Traversal, Type, TypeKind};

type Forms<'a> = Cases<'a, StrategyKind>;

pub fn strategy<'a>(grammar: &Grammar<'a>) -> Syntax<'a, Strategy> {
    let unit = recursive(|unit| {
        let forms = Cases::new().when(|place| place.is_past_definition(), missing());
        let forms = blocks::add_blocks(forms, grammar);
        let forms = add_term_forms(forms, grammar);
        let forms = rules::add_rule_forms(forms, grammar, &unit.boxed());
        let forms = add_built_ins(forms, grammar);
        let forms = add_calls_and_congruences(forms, grammar).otherwise(missing());
        let primary = recover_in_brackets(forms, || StrategyKind::Error)
            .map_with(|kind, matched| Strategy::new(kind, span_of(matched)));
        nested(with_suffixes(primary.boxed(), grammar))
    });
    operators(unit.boxed(), &grammar.term)
}

fn missing<'a>() -> Syntax<'a, StrategyKind> {
    report(Problem::Strategy).map(|()| StrategyKind::Error).boxed()
}

/// `p := t`, `?p`, `!t` and `<s> t`.
fn add_term_forms<'a>(forms: Forms<'a>, grammar: &Grammar<'a>) -> Forms<'a> {
    let term = &grammar.term;
    let assign = term
        .clone()
        .then(preceded(Kind::Assign, term))
        .map(|(pattern, value)| StrategyKind::Assign { pattern: Box::new(pattern), value: Box::new(value) });
    let apply =
        angled(&grammar.strategy).then(term.clone()).map(|(strategy, term)| StrategyKind::Apply(strategy, term));
    let is_classic_call: Guard = |place| place.is_in(Dialect::Classic) && place.next().is(Kind::ParenOpen);
    let operand = next_token().ignore_then(bracketed(Kind::ParenOpen, term.clone())).boxed();
    forms
        .on(Kind::Question, preceded(Kind::Question, term).map(StrategyKind::Match))
        .on(Kind::Bang, preceded(Kind::Bang, term).map(StrategyKind::Build))
        .when(|place| place.term_then(Kind::Assign), assign)
        .on_if(Kind::Less, |place| !rules::starts_angled_rule(place), apply)
        .on_if(Kind::Match, is_classic_call, operand.clone().map(StrategyKind::Match))
        .on_if(Kind::Build, is_classic_call, operand.map(StrategyKind::Build))
}

fn add_built_ins<'a>(forms: Forms<'a>, grammar: &Grammar<'a>) -> Forms<'a> {
    let Grammar { strategy, term, types } = grammar;
    let operand = grammar.operand();
    let unary = |node: fn(Box<Strategy>) -> StrategyKind| next_token().ignore_then(operand.clone()).map(node);
    let rec =
        preceded(Kind::Rec, &name("a name")).then(operand.clone()).map(|(name, body)| StrategyKind::Rec(name, body));
    let is_rec: Guard = |place| !place.is_name() || (place.next().is_name() && !place.next().starts_definition());
    let arguments = two_lists(strategy, term).map(|(strategies, terms)| Arguments { strategies, terms }).boxed();

    let has_bar: Guard = |place| place.parent().is_some_and(|opener| opener.count_inside(Kind::Bar) > 0);
    let only_terms = commas(term).map(|terms| Arguments { strategies: Vec::new(), terms }).boxed();
    let primitive = token_as(Kind::String, Problem::Expected("the name of a primitive, as a string"))
        .then(after(Kind::Comma, &Cases::new().when(has_bar, arguments.clone()).otherwise(only_terms)))
        .map(|(name, arguments)| StrategyKind::Primitive(name.name(), arguments.unwrap_or_default()));
    let by_name = term
        .clone()
        .then(preceded(Kind::Bar, &arguments))
        .map(|(name, arguments)| StrategyKind::CallByName(Box::new(name), arguments));
    let file = token_as(Kind::Path, Problem::Expected("a file name, without quotes"))
        .map(|path| StrategyKind::ImportTerm(path.name()));
    let typed = next_token().ignore_then(bracketed(Kind::ParenOpen, types.product.clone())).boxed();
    let is_typed: Guard = |place| place.is_in(Dialect::Stratego2) && place.next().is(Kind::ParenOpen);
    // Spoofax's compiler prints these two. The second is a cast to a type that nothing has.
    let is_coercion: Guard = |place| {
        place.is_in(Dialect::Stratego2)
            && place.next().is(Kind::ParenOpen)
            && matches!(place.next().next().kind(), Kind::Id | Kind::Fail)
    };
    let coercion = next_token().map(|place| match place.kind() {
        Kind::Id => StrategyKind::Id,
        _ => StrategyKind::Cast(Type::new(TypeKind::Sort(Name::new("fail", place.span()), Vec::new()), place.span())),
    });

    forms
        .on(Kind::Id, next_token().map(|_| StrategyKind::Id))
        .on(Kind::Fail, next_token().map(|_| StrategyKind::Fail))
        .on(Kind::Not, unary(StrategyKind::Not))
        .on(Kind::Where, unary(StrategyKind::Where))
        .on(Kind::Test, unary(StrategyKind::Test))
        .on_if(Kind::With, is_built_in_with, unary(StrategyKind::With))
        .on(Kind::All, unary(|body| StrategyKind::Traverse(Traversal::All, body)))
        .on(Kind::One, unary(|body| StrategyKind::Traverse(Traversal::One, body)))
        .on(Kind::Some, unary(|body| StrategyKind::Traverse(Traversal::Some, body)))
        .on_if(Kind::Rec, is_rec, rec)
        .on(Kind::Prim, preceded(Kind::Prim, &list_in(Kind::ParenOpen, primitive.boxed())))
        .on_if(Kind::Call, is_call_by_name, preceded(Kind::Call, &list_in(Kind::ParenOpen, by_name.boxed())))
        .on(Kind::ImportTerm, preceded(Kind::ImportTerm, &bracketed(Kind::ParenOpen, file.boxed())))
        .on_if(Kind::Is, is_typed, typed.clone().map(StrategyKind::Is))
        .on_if(Kind::Cast, is_coercion, next_token().ignore_then(bracketed(Kind::ParenOpen, coercion.boxed())))
        .on_if(Kind::Cast, is_typed, typed.map(StrategyKind::Cast))
}

/// `with(s | message)` is an ordinary call.
fn is_built_in_with(place: Place) -> bool {
    let opener = place.next();
    let mut inside = opener.next().siblings().map(Place::kind).take_while(|&kind| kind != Kind::Sequential);
    opener.is(Kind::ParenOpen)
        && !opener.next().is(Kind::ParenClose)
        && !inside.any(|kind| matches!(kind, Kind::Bar | Kind::Comma))
}

fn is_call_by_name(place: Place) -> bool {
    place.next().is(Kind::ParenOpen) && place.next().count_inside(Kind::Bar) == 2
}

fn add_calls_and_congruences<'a>(forms: Forms<'a>, grammar: &Grammar<'a>) -> Forms<'a> {
    let Grammar { strategy, term, .. } = grammar;
    let arguments = list_in(Kind::ParenOpen, two_lists(strategy, term))
        .map(|(strategies, terms)| Arguments { strategies, terms })
        .boxed();
    let call = next_token()
        .then(when(|place| place.is(Kind::ParenOpen), arguments))
        .map(|(place, arguments)| StrategyKind::Call(place.name(), arguments));
    let children = list_in(Kind::ParenOpen, commas(strategy));
    let quoted = next_token()
        .then(children.clone())
        .map(|(place, children)| StrategyKind::QuotedCongruence(place.name(), children));
    let parenthesised = children.map(|strategies| match <[Strategy; 1]>::try_from(strategies) {
        Ok([only]) => only.into_kind(),
        Err(strategies) => StrategyKind::TupleCongruence(strategies),
    });
    let path = token_if(|place| child_number(place).is_some(), Problem::ChildNumber)
        .then(grammar.operand())
        .map(|(place, body)| StrategyKind::Path(child_number(place).unwrap_or(1), body));
    let declared = commas(&variable("a variable")).then_ignore(token(Kind::Colon)).boxed();
    let scope = when(|place| place.after_variables().is(Kind::Colon), declared)
        .then(strategy.clone())
        .map(|(variables, body)| StrategyKind::Scope(variables, Box::new(body)));
    let literal = next_token().map(|place| StrategyKind::Literal(place.literal())).boxed();
    let embedded =
        next_token().map(|place| place.embedded().strategy.clone().map_or(StrategyKind::Error, Strategy::into_kind));
    let has_arguments: Guard = |place| place.next().is(Kind::ParenOpen);
    forms
        .when(|place| place.is_variable() || place.is(Kind::Proceed), call)
        .on(Kind::ParenOpen, parenthesised)
        .on(Kind::BracketOpen, list_of(strategy).map(|(elements, tail)| StrategyKind::ListCongruence(elements, tail)))
        .on(Kind::BraceOpen, bracketed(Kind::BraceOpen, scope.boxed()))
        .on_if(Kind::String, has_arguments, quoted)
        .on_if(Kind::Int, has_arguments, path)
        .on(Kind::String, literal.clone())
        .on(Kind::Int, literal.clone())
        .on(Kind::Real, literal)
        .on_if(Kind::Embedded, |place| place.embedded().strategy.is_some(), embedded)
}

fn child_number(place: Place) -> Option<u32> {
    match place.literal() {
        Literal::Int(number) => u32::try_from(number).ok().filter(|&number| number > 0),
        Literal::Real(_) | Literal::String(_) => None,
    }
}

/// `s1{s2}` and `s1#(s2)`.
fn with_suffixes<'a>(primary: Syntax<'a, Strategy>, grammar: &Grammar<'a>) -> Syntax<'a, Strategy> {
    type Congruence = fn(Box<Strategy>, Box<Strategy>) -> StrategyKind;
    let annotations = bracketed(Kind::BraceOpen, grammar.strategy.clone())
        .map(|operand| (StrategyKind::AnnotationCongruence as Congruence, Box::new(operand)));
    let children = preceded(Kind::Hash, &grammar.operand())
        .map(|operand| (StrategyKind::GenericCongruence as Congruence, operand));
    let suffix = Cases::new()
        .on(Kind::Hash, children)
        .otherwise(annotations.boxed())
        .map_with(|(node, operand), matched| (node, operand, span_of(matched)));
    fold_while(
        primary,
        |place| place.starts_suffix(),
        suffix.boxed(),
        |first, suffixes: Vec<(Congruence, _, Span)>| {
            suffixes.into_iter().fold(first, |strategy, (node, operand, span)| {
                let span = strategy.span.to(span);
                Strategy::new(node(Box::new(strategy), operand), span)
            })
        },
    )
}
