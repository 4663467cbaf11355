//! Definitions of strategies and rules, and the declarations of their types.

use chumsky::prelude::*;
use stratego_base::Span;

use super::combinators::*;
use super::fault::{Fault, Problem};
use super::grammar::Grammar;
use super::item::Item;
use super::lookahead::Place;
use super::parameters::parameters;
use super::recovery::{recover_at_next_item, with_margin};
use super::rules::rule;
use crate::Dialect;
use crate::lexer::Kind;
use crate::tree::{
    Definition, DefinitionBody, Modifier, Name, Parameters, Strategy, StrategyKind, StrategyParameter, Term, TermKind,
    TermParameter, Type, TypeDeclaration, TypeKind,
};

/// A definition whose body has an error keeps its name and parameters.
pub fn top_level_definition<'a>(grammar: &Grammar<'a>) -> Syntax<'a, Item> {
    let problem = |body: &DefinitionBody| match body {
        DefinitionBody::Rule(rule) if rule.conditions.is_empty() => Problem::EndOfRule,
        _ => Problem::EndOfDefinition,
    };
    let body = recover_at_next_item(whole_item(body(grammar), problem), |start| {
        DefinitionBody::Strategy(Strategy::new(StrategyKind::Error, start.span()))
    });
    let external_type = token(Kind::External).ignore_then(type_declaration(grammar));
    Cases::new()
        .when(starts_type_declaration, type_declaration(grammar).map(Item::DefinitionType))
        .on_if(
            Kind::External,
            |place| starts_type_declaration(place.next()),
            doc().then(external_type).map(|(doc, declaration)| external_item(TypeDeclaration { doc, ..declaration })),
        )
        .otherwise(definition(grammar, body).map(Item::Definition).boxed())
}

/// A definition in a `let`, or the declaration of its type.
pub fn local_definition<'a>(grammar: &Grammar<'a>) -> Syntax<'a, Item> {
    with_margin(
        Cases::new()
            .when(starts_type_declaration, type_declaration(grammar).map(Item::DefinitionType))
            .otherwise(definition(grammar, body(grammar)).map(Item::Definition).boxed()),
    )
}

/// Fails if what follows `parser` cannot be the next item, and so must have been meant as part of this one.
pub fn whole_item<'a, T: 'a>(parser: Syntax<'a, T>, problem: fn(&T) -> Problem) -> Syntax<'a, T> {
    custom(move |input| {
        let item = input.parse(&parser)?;
        let place = here(input);
        let is_word = place.is_name() || place.kind().is_keyword();
        let may_have_head = place.is_outdented() && is_word && !place.kind().is_block_word();
        let is_end = place.ends_section() || place.is_modifier() || place.has_head() || may_have_head;
        if is_end { Ok(item) } else { Err(Fault::new(problem(&item), place)) }
    })
    .boxed()
}

fn definition<'a>(grammar: &Grammar<'a>, body: Syntax<'a, DefinitionBody>) -> Syntax<'a, Definition> {
    let modifier = next_token().map(|place| {
        let modifier = match place.kind() {
            Kind::Extend => Modifier::Extend,
            Kind::Override => Modifier::Override,
            _ => Modifier::Internal,
        };
        (modifier, place.span())
    });
    let head = name("a definition").then(parameters(grammar)).boxed();
    let external =
        preceded(Kind::External, &head).then(after(Kind::Equals, &grammar.strategy).map(DefinitionBody::External));
    doc()
        .then(repeat_while(|place| place.is_modifier() && !place.is(Kind::External), modifier.boxed()))
        .then(
            Cases::new()
                .on_if(Kind::External, |place| place.is_modifier(), external)
                .otherwise(head.then(body).boxed()),
        )
        .map_with(|((doc, modifiers), ((name, parameters), body)), matched| Definition {
            doc,
            modifiers,
            name,
            parameters,
            body,
            span: span_of(matched),
        })
        .boxed()
}

fn body<'a>(grammar: &Grammar<'a>) -> Syntax<'a, DefinitionBody> {
    Cases::new()
        .on(Kind::Equals, preceded(Kind::Equals, &grammar.strategy).map(DefinitionBody::Strategy))
        .on(Kind::Colon, preceded(Kind::Colon, &rule(grammar)).map(DefinitionBody::Rule))
        .on(Kind::DoubleColon, strategy_rule(grammar).map(DefinitionBody::Strategy))
        .or_fail(Problem::Body)
}

/// The classic `:: s1 --> s2 where c`.
fn strategy_rule<'a>(grammar: &Grammar<'a>) -> Syntax<'a, Strategy> {
    preceded(Kind::DoubleColon, &grammar.strategy)
        .then(preceded(Kind::LongArrow, &grammar.strategy))
        .then(after(Kind::Where, &grammar.strategy))
        .map_with(|((before, after), condition), matched| {
            let condition = condition.map(|condition| {
                let span = condition.span;
                Strategy::new(StrategyKind::Where(Box::new(condition)), span)
            });
            let steps = [Some(before), condition, Some(after)].into_iter().flatten().collect();
            Strategy::new(StrategyKind::Seq(steps), span_of(matched))
        })
        .boxed()
}

pub fn starts_type_declaration(place: Place) -> bool {
    place.is_name() && place.after_head().is(Kind::DoubleColon) && !place.is_in(Dialect::Classic)
}

/// `f(s | t) :: a -> b`, or `f :: (s | t) a -> b`.
pub fn type_declaration<'a>(grammar: &Grammar<'a>) -> Syntax<'a, TypeDeclaration> {
    let strategy_type = &grammar.types.strategy;
    let parameters = list_in(Kind::ParenOpen, two_lists(strategy_type, strategy_type));
    doc()
        .then(name("a definition"))
        .then(when(|place| place.is(Kind::ParenOpen), parameters))
        .then(preceded(Kind::DoubleColon, strategy_type))
        .map_with(|(((doc, name), parameters), declared), matched| {
            let type_span = declared.span;
            let ((strategies, terms), declared_type) = match (parameters, declared.into_kind()) {
                (None, TypeKind::Parameterised { strategies, terms, function }) => ((strategies, terms), *function),
                (parameters, kind) => (parameters.unwrap_or_default(), Type::new(kind, type_span)),
            };
            TypeDeclaration { doc, name, strategies, terms, declared_type, span: span_of(matched) }
        })
        .boxed()
}

/// The definition that `external f :: ...` stands for, with made-up names for its parameters.
fn external_item(declaration: TypeDeclaration) -> Item {
    let made_up = |prefix: &str, index: usize, span: Span| Name::new(format!("{prefix}{}", index + 1), span);
    let strategies = declaration.strategies.iter().enumerate().map(|(index, declared)| StrategyParameter {
        name: made_up("s", index, declared.span),
        declared_type: Some(declared.clone()),
    });
    let terms = declaration.terms.iter().enumerate().map(|(index, declared)| TermParameter {
        pattern: Term::new(TermKind::Var(made_up("t", index, declared.span)), declared.span),
        declared_type: Some(declared.clone()),
    });
    let definition = Definition {
        doc: declaration.doc.clone(),
        modifiers: Vec::new(),
        name: declaration.name.clone(),
        parameters: Parameters { strategies: strategies.collect(), terms: terms.collect() },
        body: DefinitionBody::External(None),
        span: declaration.span,
    };
    Item::Group(vec![Item::DefinitionType(declaration), Item::Definition(definition)])
}
