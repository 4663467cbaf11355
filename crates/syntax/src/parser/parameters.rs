//! The parameter lists of definitions and of dynamic rules.

use chumsky::prelude::*;

use super::combinators::*;
use super::grammar::Grammar;
use crate::lexer::Kind;
use crate::tree::{Parameters, StrategyParameter, TermParameter};

/// `["(" {param ,} ["|" {param ,}] ")"]`
pub fn parameters<'a>(grammar: &Grammar<'a>) -> Syntax<'a, Parameters> {
    let annotation = when(
        |place| matches!(place.kind(), Kind::Colon | Kind::DoubleColon),
        next_token().ignore_then(grammar.types.strategy.clone()).boxed(),
    );
    let strategy = variable("a strategy parameter")
        .then(annotation.clone())
        .map(|(name, declared_type)| StrategyParameter { name, declared_type });
    let term =
        grammar.term.clone().then(annotation).map(|(pattern, declared_type)| TermParameter { pattern, declared_type });
    when(|place| place.is(Kind::ParenOpen), list_in(Kind::ParenOpen, two_lists(&strategy.boxed(), &term.boxed())))
        .map(|lists| lists.map(|(strategies, terms)| Parameters { strategies, terms }).unwrap_or_default())
        .boxed()
}
