//! Parse trees that share their parts, packed into one vector of words.
//!
//! | Node | Words |
//! |---|---|
//! | a production applied | its id, the end offset, one word for each of its symbols |
//! | an ambiguity | `AMBIGUITY` plus the number of readings, the end offset, one word for each reading |
//!
//! A token is no node, just its end offset in its parent. Where anything starts follows from walking down.

use std::ops::Range;

use stratego_term::Room;

use crate::Grammar;
use crate::grammar::{ProductionId, SymbolId};

#[derive(Default)]
pub(crate) struct Forest {
    words: Vec<Child>,
    /// Whether readings were dropped for being too many.
    is_given_up: bool,
    /// Set if the running program has a memory limit.
    room: Option<Room>,
}

/// A token, or a reference to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Child(u32);

/// A child, with what only its parent knows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Phrase {
    pub child: Child,
    pub symbol: SymbolId,
    pub start: usize,
}

pub(crate) enum Node<'a> {
    Token,
    Applied(ProductionId, &'a [Child]),
    Ambiguity(&'a [Child]),
}

const TOKEN: u32 = 1 << 31;
const HOLDS_AMBIGUITY: u32 = 1 << 30;
const AMBIGUITY: u32 = 1 << 31;

impl Child {
    /// The greatest offset.
    pub const LIMIT: usize = HOLDS_AMBIGUITY as usize - 1;

    #[inline]
    pub fn token(end: usize) -> Child {
        Child(TOKEN | end as u32)
    }

    #[inline]
    pub fn is_token(self) -> bool {
        self.0 & TOKEN != 0
    }

    /// Whether there is an ambiguity at or below it, outside layout and literals.
    #[inline]
    pub fn holds_ambiguity(self) -> bool {
        self.0 & HOLDS_AMBIGUITY != 0
    }

    #[inline]
    fn value(self) -> usize {
        (self.0 & (HOLDS_AMBIGUITY - 1)) as usize
    }
}

impl Forest {
    /// Far enough below [`Child::LIMIT`] that it can be checked between steps.
    pub const BYTE_LIMIT: usize = 2 << 30;

    pub fn with_room(room: Option<Room>) -> Forest {
        Forest { room, ..Forest::default() }
    }

    /// Raises [`stratego_term::OutOfMemory`] if the forest and these other bytes together pass the limit.
    #[inline]
    pub fn check_memory_limit(&self, other_bytes: impl FnOnce() -> usize) {
        if let Some(room) = self.room {
            room.ensure(self.bytes() + other_bytes());
        }
    }

    pub fn is_full(&self) -> bool {
        self.is_given_up || self.bytes() > Self::BYTE_LIMIT
    }

    pub fn give_up(&mut self) {
        self.is_given_up = true;
    }

    pub fn bytes(&self) -> usize {
        self.words.len() * size_of::<Child>()
    }

    /// Runs `work` and drops the nodes that it made.
    pub fn scratch<T>(&mut self, work: impl FnOnce(&mut Forest) -> T) -> T {
        let length = self.words.len();
        let result = work(self);
        self.words.truncate(length);
        result
    }

    #[inline]
    pub fn apply(&mut self, grammar: &Grammar, production: ProductionId, children: &[Child], end: usize) -> Child {
        let counts = |index: usize| {
            let symbol = grammar[production].symbols[index];
            !grammar.is_layout(symbol) && !grammar.is_literal(symbol)
        };
        let ambiguous = children.iter().enumerate().any(|(index, child)| child.holds_ambiguity() && counts(index));
        self.add(production.0, end, children, ambiguous)
    }

    pub fn ambiguity(&mut self, readings: &[Child], end: usize) -> Child {
        self.add(AMBIGUITY | readings.len() as u32, end, readings, true)
    }

    #[inline]
    fn add(&mut self, head: u32, end: usize, children: &[Child], ambiguous: bool) -> Child {
        let node = Child(self.words.len() as u32 | if ambiguous { HOLDS_AMBIGUITY } else { 0 });
        self.words.extend([Child(head), Child(end as u32)]);
        self.words.extend(children.iter().copied());
        node
    }

    #[inline]
    pub fn node(&self, grammar: &Grammar, child: Child) -> Node<'_> {
        if child.is_token() {
            return Node::Token;
        }
        let (head, rest) = (self.words[child.value()].0, &self.words[child.value() + 2..]);
        match head.checked_sub(AMBIGUITY) {
            Some(readings) => Node::Ambiguity(&rest[..readings as usize]),
            None => Node::Applied(ProductionId(head), &rest[..grammar[ProductionId(head)].symbols.len()]),
        }
    }

    /// Every production that was applied, also in readings that were dropped later.
    pub fn applications<'a>(&'a self, grammar: &'a Grammar) -> impl Iterator<Item = (ProductionId, &'a [Child])> {
        let mut next = 0;
        std::iter::from_fn(move || {
            while next < self.words.len() {
                match self.node(grammar, Child(next as u32)) {
                    Node::Applied(production, children) => {
                        next += 2 + children.len();
                        return Some((production, children));
                    }
                    Node::Ambiguity(readings) => next += 2 + readings.len(),
                    Node::Token => break,
                }
            }
            None
        })
    }

    #[inline]
    pub fn end(&self, child: Child) -> usize {
        if child.is_token() { child.value() } else { self.words[child.value() + 1].value() }
    }

    pub fn span(&self, phrase: Phrase) -> Range<usize> {
        phrase.start..self.end(phrase.child)
    }

    /// The children of a production, or the readings of an ambiguity.
    pub fn parts<'a>(&'a self, grammar: &'a Grammar, phrase: Phrase) -> impl DoubleEndedIterator<Item = Phrase> + 'a {
        let (production, children) = match self.node(grammar, phrase.child) {
            Node::Token => (None, &[][..]),
            Node::Applied(production, children) => (Some(&grammar[production]), children),
            Node::Ambiguity(readings) => (None, readings),
        };
        children.iter().enumerate().map(move |(index, &child)| match production {
            Some(production) => {
                let start = index.checked_sub(1).map_or(phrase.start, |before| self.end(children[before]));
                Phrase { child, symbol: production.symbols[index], start }
            }
            None => Phrase { child, ..phrase },
        })
    }
}
