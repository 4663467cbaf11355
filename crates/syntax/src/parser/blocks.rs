//! The strategies that close with `end`.

use chumsky::prelude::*;

use super::combinators::*;
use super::definition::local_definition;
use super::grammar::Grammar;
use super::item::Item;
use crate::lexer::Kind;
use crate::tree::{MatchCase, StrategyKind, SwitchCase};

pub fn add_blocks<'a>(forms: Cases<'a, StrategyKind>, grammar: &Grammar<'a>) -> Cases<'a, StrategyKind> {
    let block =
        |opener, inside: Syntax<'a, StrategyKind>| enclosed(opener, inside.then_ignore(closing(Kind::End)).boxed());
    forms
        .on_if(Kind::If, |place| place.opens_block(Kind::Then), block(Kind::If, conditional(grammar)))
        .on_if(Kind::Switch, |place| place.opens_block(Kind::Case), block(Kind::Switch, switch(grammar)))
        .on(Kind::Let, block(Kind::Let, local_definitions(grammar)))
        .on_if(Kind::Match, |place| place.next().is(Kind::Sequential), block(Kind::Match, match_cases(grammar)))
}

fn conditional<'a>(grammar: &Grammar<'a>) -> Syntax<'a, StrategyKind> {
    let part = grammar.strategy.clone().map(Box::new).boxed();
    part.clone()
        .then_ignore(closing(Kind::Then))
        .then(part.clone())
        .then(after(Kind::Else, &part))
        .map(|((condition, then), otherwise)| StrategyKind::If { condition, then, otherwise })
        .boxed()
}

fn switch<'a>(grammar: &Grammar<'a>) -> Syntax<'a, StrategyKind> {
    let body = preceded(Kind::Colon, &grammar.strategy);
    let case = preceded(Kind::Case, &grammar.strategy).then(body.clone()).map(|(test, body)| SwitchCase { test, body });
    grammar
        .strategy
        .clone()
        .then(repeat_while(|place| place.is(Kind::Case), case.boxed()))
        .then(after(Kind::Otherwise, &body))
        .map(|((subject, cases), otherwise)| StrategyKind::Switch {
            subject: Box::new(subject),
            cases,
            otherwise: otherwise.map(Box::new),
        })
        .boxed()
}

fn local_definitions<'a>(grammar: &Grammar<'a>) -> Syntax<'a, StrategyKind> {
    let starts_definition: Guard = |place| {
        place.is_modifier()
            || (place.is_name() && !place.is(Kind::In) && (place.has_head() || place.previous().is(Kind::Let)))
    };
    repeat_while(starts_definition, local_definition(grammar))
        .then_ignore(closing(Kind::In))
        .then(grammar.strategy.clone())
        .map(|(items, body)| {
            let (mut definitions, mut declarations) = (Vec::new(), Vec::new());
            for item in items {
                match item {
                    Item::Definition(definition) => definitions.push(definition),
                    Item::DefinitionType(declaration) => declarations.push(declaration),
                    _ => {}
                }
            }
            StrategyKind::Let(definitions, declarations, Box::new(body))
        })
        .boxed()
}

fn match_cases<'a>(grammar: &Grammar<'a>) -> Syntax<'a, StrategyKind> {
    let variables = commas(&variable("a variable")).then_ignore(token(Kind::Bar)).boxed();
    let case = token(Kind::Case)
        .ignore_then(when(|place| place.after_variables().is(Kind::Bar), variables))
        .then(grammar.term.clone())
        .then(after(Kind::When, &grammar.strategy))
        .then(preceded(Kind::Colon, &grammar.strategy))
        .map(|(((variables, pattern), guard), body)| MatchCase {
            variables: variables.unwrap_or_default(),
            pattern,
            guard,
            body,
        });
    preceded(Kind::Sequential, &repeat_while(|place| place.is(Kind::Case), case.boxed()))
        .map(StrategyKind::MatchSequential)
        .boxed()
}
