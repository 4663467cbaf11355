//! Chooses among the readings of one symbol over one span.

use std::cmp::Ordering;
use std::ops::Range;

use super::caches::Counts;
use super::run::Run;
use crate::grammar::{ProductionId, Rank, SymbolId};
use crate::tree::{Child, Node, Phrase};

/// Enough of a reading to settle most comparisons of rank, of which a highly ambiguous text needs very many.
struct Summary {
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
        let filters = self.environment.filters;
        if readings.len() > 1 && filters.preference && self.environment.analysis.has_ranks {
            let summaries: Vec<Summary> = readings.iter().map(|&reading| self.summary(phrase(reading))).collect();
            keep_unbeaten(&mut readings, &summaries, |one, other| {
                one.compare(other).unwrap_or_else(|| self.compare_ranks(one.phrase, other.phrase))
            });
        }
        if readings.len() > 1 && filters.priority && self.environment.analysis.has_longest_match {
            let phrases: Vec<Phrase> = readings.iter().map(|&reading| phrase(reading)).collect();
            keep_unbeaten(&mut readings, &phrases, |&one, &other| self.compare_longest_matches(one, other));
        }
        if readings.len() > 1 && self.environment.grammar.is_sdf3_lexical(symbol) {
            readings.truncate(1);
        }
        if readings.len() > 1 && filters.preference_count && self.environment.analysis.has_ranks {
            let counts: Vec<Counts> = readings.iter().map(|&reading| self.count(phrase(reading))).collect();
            keep_unbeaten(&mut readings, &counts, |one, other| one.compare_marks(*other));
        }
        if readings.len() > 1 && filters.injection_count {
            let fewest = readings.iter().map(|&reading| self.count(phrase(reading)).injections).min();
            readings.retain(|&reading| Some(self.count(phrase(reading)).injections) == fewest);
        }
        if readings.len() > 1 { Some(self.environment.forest.ambiguity(&readings, span.end)) } else { readings.pop() }
    }

    fn summary(&self, phrase: Phrase) -> Summary {
        let (grammar, top) = (self.environment.grammar, self.top(phrase));
        Summary {
            phrase,
            top,
            rank: top.map_or(Rank::Plain, |top| grammar[top].attributes.rank),
            is_injection: top.is_some_and(|top| grammar.is_injection(top)),
            splits: self
                .environment
                .forest
                .parts(grammar, phrase)
                .fold(0, |hash, part| fxhash::hash(&(hash, part.start))),
        }
    }

    /// The greater wins.
    fn compare_ranks(&mut self, mut one: Phrase, mut other: Phrase) -> Ordering {
        let grammar = self.environment.grammar;
        loop {
            (one, other) = (self.environment.expand(one), self.environment.expand(other));
            let tops = [self.top(one), self.top(other)];
            if tops[0] == tops[1] {
                let parts = |phrase| self.environment.forest.parts(grammar, phrase);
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

    /// Walks both trees in step, to the first two `longest-match` phrases that differ. If those start at the same
    /// place, the longer wins.
    fn compare_longest_matches(&self, one: Phrase, other: Phrase) -> Ordering {
        let (grammar, forest) = (self.environment.grammar, &*self.environment.forest);
        let mut waiting = [vec![one], vec![other]];
        while let [Some(&one), Some(&other)] = [waiting[0].last(), waiting[1].last()] {
            let is_marked =
                [one, other].map(|phrase| self.top(phrase).is_some_and(|top| grammar[top].attributes.longest_match));
            let (one_end, other_end) = (forest.end(one.child), forest.end(other.child));
            let opened = match is_marked {
                _ if one == other => [true, true],
                [true, true] if one.start != other.start => return Ordering::Equal,
                [true, true] if one_end != other_end => return one_end.cmp(&other_end),
                [true, true] => [true, true],
                [true, false] | [false, true] => is_marked.map(|is_marked| !is_marked),
                // The larger first, so that a subtree that both share comes up in both at once.
                [false, false] => {
                    let is_first = (one.start, other_end) <= (other.start, one_end);
                    [is_first, !is_first]
                }
            };
            for (waiting, _) in waiting.iter_mut().zip(opened).filter(|(_, is_opened)| *is_opened) {
                if let Some(phrase) = waiting.pop().filter(|_| one != other) {
                    let readings = if self.top(phrase).is_some() { usize::MAX } else { 1 };
                    waiting.extend(forest.parts(grammar, phrase).rev().take(readings));
                }
            }
        }
        Ordering::Equal
    }

    fn below_injections(&mut self, mut phrase: Phrase) -> Phrase {
        let grammar = self.environment.grammar;
        let is_unranked_injection = |top| grammar.is_injection(top) && grammar[top].attributes.rank == Rank::Plain;
        while self.top(phrase).is_some_and(is_unranked_injection) {
            let only = self.environment.forest.parts(grammar, phrase).next();
            phrase = only.map_or(phrase, |only| self.environment.expand(only));
        }
        phrase
    }

    fn top(&self, phrase: Phrase) -> Option<ProductionId> {
        match self.environment.forest.node(self.environment.grammar, phrase.child) {
            Node::Applied(production, _) => Some(production),
            Node::Token | Node::Ambiguity(_) => None,
        }
    }

    /// An ambiguity counts as its first reading.
    fn count(&mut self, root: Phrase) -> Counts {
        let grammar = self.environment.grammar;
        // Each phrase, and its tree once its parts have been queued.
        let mut waiting = vec![(root, None)];
        while let Some((phrase, tree)) = waiting.pop() {
            if self.buffers.counts.contains_key(&phrase) {
                continue;
            }
            let (is_ready, tree) = (tree.is_some(), tree.unwrap_or_else(|| self.environment.expand(phrase)));
            let top = self.top(tree);
            let parts = self.environment.forest.parts(grammar, tree).take(if top.is_some() { usize::MAX } else { 1 });
            let parts = parts.filter(|part| !grammar.is_layout(part.symbol) && !grammar.is_literal(part.symbol));
            if !is_ready {
                waiting.push((phrase, Some(tree)));
                waiting.extend(parts.map(|part| (part, None)));
                continue;
            }
            let mut counts = parts.fold(Counts::default(), |sum, part| sum.plus(self.buffers.counts[&part]));
            // A literal of one character is derived by an injection, as in `[v] -> "v"`.
            let forest = &self.environment.forest;
            let is_injected = |part: &Phrase| grammar.is_literal(part.symbol) && forest.span(*part).len() == 1;
            counts.injections =
                counts.injections.saturating_add(forest.parts(grammar, tree).filter(is_injected).count());
            if let Some(top) = top {
                counts.injections = counts.injections.saturating_add(grammar.is_injection(top).into());
                match grammar[top].attributes.rank {
                    Rank::Prefer => (counts.prefers, counts.avoids) = (1, 0),
                    Rank::Avoid => (counts.prefers, counts.avoids) = (0, 1),
                    Rank::Plain => {}
                }
            }
            self.buffers.counts.insert(phrase, counts);
        }
        self.buffers.counts[&root]
    }
}

impl Summary {
    /// What [`Run::compare_ranks`] would say, if that is plain from here.
    #[inline]
    fn compare(&self, other: &Summary) -> Option<Ordering> {
        let is_settled =
            if self.top == other.top { self.splits != other.splits } else { !self.is_injection && !other.is_injection };
        is_settled.then(|| self.rank.cmp(&other.rank))
    }
}

impl Counts {
    fn plus(self, other: Counts) -> Counts {
        Counts {
            prefers: self.prefers.saturating_add(other.prefers),
            avoids: self.avoids.saturating_add(other.avoids),
            injections: self.injections.saturating_add(other.injections),
        }
    }

    fn compare_marks(self, other: Counts) -> Ordering {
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
