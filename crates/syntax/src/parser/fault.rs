//! Syntax errors as the grammar sees them, before they are put into words.

use chumsky::DefaultExpected;
use chumsky::error::Error;
use chumsky::label::LabelError;
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::lookahead::Place;
use crate::lexer::{Kind, Token};

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub problem: Problem,
    /// The token that does not fit.
    pub index: usize,
    pub margin: u16,
    /// For [`Problem::Unclosed`], the token that began the construct.
    pub opener: Option<usize>,
}

/// What should have come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    Strategy,
    Term,
    /// A name; the text says of what.
    Name(&'static str),
    Expected(&'static str),
    Missing(Kind),
    /// The token that goes on with or ends an open construct. In a list a comma would do too.
    Unclosed {
        closer: Kind,
        in_list: bool,
    },
    Header,
    /// The keyword of the section that the following items belong in.
    Section(Kind),
    /// The `=` or `:` of a definition.
    Body,
    ConstructorType,
    EndOfDefinition,
    EndOfRule,
    EndOfConstructor,
    EndOfInput,
    ChildNumber,
    TooDeep,
}

impl Fault {
    pub fn new(problem: Problem, place: Place) -> Fault {
        Fault { problem, index: place.index, margin: place.margin, opener: None }
    }

    /// Names the construct that was left open, unless one inside it has been named.
    pub fn opened_at(self, opener: Place) -> Fault {
        match self.problem {
            Problem::Unclosed { .. } => Fault { opener: self.opener.or(Some(opener.index)), ..self },
            _ => self,
        }
    }
}

impl<'a> Error<'a, &'a [Token]> for Fault {}

impl<'a> LabelError<'a, &'a [Token], DefaultExpected<'a, Token>> for Fault {
    /// Chumsky's own check that all input was read is the only thing to come here.
    fn expected_found<E>(_: E, _: Option<MaybeRef<'a, Token>>, span: SimpleSpan) -> Fault {
        Fault { problem: Problem::EndOfInput, index: span.start, margin: 0, opener: None }
    }
}
