//! Taking a term apart by a production: the reverse of building it from a parse.

use std::ops::Range;

use stratego_term::Term;

use super::subject::{Place, Subject, is_ambiguity};
use crate::grammar::{AstPattern, Grammar, ProductionId, Shape, Symbol};

/// A subterm, or what an `ast` pattern has left of one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Piece {
    pub(super) place: Place,
    /// The first of some of its elements, and the place after the last.
    segment: Option<(Place, Place)>,
    annotations_used: usize,
}

/// A piece for each symbol of a production that gives one, by position.
pub(super) type Parts = Vec<(usize, Piece)>;

impl Piece {
    pub(super) fn whole(place: Place) -> Piece {
        Piece { place, segment: None, annotations_used: 0 }
    }

    pub(super) fn is_whole(self) -> bool {
        self.segment.is_none() && self.annotations_used == 0
    }

    pub(super) fn elements(self, subject: &Subject) -> impl Iterator<Item = Place> + Clone {
        subject.siblings(self.range(subject))
    }

    fn range(self, subject: &Subject) -> Range<Place> {
        self.segment.map_or_else(|| subject.child_range(self.place), |(first, end)| first..end)
    }
}

/// The ways in which a production gives this piece. [`super::routes::RouteTable`] has checked the constructor.
pub(super) fn match_production(grammar: &Grammar, subject: &Subject, id: ProductionId, piece: Piece) -> Vec<Parts> {
    let children = || subject.children(piece.place).map(Piece::whole);
    let positions = || grammar.child_positions(id);
    let term = subject.term(piece.place);
    match grammar.shape(id) {
        Shape::Application(_) => vec![positions().zip(children()).collect()],
        Shape::Present(position) => vec![children().map(|child| (position, child)).collect()],
        // `Conc` has no room for a separator that is more than a literal.
        Shape::List if positions().count() == 2 => vec![positions().zip(children()).collect()],
        Shape::AbsentList if term.is_list() && piece.range(subject).is_empty() => vec![Vec::new()],
        Shape::Alternative(number) => match children().collect::<Vec<_>>()[..] {
            [index, members]
                if subject.term(index.place).as_int() == Some(number as i64)
                    && subject.term(members.place).is_list()
                    && members.elements(subject).count() == positions().count() =>
            {
                vec![positions().zip(members.elements(subject).map(Piece::whole)).collect()]
            }
            _ => Vec::new(),
        },
        Shape::Pattern(pattern) if may_match(pattern, term) => {
            let positions: Vec<usize> = positions().collect();
            // A pattern that gives a sort the very piece that it was given would never finish.
            let loops = |&(position, part): &(usize, Piece)| {
                part.place == piece.place
                    && part.annotations_used == piece.annotations_used
                    && part.range(subject) == piece.range(subject)
                    && !matches!(grammar[grammar.bare(grammar[id].symbols[position])], Symbol::List(_))
            };
            let matches = bind(subject, pattern, piece, vec![vec![None; positions.len()]]).into_iter();
            let parts =
                matches.filter_map(|bound| positions.iter().zip(bound).map(|(&at, p)| Some((at, p?))).collect());
            parts.filter(|parts: &Parts| !parts.iter().any(loops)).collect()
        }
        _ => Vec::new(),
    }
}

/// A quick test of the constructors alone. Many patterns share their outermost one, as `BinOp(PLUS, <1>, <2>)` does.
fn may_match(pattern: &AstPattern, term: Term) -> bool {
    let AstPattern::Application { name, quoted, children } = pattern else { return true };
    let arguments_may_match = || children.iter().zip(term.fields()).all(|(child, &field)| may_match(child, field));
    has_name(term, name, *quoted) && (is_ambiguity(term) || arguments_may_match())
}

/// By the number of the child.
type Bindings = Vec<Option<Piece>>;

/// Extends each of the bindings in every way that makes the pattern match. It recurses over the pattern only.
fn bind(subject: &Subject, pattern: &AstPattern, piece: Piece, mut known: Vec<Bindings>) -> Vec<Bindings> {
    let term = subject.term(piece.place);
    let each = |patterns: &[AstPattern], places: &mut dyn Iterator<Item = Place>, known| {
        let places: Vec<Place> = places.take(patterns.len() + 1).collect();
        let start = if places.len() == patterns.len() { known } else { Vec::new() };
        patterns.iter().zip(places).fold(start, |known, (pattern, at)| bind(subject, pattern, Piece::whole(at), known))
    };
    match pattern {
        AstPattern::Child(child) => {
            let equal = |bound: Piece| subject.term(bound.place) == term;
            known.retain_mut(|bindings| match bindings.get_mut(*child) {
                Some(Some(bound)) => equal(*bound),
                Some(unbound) => unbound.replace(piece).is_none(),
                None => false,
            });
            known
        }
        AstPattern::Int(value) if term.as_int() == Some(*value) => known,
        AstPattern::Real(value) if term.as_real() == Some(*value) => known,
        AstPattern::Application { name, quoted, children } if has_name(term, name, *quoted) => {
            each(children, &mut subject.children(piece.place), known)
        }
        AstPattern::List(elements) if term.is_list() => each(elements, &mut piece.elements(subject), known),
        AstPattern::Annotated(inner, annotations) => {
            let all = subject.annotations(piece.place).into_iter().flat_map(|list| subject.children(list));
            let known = each(annotations, &mut all.skip(piece.annotations_used).take(annotations.len()), known);
            bind(subject, inner, Piece { annotations_used: piece.annotations_used + annotations.len(), ..piece }, known)
        }
        AstPattern::Concatenation(left, right) if term.is_list() => {
            let Range { start, end } = piece.range(subject);
            let split = |middle: Place| {
                let known = bind(subject, right, Piece { segment: Some((middle, end)), ..piece }, known.clone());
                bind(subject, left, Piece { segment: Some((start, middle)), ..piece }, known)
            };
            piece.elements(subject).chain([end]).flat_map(split).collect()
        }
        _ => Vec::new(),
    }
}

pub(super) fn has_name(term: Term, name: &str, quoted: bool) -> bool {
    match term.as_appl() {
        Some((symbol, _)) => symbol.name() == name && symbol.is_quoted() == quoted,
        None => quoted && term.as_str() == Some(name),
    }
}
