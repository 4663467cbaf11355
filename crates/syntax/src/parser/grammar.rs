//! The rules that the others are built from.

use chumsky::prelude::*;

use super::combinators::{Syntax, bracketed};
use super::term;
use super::types::{self, Types};
use crate::lexer::Kind;
use crate::tree::{Strategy, Term};

pub struct Grammar<'a> {
    pub strategy: Syntax<'a, Strategy>,
    pub term: Syntax<'a, Term>,
    pub types: Types<'a>,
}

impl<'a> Grammar<'a> {
    pub fn around(strategy: Syntax<'a, Strategy>) -> Grammar<'a> {
        let types = types::types();
        Grammar { term: term::term(&strategy, &types), strategy, types }
    }

    /// `"(" strategy ")"`
    pub fn operand(&self) -> Syntax<'a, Box<Strategy>> {
        bracketed(Kind::ParenOpen, self.strategy.clone().map(Box::new).boxed())
    }
}
