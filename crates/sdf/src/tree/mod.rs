//! The result of a parse.

pub(crate) mod asfix;
mod forest;
mod implode;
mod outline;
mod position;
mod search;

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use fxhash::FxHashSet;
use stratego_term::{Heap, Term, abbreviated};

pub(crate) use forest::{Child, Forest, Node, Phrase};
use implode::Imploder;
pub use position::{area_in_file, location};

use crate::Grammar;
use crate::grammar::{ProductionId, Symbol};

/// All the readings of a text that the filters left.
pub struct Tree<'t> {
    pub(crate) grammar: Arc<Grammar>,
    pub(crate) input: Cow<'t, [u8]>,
    pub(crate) forest: Forest,
    pub(crate) root: Phrase,
}

/// A stretch of text that has several readings.
pub struct Ambiguity {
    pub span: Range<usize>,
    /// The name of the symbol that they share, unless they are whole texts of different start symbols.
    symbol: Option<String>,
    readings: Vec<Phrase>,
}

impl<'t> Tree<'t> {
    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.forest.bytes()
    }

    pub(crate) fn new(grammar: Arc<Grammar>, input: Cow<'t, [u8]>, forest: Forest, root: Phrase) -> Self {
        Tree { grammar, input, forest, root }
    }

    /// The abstract term, with `amb([..])` for each ambiguity.
    pub fn to_term(&self, heap: &mut Heap) -> Term {
        self.to_term_with(heap, |_, term, _| term)
    }

    /// The same, but each term that a constructor, a pattern, a lexical, a variable or an ambiguity gives is first passed through
    /// `place`, with the bytes that it stands for. Lists are not.
    pub fn to_term_with(&self, heap: &mut Heap, mut place: impl FnMut(&mut Heap, Term, Range<usize>) -> Term) -> Term {
        Imploder::new(self, heap, |heap: &mut Heap, term, phrase| place(heap, term, self.forest.span(phrase)))
            .term(self.root)
    }

    /// The abstract term, with a `Location` annotation on each constructor and string.
    pub fn to_term_with_locations(&self, heap: &mut Heap) -> Term {
        let text = position::source_of(&self.input);
        self.to_term_with(heap, |heap, term, span| {
            let location = location(heap, &text, span);
            let location = heap.list(&[location]);
            position::annotated(heap, term, location)
        })
    }

    /// The text that was parsed, under a name.
    pub fn source_file(&self, name: &str) -> stratego_base::SourceFile {
        stratego_base::SourceFile::new(name, position::source_of(&self.input).text())
    }

    /// The first ambiguity that has no other inside it.
    pub fn ambiguity(&self) -> Option<Ambiguity> {
        let mut innermost = None;
        let mut next = Some(self.root).filter(|root| root.child.holds_ambiguity());
        while let Some(phrase) = next {
            if matches!(self.node(phrase), Node::Ambiguity(_)) {
                innermost = Some(phrase);
            }
            next = self.children(phrase).find(|part| part.child.holds_ambiguity());
        }
        innermost.map(|phrase| self.describe(phrase))
    }

    /// The outermost ambiguity over exactly these bytes.
    pub fn ambiguity_over(&self, span: Range<usize>) -> Option<Ambiguity> {
        let mut seen = FxHashSet::default();
        let mut waiting = vec![self.root];
        while let Some(phrase) = waiting.pop() {
            let here = self.forest.span(phrase);
            if here == span && matches!(self.node(phrase), Node::Ambiguity(_)) {
                return Some(self.describe(phrase));
            } else if here.start <= span.start && span.end <= here.end && seen.insert(phrase) {
                waiting.extend(self.children(phrase).filter(|part| part.child.holds_ambiguity()));
            }
        }
        None
    }

    /// The stretches of layout in the first reading, in order.
    pub fn layout(&self) -> impl Iterator<Item = Range<usize>> {
        let mut waiting = vec![self.root];
        std::iter::from_fn(move || {
            loop {
                let phrase = waiting.pop()?;
                let mut parts = self.forest.parts(&self.grammar, phrase);
                match self.node(phrase) {
                    _ if self.grammar.is_layout(phrase.symbol) => return Some(self.forest.span(phrase)),
                    Node::Ambiguity(_) => waiting.extend(parts.next()),
                    Node::Token | Node::Applied(..) => waiting.extend(parts.rev()),
                }
            }
        })
    }

    /// Tries each production that is applied in any reading, in preorder. Layout and literals are left out.
    pub(crate) fn find_map<'a, T>(
        &'a self,
        mut test: impl FnMut(Phrase, ProductionId, &'a [Child]) -> Option<T>,
    ) -> Option<T> {
        // Only the readings of an ambiguity share phrases, so only those are remembered.
        let mut seen = FxHashSet::default();
        let mut waiting = vec![(self.root, false)];
        while let Some((phrase, may_be_shared)) = waiting.pop() {
            let node = self.node(phrase);
            if matches!(node, Node::Token) || may_be_shared && !seen.insert(phrase.child) {
                continue;
            }
            if let Node::Applied(production, children) = node
                && let Some(found) = test(phrase, production, children)
            {
                return Some(found);
            }
            let may_be_shared = may_be_shared || matches!(node, Node::Ambiguity(_));
            waiting.extend(self.children(phrase).rev().map(|part| (part, may_be_shared)));
        }
        None
    }

    fn describe(&self, phrase: Phrase) -> Ambiguity {
        let symbol = (self.grammar[phrase.symbol] != Symbol::Start).then(|| self.grammar.symbol_name(phrase.symbol));
        Ambiguity {
            span: self.forest.span(phrase),
            symbol,
            readings: self.forest.parts(&self.grammar, phrase).collect(),
        }
    }

    /// A line for each of the first few readings of one of this tree's ambiguities, with its term and its top
    /// production, and whether those terms are all equal.
    pub fn describe_readings(&self, ambiguity: &Ambiguity) -> (Vec<String>, bool) {
        const SHOWN: usize = 4;
        const WIDTH: usize = 400;
        let mut heap = Heap::new();
        let mut imploder = Imploder::new(self, &mut heap, |_: &mut Heap, term, _| term);
        let terms: Vec<Term> = ambiguity.readings.iter().take(SHOWN).map(|&reading| imploder.term(reading)).collect();
        let line = |(index, term): (usize, &Term)| {
            let by = match self.node(ambiguity.readings[index]) {
                Node::Applied(production, _) => format!(", by {}", self.grammar.production_name(production)),
                Node::Token | Node::Ambiguity(_) => String::new(),
            };
            format!("reading {} is {}{by}", index + 1, abbreviated(*term, WIDTH))
        };
        (terms.iter().enumerate().map(line).collect(), terms.windows(2).all(|pair| pair[0] == pair[1]))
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

impl fmt::Display for Ambiguity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "ambiguous text: {} readings", self.readings.len())?;
        self.symbol.iter().try_for_each(|symbol| write!(f, " as {symbol}"))
    }
}
