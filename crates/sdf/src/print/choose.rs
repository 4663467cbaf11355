//! Choosing the production for a subterm. Constructors may be overloaded, and then the children decide.

use std::convert::Infallible;
use std::rc::Rc;

use fxhash::FxHashMap;

use super::lexical::TokenAutomata;
use super::matching::{Piece, match_production};
use super::routes::{Route, Routes, Slot, Target};
use super::subject::{Subject, is_ambiguity};
use crate::fold::Fold;
use crate::grammar::{Grammar, Origin, ProductionId, Symbol, SymbolId};

pub(super) struct Chooser<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) subject: &'a Subject,
    pub(super) routes: Routes<'a>,
    pub(super) automata: TokenAutomata<'a>,
    /// For whole subterms, by their identity, so that a shared one is rated once.
    fits: FxHashMap<(u64, Slot), Fit>,
    fits_of_parts: FxHashMap<Goal, Fit>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    pub(super) piece: Piece,
    pub(super) slot: Slot,
}

pub(super) struct Choice {
    pub(super) route: Rc<Route>,
    /// In a production, each has its position; in a list, its index.
    pub(super) children: Vec<(usize, Goal)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    None,
    /// The constructors fit, but some string is not a token of its sort.
    Doubtful,
    Good,
}

/// The productions that make a list symbol's elements and join them.
pub(super) struct ListSyntax<'g> {
    pub(super) element: ProductionId,
    append: Option<ProductionId>,
    /// What stands between two elements, layout included.
    pub(super) between: &'g [SymbolId],
    /// A separator that is not a literal is an element of the term too.
    pub(super) kept_separator: Option<SymbolId>,
    /// `A+ -> A*`, if the list may be empty.
    non_empty: Option<ProductionId>,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(grammar: &'a Grammar, subject: &'a Subject) -> Chooser<'a> {
        let (routes, automata) = (Routes::new(grammar), TokenAutomata::new(grammar));
        Chooser { grammar, subject, routes, automata, fits: FxHashMap::default(), fits_of_parts: FxHashMap::default() }
    }

    /// The best choice. If none fits all the way down, it is one that fits at the top, which leads to the culprit.
    pub(super) fn choose(&mut self, goal: Goal, wants_bracket: bool) -> Option<Choice> {
        let mut choices = self.choices(goal);
        let rank = |choice: &Choice| (wants_bracket && !choice.route.is_bracketed, choice.route.cost);
        if let [first, others @ ..] = &choices[..]
            && others.len() <= 1
            && others
                .iter()
                .all(|other| other.route.target == first.route.target && !Rc::ptr_eq(&other.route, &first.route))
        {
            // The usual case: one production, with and without a bracket.
            return choices.into_iter().min_by_key(rank);
        }
        choices.sort_by_key(rank);
        let mut targets = Vec::new();
        choices.retain(|choice| {
            // Matches of one pattern share their route; other routes to the same target only cost more.
            let first = targets.iter().find(|route: &&Rc<Route>| route.target == choice.route.target);
            first.map(|first| Rc::ptr_eq(first, &choice.route)).unwrap_or_else(|| {
                targets.push(choice.route.clone());
                true
            })
        });
        if choices.len() > 1 {
            choices.sort_by_cached_key(|choice| {
                let children: Vec<Fit> = choice.children.iter().map(|&(_, child)| self.fit(child)).collect();
                std::cmp::Reverse(self.fit_of(goal, choice, &children))
            });
        }
        choices.into_iter().next()
    }

    pub(super) fn fit(&mut self, goal: Goal) -> Fit {
        let Ok(fit) = self.fold(goal);
        fit
    }

    /// Looks through ambiguities.
    pub(super) fn goal(&self, mut piece: Piece, slot: Slot) -> Goal {
        while is_ambiguity(self.subject.term(piece.place)) {
            piece = Piece::whole(piece.place.next());
        }
        Goal { piece, slot }
    }

    /// The text of the token that a piece is, if it has the right form for one.
    pub(super) fn token_text(&self, piece: Piece, symbol: SymbolId) -> Option<Vec<u8>> {
        let term = self.subject.term(piece.place);
        let text = |term: stratego_term::Term| term.as_str().map(|text| text.as_bytes().to_vec());
        match &self.grammar[symbol] {
            Symbol::Class(class) => Some(vec![term.as_int()?.try_into().ok().filter(|&byte| class.contains(byte))?]),
            Symbol::CodePoints(class) => {
                let character = char::from_u32(term.as_int()?.try_into().ok()?).filter(|&it| class.contains(it))?;
                Some(character.to_string().into_bytes())
            }
            Symbol::Literal(bytes) | Symbol::AnyCaseLiteral(bytes) => text(term).filter(|text| text == bytes),
            Symbol::Variable(_) => text(term.as_named::<1>("meta-var").or(term.as_named("meta-listvar"))?[0]),
            _ => text(term),
        }
    }

    fn choices(&mut self, goal: Goal) -> Vec<Choice> {
        let mut choices = Vec::new();
        for route in self.routes.routes_from(goal.slot).for_term(self.subject.term(goal.piece.place)) {
            let mut add = |children| choices.push(Choice { route: route.clone(), children });
            match route.target {
                Target::Token(symbol) => self.token_text(goal.piece, symbol).map_or((), |_| add(Vec::new())),
                Target::List(symbol) => self.elements(goal.piece, symbol, route.slot).map_or((), add),
                Target::Production(production) => {
                    for parts in match_production(self.grammar, self.subject, production, goal.piece) {
                        let child = |(position, piece)| {
                            let slot = self.routes.slot_below(route.slot, production, position);
                            (position, self.goal(piece, slot))
                        };
                        add(parts.into_iter().map(child).collect());
                    }
                }
            }
        }
        choices
    }

    fn elements(&mut self, piece: Piece, symbol: SymbolId, slot: Slot) -> Option<Vec<(usize, Goal)>> {
        let syntax = ListSyntax::of(self.grammar, symbol).filter(|_| self.subject.term(piece.place).is_list())?;
        let element = self.routes.slot_below(slot, syntax.element, 0);
        let separator = syntax.kept_separator.map(|separator| self.routes.free_slot(separator));
        let goal = |(index, place)| {
            (index, self.goal(Piece::whole(place), separator.filter(|_| index % 2 == 1).unwrap_or(element)))
        };
        let mut goals: Vec<_> = piece.elements(self.subject).enumerate().map(goal).collect();
        if let Some(append) = syntax.append.filter(|_| separator.is_none()) {
            // The list nests to the left, so bans reach its elements from the last to the first.
            let last = self.grammar[append].symbols.len() - 1;
            let mut rest = syntax.non_empty.map_or(slot, |non_empty| self.routes.slot_below(slot, non_empty, 0));
            for (index, goal) in goals.iter_mut().rev() {
                let (production, position) = if *index == 0 { (syntax.element, 0) } else { (append, last) };
                goal.slot = self.routes.slot_below(rest, production, position);
                rest = self.routes.slot_below(rest, append, 0);
            }
        }
        let count_fits =
            if goals.is_empty() { syntax.non_empty.is_some() } else { separator.is_none() || goals.len() % 2 == 1 };
        count_fits.then_some(goals)
    }

    fn whole(&self, goal: Goal) -> Option<(u64, Slot)> {
        goal.piece.is_whole().then(|| (self.subject.term(goal.piece.place).identity(), goal.slot))
    }

    fn fit_of(&mut self, goal: Goal, choice: &Choice, children: &[Fit]) -> Fit {
        if let Target::Token(symbol) = choice.route.target {
            let text = self.token_text(goal.piece, symbol).unwrap_or_default();
            return if self.automata.of(symbol).accepts(&text) { Fit::Good } else { Fit::Doubtful };
        }
        children.iter().copied().min().unwrap_or(Fit::Good)
    }
}

