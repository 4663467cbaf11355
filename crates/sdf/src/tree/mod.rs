//! The result of a parse.

mod forest;
mod implode;

use std::ops::Range;
use std::sync::Arc;

use stratego_term::{Heap, Term};

pub(crate) use forest::{Child, Forest, Node, Phrase};
use implode::Imploder;

use crate::Grammar;
use crate::grammar::Symbol;

/// All the readings of a text that the filters left.
pub struct Tree<'t> {
    grammar: Arc<Grammar>,
    input: &'t [u8],
    forest: Forest,
    root: Phrase,
}

/// A stretch of text that has several readings.
pub struct Ambiguity {
    pub span: Range<usize>,
    /// The name of the symbol that they share, unless they are whole texts of different start symbols.
    pub symbol: Option<String>,
    /// For each reading, its top production as it is written.
    pub productions: Vec<String>,
    readings: Vec<Phrase>,
}

impl<'t> Tree<'t> {
    pub(crate) fn new(grammar: Arc<Grammar>, input: &'t [u8], forest: Forest, root: Phrase) -> Self {
        Tree { grammar, input, forest, root }
    }

    /// The abstract term, with `amb([..])` for each ambiguity.
    pub fn to_term(&self, heap: &mut Heap) -> Term {
        self.to_term_with(heap, |_, term, _| term)
    }

    /// The same, but each term that a constructor, a pattern, a lexical or a variable gives is first passed through
    /// `place`, with the bytes that it stands for. Lists are not.
    pub fn to_term_with(&self, heap: &mut Heap, place: impl FnMut(&mut Heap, Term, Range<usize>) -> Term) -> Term {
        Imploder::new(self, heap, place).term(self.root)
    }

    /// The first ambiguity that has no other inside it.
    pub fn ambiguity(&self) -> Option<Ambiguity> {
        let grammar = &*self.grammar;
        let mut innermost = None;
        let mut next = Some(self.root).filter(|root| root.child.holds_ambiguity());
        while let Some(phrase) = next {
            if matches!(self.node(phrase), Node::Ambiguity(_)) {
                innermost = Some(phrase);
            }
            next = self.children(phrase).find(|part| part.child.holds_ambiguity());
        }
        let phrase = innermost?;
        let readings: Vec<Phrase> = self.forest.parts(grammar, phrase).collect();
        let name = |&reading: &Phrase| match self.node(reading) {
            Node::Applied(production, _) => grammar.production_name(production),
            Node::Token | Node::Ambiguity(_) => grammar.symbol_name(reading.symbol),
        };
        let symbol = (grammar[phrase.symbol] != Symbol::Start).then(|| grammar.symbol_name(phrase.symbol));
        Some(Ambiguity {
            span: self.forest.span(phrase),
            symbol,
            productions: readings.iter().map(name).collect(),
            readings,
        })
    }

    /// The term of each reading of one of this tree's ambiguities.
    pub fn readings<'a>(&'a self, ambiguity: &'a Ambiguity, heap: &'a mut Heap) -> impl Iterator<Item = Term> + 'a {
        let mut imploder = Imploder::new(self, heap, |_: &mut Heap, term, _| term);
        ambiguity.readings.iter().map(move |&reading| imploder.term(reading))
    }

    fn node(&self, phrase: Phrase) -> Node<'_> {
        self.forest.node(&self.grammar, phrase.child)
    }

    /// Its parts, less layout and literals.
    fn children(&self, phrase: Phrase) -> impl DoubleEndedIterator<Item = Phrase> {
        let grammar = &*self.grammar;
        self.forest
            .parts(grammar, phrase)
            .filter(|part| !grammar.is_layout(part.symbol) && !grammar.is_literal(part.symbol))
    }
}
