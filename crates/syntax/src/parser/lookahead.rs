//! Questions about the tokens to come. They step over brackets, so each is cheap and the parser never backtracks.

use stratego_base::Span;

use crate::Dialect;
use crate::lexer::{Kind, Token, Tokens};
use crate::tree::{Literal, Name, Text};

/// A place between two tokens.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub tokens: &'a Tokens<'a>,
    pub index: usize,
    /// The indentation of the definition being read. It only guides error recovery.
    pub margin: u16,
}

impl<'a> Place<'a> {
    pub fn token(self) -> &'a Token {
        &self.tokens.list[self.index]
    }

    pub fn kind(self) -> Kind {
        self.tokens.list[self.index].kind
    }

    pub fn is(self, kind: Kind) -> bool {
        self.tokens.list[self.index].kind == kind
    }

    pub fn is_name(self) -> bool {
        self.tokens.list[self.index].is_name
    }

    pub fn is_variable(self) -> bool {
        self.is_name() || self.is(Kind::ListName)
    }

    pub fn is_in(self, dialect: Dialect) -> bool {
        self.tokens.dialect == dialect
    }

    pub fn span(self) -> Span {
        self.tokens.span(self.index..self.index + 1)
    }

    /// The token as written.
    pub fn source(self) -> &'a str {
        &self.tokens.text[self.span().range()]
    }

    pub fn literal(self) -> Literal {
        self.tokens.values[self.token().value as usize].clone()
    }

    /// The text of a name, a path or a string.
    pub fn text(self) -> Text {
        match self.literal() {
            Literal::String(text) => text,
            Literal::Int(_) | Literal::Real(_) => self.source().into(),
        }
    }

    pub fn embedded(self) -> &'a crate::Embedded {
        &self.tokens.embedded[self.token().value as usize]
    }

    pub fn name(self) -> Name {
        Name { text: self.text(), span: self.span() }
    }

    pub fn at(self, index: usize) -> Place<'a> {
        let last = self.tokens.list.len() - 1;
        Place { index: if index < last { index } else { last }, ..self }
    }

    pub fn next(self) -> Place<'a> {
        self.at(self.index + 1)
    }

    pub fn previous(self) -> Place<'a> {
        self.at(self.index.saturating_sub(1))
    }

    pub fn partner(self) -> Option<Place<'a>> {
        self.token().partner.map(|index| self.at(index as usize))
    }

    /// The bracket around this place, if it is ever closed.
    pub fn parent(self) -> Option<Place<'a>> {
        self.token().parent.map(|index| self.at(index as usize)).filter(|opener| opener.partner().is_some())
    }

    /// The place after this token, or after the brackets that it opens.
    pub fn over(self) -> Place<'a> {
        match self.token().partner {
            Some(partner) if partner as usize > self.index => self.at(partner as usize + 1),
            _ => self.next(),
        }
    }

    fn over_any(self, kind: Kind) -> Place<'a> {
        if self.is(kind) { self.over() } else { self }
    }

    /// This token and the later ones inside the same brackets.
    pub fn siblings(self) -> impl Iterator<Item = Place<'a>> {
        std::iter::successors(Some(self), |place| Some(place.over()))
            .take_while(|place| !place.kind().is_closer() && !place.is(Kind::EndOfFile))
    }

    /// How many tokens of a kind are directly inside the brackets that open here.
    pub fn count_inside(self, kind: Kind) -> usize {
        if self.partner().is_none() {
            return 0;
        }
        self.next().siblings().filter(|place| place.is(kind)).count()
    }

    pub fn starts_term(self) -> bool {
        use Kind::*;
        self.is_variable()
            || matches!(
                self.kind(),
                Underscore | Int | Real | String | ParenOpen | BracketOpen | QuotationOpen | Embedded
            )
            || (self.is(Less) && self.partner().is_some())
    }

    pub fn starts_strategy(self) -> bool {
        use Kind::*;
        self.starts_term()
            || matches!(self.kind(), Question | Bang | BraceOpen | ScopeOpen | Backslash | Slash | Id | Fail | Let)
            || matches!(self.kind(), Not | Where | Test | All | One | Some | Prim | ImportTerm | Is | Proceed)
            || (self.is(Rules) && self.next().is(ParenOpen))
    }

    /// Whether a term starts here and a token of this kind follows it.
    pub fn term_then(self, kind: Kind) -> bool {
        self.after_term().is_some_and(|after| after.is(kind))
    }

    fn after_term(mut self) -> Option<Place<'a>> {
        loop {
            let after = self.over();
            self = match self.kind() {
                _ if !self.starts_term() => return None,
                _ if self.is_variable() && after.is(Kind::At) => after.next(),
                Kind::Less | Kind::Underscore if after.starts_term() && !after.continues_construct() => after,
                _ if self.is_name() => {
                    return after.over_any(Kind::BracketOpen).over_any(Kind::ParenOpen).after_suffixes();
                }
                Kind::String => return after.over_any(Kind::ParenOpen).after_suffixes(),
                _ => return after.after_suffixes(),
            }
        }
    }

    fn after_suffixes(mut self) -> Option<Place<'a>> {
        loop {
            self = match self.kind() {
                Kind::Hash => self.next().over(),
                Kind::BraceOpen | Kind::AnnotationsOpen => self.over(),
                Kind::DoubleColon | Kind::Star => self.next().over().over_any(Kind::ParenOpen),
                _ => return Some(self),
            }
        }
    }

    /// Whether `#(...)` or `{...}` comes, other than the scope `{x : s}`.
    pub fn starts_suffix(self) -> bool {
        match self.kind() {
            Kind::Hash => self.next().is(Kind::ParenOpen),
            Kind::BraceOpen => !self.next().after_variables().is(Kind::Colon),
            _ => false,
        }
    }

    /// A word that goes on with the enclosing construct, where it could also be read as a name.
    pub fn is_clause_word(self) -> bool {
        match self.kind() {
            Kind::With | Kind::Depends => true,
            Kind::When => self.is_in(Dialect::Stratego2),
            kind => kind.is_block_word(),
        }
    }

    /// Whether this is a clause word with something to go on with. In `!(1, <inc> end)` it is a variable.
    fn continues_construct(self) -> bool {
        self.is_clause_word() && (!self.kind().is_block_word() || self.may_be_in_block())
    }

    /// Whether an `if`, `switch`, `let` or `match` may still be open inside the brackets or the section around here.
    fn may_be_in_block(self) -> bool {
        let parent = self.token().parent;
        let first = parent.map_or(0, |opener| opener as usize + 1);
        let before = (first..self.index).rev().map(|index| self.at(index));
        let mut closed_blocks = 0_usize;
        for place in before.filter(|place| place.token().parent == parent).take_while(|place| !place.starts_section()) {
            let opens = match place.kind() {
                Kind::If => place.opens_block(Kind::Then),
                Kind::Switch => place.opens_block(Kind::Case),
                kind => matches!(kind, Kind::Let | Kind::Sequential),
            };
            if opens && closed_blocks == 0 {
                return true;
            }
            // Any other `end` may be a variable, and so is not trusted to close anything.
            let closes = place.is(Kind::End) && place.previous().kind().ends_operand();
            closed_blocks = closed_blocks + usize::from(closes) - usize::from(opens);
        }
        false
    }

    /// After `<s>` or `_` in a term: whether what comes is its operand.
    pub fn starts_operand(self) -> bool {
        self.starts_term()
            && !(self.is_name() && (self.continues_construct() || self.starts_section() || self.starts_neighbour()))
    }

    /// Whether the next definition starts here, be it in a section, a `let` or a `rules(...)`.
    fn starts_neighbour(self) -> bool {
        use Kind::*;
        if !self.parent().is_some_and(|opener| opener.previous().is(Rules)) {
            return self.starts_definition();
        }
        let mut owner = self.previous();
        while let (Greater, Option::Some(less)) = (owner.kind(), owner.partner()) {
            owner = less.previous();
        }
        match self.next().over_any(ParenOpen).kind() {
            _ if matches!(owner.kind(), Dot | Plus) => false,
            Colon | ColonPlus | ColonMinus | Assign | ColonPlusEquals | Dot | Equals => true,
            Plus => self.token().starts_line,
            _ => false,
        }
    }

    pub fn is_modifier(self) -> bool {
        matches!(self.kind(), Kind::Extend | Kind::Override | Kind::Internal | Kind::External)
            && (self.next().is_name() || matches!(self.next().kind(), Kind::Extend | Kind::Override | Kind::Internal))
    }

    pub fn starts_definition(self) -> bool {
        if self.is_modifier() {
            return self.token().starts_line || !self.next().token().starts_line;
        }
        let after_head = self.after_head();
        self.is_name()
            && match after_head.kind() {
                Kind::Equals => true,
                Kind::Colon => after_head.next().term_then(Kind::Arrow),
                Kind::DoubleColon => self.token().starts_line || self.is_in(Dialect::Classic),
                _ => false,
            }
    }

    /// Whether a name comes, and after any parameters, a token that can follow the head of a definition.
    pub fn has_head(self) -> bool {
        self.is_name() && matches!(self.after_head().kind(), Kind::Equals | Kind::Colon | Kind::DoubleColon)
    }

    /// The place after a name and its parameters.
    pub fn after_head(self) -> Place<'a> {
        self.next().over_any(Kind::ParenOpen)
    }

    /// Whether this token starts a line, no further right than the definition being read.
    pub fn is_outdented(self) -> bool {
        self.token().starts_line && self.token().indent <= self.margin
    }

    /// Where an operand should be: whether the next definition or section has begun instead.
    pub fn is_past_definition(self) -> bool {
        self.is_outdented()
            && (self.parent().is_none() || self.after_head().is(Kind::Equals))
            && !self.after_head().is(Kind::DoubleColon)
            && (self.starts_definition() || (self.is(Kind::Imports) && self.next().is(Kind::Path)))
    }

    pub fn starts_section(self) -> bool {
        match self.kind() {
            Kind::Strategies | Kind::Overlays | Kind::Signature | Kind::Sorts | Kind::Constructors => true,
            Kind::Operations => self.is_in(Dialect::Classic),
            Kind::Rules => !self.next().is(Kind::ParenOpen),
            Kind::Imports => {
                let next = self.next();
                matches!(next.kind(), Kind::Path | Kind::WildcardPath | Kind::EndOfFile)
                    || (self.token().starts_line && next.is(Kind::Imports))
                    || (!next.is(Kind::Imports) && next.starts_section() && !self.previous().is(Kind::Greater))
            }
            _ => false,
        }
    }

    pub fn ends_section(self) -> bool {
        self.is(Kind::EndOfFile) || self.starts_section()
    }

    /// Whether a block opens here. `if` and `switch` are names too, and the library has an `if(c, s1, s2)`.
    pub fn opens_block(self, second_word: Kind) -> bool {
        let next = self.next();
        if !next.is(Kind::ParenOpen) {
            let starts_neighbour = next.token().starts_line && next.starts_definition();
            return next.starts_strategy() && !starts_neighbour && !next.starts_section();
        }
        if self.index > 0 && self.previous().is(self.kind()) && next.count_inside(Kind::Comma) > 0 {
            return false;
        }
        let decides = |place: &Place| {
            place.is(self.kind()) || place.kind().is_block_word() || matches!(place.kind(), Kind::Equals | Kind::Comma)
        };
        next.siblings().find(decides).is_some_and(|place| place.is(second_word))
            || (next.token().after_space && next.count_inside(Kind::Comma) == 0)
    }

    /// The place after `a, b, c`, which may be empty.
    pub fn after_variables(mut self) -> Place<'a> {
        while self.is_variable() && self.next().is(Kind::Comma) {
            self = self.next().next();
        }
        if self.is_variable() { self.next() } else { self }
    }

    /// Whether the rule names of a fork or fixpoint start here, and a token of this kind follows them.
    pub fn rule_names_then(self, kind: Kind) -> Option<Place<'a>> {
        let after = match self.kind() {
            Kind::Tilde => self.next().after_term()?,
            _ if self.kind().is_block_word() || (self.is(kind) && self.token().after_space) => return None,
            _ => self.after_variables(),
        };
        after.is(kind).then_some(after)
    }
}