impl Fold for Chooser<'_> {
    type Node = Goal;
    type Value = Fit;
    type Error = Infallible;

    fn enter(&mut self, goal: &Goal, parts: &mut Vec<Goal>) -> Result<Option<Fit>, Infallible> {
        if let Some(&fit) = self.whole(*goal).map_or_else(|| self.fits_of_parts.get(goal), |key| self.fits.get(&key)) {
            return Ok(Some(fit));
        }
        parts.extend(self.choices(*goal).iter().flat_map(|choice| &choice.children).map(|&(_, child)| child));
        Ok(None)
    }

    fn leave(&mut self, goal: Goal, mut parts: &[Fit]) -> Result<Fit, Infallible> {
        let mut best = Fit::None;
        for choice in self.choices(goal) {
            let (own, rest) = parts.split_at(choice.children.len());
            best = best.max(self.fit_of(goal, &choice, own));
            parts = rest;
        }
        match self.whole(goal) {
            Some(key) => self.fits.insert(key, best),
            None => self.fits_of_parts.insert(goal, best),
        };
        Ok(best)
    }
}

impl<'g> ListSyntax<'g> {
    pub(super) fn of(grammar: &'g Grammar, symbol: SymbolId) -> Option<ListSyntax<'g>> {
        let non_empty = grammar.generated(symbol, Origin::NonEmptyList);
        let plus = non_empty.map_or(Some(symbol), |id| grammar[id].symbols.first().copied())?;
        let append = grammar.generated(plus, Origin::Append);
        let joining = append.or_else(|| grammar.generated(plus, Origin::Join))?;
        let [_, between @ .., _] = &grammar[joining].symbols[..] else { return None };
        let kept_separator =
            between.iter().copied().find(|&part| !grammar.is_layout(part) && !grammar.is_literal(part));
        let element = grammar.generated(plus, Origin::Element)?;
        Some(ListSyntax { element, append, between, kept_separator, non_empty })
    }
}
