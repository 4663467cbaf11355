//! What kind of term a production stands for.

use super::{AstPattern, Dialect, Grammar, List, Origin, Production, ProductionId, Symbol, SymbolId};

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
    /// `[]`, in place of `None` or of a literal.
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
            Symbol::Variable(inner) if self.is_list(inner) => {
                return Shape::Variable("meta-listvar");
            }
            Symbol::Variable(_) => return Shape::Variable("meta-var"),
            _ => {}
        }
        if let Some(shape) = (production.dialect == Dialect::Sdf3).then(|| self.sdf3_shape(id)).flatten() {
            return shape;
        }
        let attributes = &production.attributes;
        match (production.origin, &attributes.constructor, &attributes.ast) {
            (Origin::Absent, ..) if self.is_optional_list(production.result) => Shape::AbsentList,
            (Origin::Present, ..) if self.is_optional_list(production.result) => Shape::Same(0),
            (_, Some(name), _) => Shape::Application(name),
            (_, _, Some(pattern)) => Shape::Pattern(pattern),
            (Origin::Absent, ..) => Shape::Application("None"),
            (Origin::Present, ..) => Shape::Present(0),
            (Origin::EmptyList | Origin::Element | Origin::NonEmptyList | Origin::Join | Origin::Append, ..) => {
                Shape::List
            }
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

    /// Where SDF3 differs: literals never give a term, and a list in a list is flattened.
    fn sdf3_shape(&self, id: ProductionId) -> Option<Shape<'_>> {
        let Production { symbols, result, origin, attributes, .. } = &self[id];
        let is_dropped = symbols.last().is_some_and(|&last| self.is_literal(last));
        Some(match origin {
            Origin::Present if is_dropped => Shape::Application("None"),
            Origin::Element if is_dropped => Shape::AbsentList,
            Origin::Append if is_dropped => Shape::Same(0),
            Origin::Element if symbols.first().is_some_and(|&element| self.is_list(element)) => Shape::Same(0),
            Origin::EmptyList | Origin::Element | Origin::NonEmptyList | Origin::Append => Shape::List,
            Origin::Written | Origin::Sequence | Origin::Alternative(_) if attributes.constructor.is_none() => {
                let children: Vec<usize> = self.child_positions(id).collect();
                let is_text = |&position: &usize| self.is_made_of_classes(symbols[position]);
                match children[..] {
                    [_, ..] if matches!(self[*result], Symbol::Sort(..)) && children.iter().all(is_text) => Shape::Text,
                    [only] => Shape::Same(only),
                    _ => Shape::Application(""),
                }
            }
            _ => return None,
        })
    }

    fn is_made_of_classes(&self, symbol: SymbolId) -> bool {
        match self[symbol] {
            Symbol::Optional(inner) | Symbol::List(List { element: inner, .. }) => self.is_made_of_classes(inner),
            _ => self.is_class(symbol),
        }
    }

    pub fn is_list(&self, symbol: SymbolId) -> bool {
        matches!(self[self.bare(symbol)], Symbol::List(_))
    }

    /// An optional list, or an optional sequence of nothing but literals and lists.
    fn is_optional_list(&self, symbol: SymbolId) -> bool {
        let Symbol::Optional(inner) = self[self.bare(symbol)] else { return false };
        match &self[self.bare(inner)] {
            Symbol::Sequence(members) => members.iter().all(|&member| self.is_list(member) || self.is_literal(member)),
            _ => self.is_list(inner),
        }
    }

    fn has_only_sorts(&self, alternative: SymbolId) -> bool {
        let is_sort = |member: &SymbolId| matches!(self[self.bare(*member)], Symbol::Sort(..));
        matches!(&self[self.bare(alternative)], Symbol::Alternative(members) if members.iter().all(is_sort))
    }
}
