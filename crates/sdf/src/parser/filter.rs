//! Chooses among the readings of one symbol over one span.

use std::cmp::Ordering;
use std::ops::Range;

use fxhash::FxHashMap;

use super::run::Run;
use crate::grammar::{ProductionId, Rank, SymbolId};
use crate::tree::{Child, Node, Phrase};

pub(super) type Tallies = FxHashMap<Phrase, Tally>;

/// The marks are those not below another mark.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    prefers: usize,
    avoids: usize,
    injections: usize,
}

/// Enough of a reading to settle most comparisons of rank, of which a highly ambiguous text needs very many.
struct Outline {
    phrase: Phrase,
    top: Option<ProductionId>,
    rank: Rank,
    is_injection: bool,
    /// A hash of where its parts start.
    splits: usize,
}

impl Run<'_> {
    /// The one reading that the filters leave, or else the ambiguity of those that they do.
    pub fn choose(&mut self, symbol: SymbolId, span: Range<usize>, mut readings: Vec<Child>) -> Option<Child> {
        let phrase = |child| Phrase { child, symbol, start: span.start };
        let filters = self.shared.filters;
        if readings.len() > 1 && filters.preference && self.shared.lexicon.has_ranks {
            let outlines: Vec<Outline> = readings.iter().map(|&reading| self.outline(phrase(reading))).collect();
            keep_unbeaten(&mut readings, &outlines, |one, other| {
                one.compare(other).unwrap_or_else(|| self.compare_ranks(one.phrase, other.phrase))
            });
        }
        if readings.len() > 1 && filters.preference_count && self.shared.lexicon.has_ranks {
            let tallies: Vec<Tally> = readings.iter().map(|&reading| self.tally(phrase(reading))).collect();
            keep_unbeaten(&mut readings, &tallies, |one, other| one.compare_marks(*other));
        }
        if readings.len() > 1 && filters.injection_count {
            let fewest = readings.iter().map(|&reading| self.tally(phrase(reading)).injections).min();
            readings.retain(|&reading| Some(self.tally(phrase(reading)).injections) == fewest);
        }
        if readings.len() > 1 { Some(self.shared.forest.ambiguity(&readings, span.end)) } else { readings.pop() }
    }

    fn outline(&self, phrase: Phrase) -> Outline {
        let (grammar, top) = (self.shared.grammar, self.top(phrase));
        Outline {
            phrase,
            top,
            rank: top.map_or(Rank::Plain, |top| grammar[top].attributes.rank),
            is_injection: top.is_some_and(|top| grammar.is_injection(top)),
            splits: self.shared.forest.parts(grammar, phrase).fold(0, |hash, part| fxhash::hash(&(hash, part.start))),
        }
    }

    /// The greater wins.
    fn compare_ranks(&mut self, mut one: Phrase, mut other: Phrase) -> Ordering {
        let grammar = self.shared.grammar;
        loop {
            (one, other) = (self.shared.expand(one), self.shared.expand(other));
            let tops = [self.top(one), self.top(other)];
            if tops[0] == tops[1] {
                let parts = |phrase| self.shared.forest.parts(grammar, phrase);
                let mut differing = parts(one).zip(parts(other)).filter(|(left, right)| left != right);
                let (Some(_), Some(only), None) = (tops[0], differing.next(), differing.next()) else {
                    return Ordering::Equal;
                };
                (one, other) = only;
                continue;
            }
            let ranks = tops.map(|top| top.map_or(Rank::Plain, |production| grammar[production].attributes.rank));
            if ranks != [Rank::Plain; 2] {
                return ranks[0].cmp(&ranks[1]);
            }
            let below = (self.below_injections(one), self.below_injections(other));
            if below == (one, other) {
                return Ordering::Equal;
            }
            (one, other) = below;
        }
    }

    fn below_injections(&mut self, mut phrase: Phrase) -> Phrase {
        let grammar = self.shared.grammar;
        let is_unranked_injection = |top| grammar.is_injection(top) && grammar[top].attributes.rank == Rank::Plain;
        while self.top(phrase).is_some_and(is_unranked_injection) {
            let only = self.shared.forest.parts(grammar, phrase).next();
            phrase = only.map_or(phrase, |only| self.shared.expand(only));
        }
        phrase
    }

    fn top(&self, phrase: Phrase) -> Option<ProductionId> {
        match self.shared.forest.node(self.shared.grammar, phrase.child) {
            Node::Applied(production, _) => Some(production),
            Node::Token | Node::Ambiguity(_) => None,
        }
    }

    /// An ambiguity counts as its first reading.
    fn tally(&mut self, root: Phrase) -> Tally {
        let grammar = self.shared.grammar;
        // Each phrase, and its tree once its parts have been queued.
        let mut waiting = vec![(root, None)];
        while let Some((phrase, tree)) = waiting.pop() {
            if self.work.tallies.contains_key(&phrase) {
                continue;
            }
            let (is_ready, tree) = (tree.is_some(), tree.unwrap_or_else(|| self.shared.expand(phrase)));
            let top = self.top(tree);
            let parts = self.shared.forest.parts(grammar, tree).take(if top.is_some() { usize::MAX } else { 1 });
            let parts = parts.filter(|part| !grammar.is_layout(part.symbol) && !grammar.is_literal(part.symbol));
            if !is_ready {
                waiting.push((phrase, Some(tree)));
                waiting.extend(parts.map(|part| (part, None)));
                continue;
            }
            let mut tally = parts.fold(Tally::default(), |sum, part| sum.plus(self.work.tallies[&part]));
            if let Some(top) = top {
                tally.injections = tally.injections.saturating_add(grammar.is_injection(top).into());
                match grammar[top].attributes.rank {
                    Rank::Prefer => (tally.prefers, tally.avoids) = (1, 0),
                    Rank::Avoid => (tally.prefers, tally.avoids) = (0, 1),
                    Rank::Plain => {}
                }
            }
            self.work.tallies.insert(phrase, tally);
        }
        self.work.tallies[&root]
    }
}

impl Outline {
    /// What [`Run::compare_ranks`] would say, if that is plain from here.
    #[inline]
    fn compare(&self, other: &Outline) -> Option<Ordering> {
        let is_settled =
            if self.top == other.top { self.splits != other.splits } else { !self.is_injection && !other.is_injection };
        is_settled.then(|| self.rank.cmp(&other.rank))
    }
}

impl Tally {
    fn plus(self, other: Tally) -> Tally {
        Tally {
            prefers: self.prefers.saturating_add(other.prefers),
            avoids: self.avoids.saturating_add(other.avoids),
            injections: self.injections.saturating_add(other.injections),
        }
    }

    fn compare_marks(self, other: Tally) -> Ordering {
        let (prefers, avoids) = (self.prefers.cmp(&other.prefers), other.avoids.cmp(&self.avoids));
        if prefers == avoids.reverse() { Ordering::Equal } else { prefers.then(avoids) }
    }
}

/// Drops each reading that loses a comparison, unless all do.
fn keep_unbeaten<T>(readings: &mut Vec<Child>, facts: &[T], mut compare: impl FnMut(&T, &T) -> Ordering) {
    let mut beaten = vec![false; readings.len()];
    for one in 0..readings.len() {
        for other in 0..one {
            match compare(&facts[one], &facts[other]) {
                Ordering::Less => beaten[one] = true,
                Ordering::Greater => beaten[other] = true,
                Ordering::Equal => {}
            }
        }
    }
    if beaten.contains(&false) {
        let mut beaten = beaten.into_iter();
        readings.retain(|_| beaten.next() == Some(false));
    }
}
