//! What kind of term a production stands for.

use super::{AstPattern, Grammar, Origin, ProductionId, Symbol, SymbolId};

/// Children are those of [`Grammar::child_positions`]. A position may also be that of a literal, whose term is its
/// text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape<'a> {
    /// The string of its text.
    Text,
    /// `meta-var("text")` or `meta-listvar("text")`, by this name.
    Variable(&'static str),
    /// This constructor applied to the children; without a name, their tuple.
    Application(&'a str),
    Pattern(&'a AstPattern),
    /// The term of the symbol at this position.
    Same(usize),
    /// `Some(..)` of the symbol at this position.
    Present(usize),
    /// `[]` in place of `None`.
    AbsentList,
    /// `alt(n, [children])`
    Alternative(usize),
    /// A part of a list.
    List,
}

impl Grammar {
    pub fn shape(&self, id: ProductionId) -> Shape<'_> {
        let production = &self[id];
        match self[production.result] {
            Symbol::Lexical(_) | Symbol::Literal(_) | Symbol::AnyCaseLiteral(_) => return Shape::Text,
            Symbol::Variable(inner) if matches!(self[self.bare(inner)], Symbol::List(_)) => {
                return Shape::Variable("meta-listvar");
            }
            Symbol::Variable(_) => return Shape::Variable("meta-var"),
            _ => {}
        }
        let attributes = &production.attributes;
        match (production.origin, &attributes.constructor, &attributes.ast) {
            (Origin::Absent, ..) if self.is_optional_list(production.result) => Shape::AbsentList,
            (Origin::Present, ..) if self.is_optional_list(production.result) => Shape::Same(0),
            (_, Some(name), _) => Shape::Application(name),
            (_, _, Some(pattern)) => Shape::Pattern(pattern),
            (Origin::Absent, ..) => Shape::Application("None"),
            (Origin::Present, ..) => Shape::Present(0),
            (Origin::EmptyList | Origin::Element | Origin::NonEmptyList | Origin::Join, ..) => Shape::List,
            (Origin::Sequence | Origin::Tuple, ..) => Shape::Application(""),
            (Origin::Alternative(index), ..) if !self.has_only_sorts(production.result) => {
                Shape::Alternative(index + 1)
            }
            _ => match self.child_positions(id).collect::<Vec<_>>()[..] {
                [only] => Shape::Same(only),
                [] if production.symbols.len() == 1 => Shape::Same(0),
                _ => Shape::Application(""),
            },
        }
    }

    /// An optional list, or an optional sequence of nothing but literals and lists.
    fn is_optional_list(&self, symbol: SymbolId) -> bool {
        let is_list = |symbol: &SymbolId| matches!(self[self.bare(*symbol)], Symbol::List(_));
        let Symbol::Optional(inner) = self[self.bare(symbol)] else { return false };
        match &self[self.bare(inner)] {
            Symbol::Sequence(members) => members.iter().all(|member| is_list(member) || self.is_literal(*member)),
            _ => is_list(&inner),
        }
    }

    fn has_only_sorts(&self, alternative: SymbolId) -> bool {
        let is_sort = |member: &SymbolId| matches!(self[self.bare(*member)], Symbol::Sort(..));
        matches!(&self[self.bare(alternative)], Symbol::Alternative(members) if members.iter().all(is_sort))
    }
}
