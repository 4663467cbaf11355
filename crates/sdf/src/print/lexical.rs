//! Quick answers about tokens: whether a text can be one, and whether one would run on into the next.

use fxhash::{FxBuildHasher, FxHashMap};
use indexmap::IndexSet;

use crate::grammar::{CharClass, Grammar, Symbol, SymbolId};

/// Accepts all that some symbols derive, and a little more: it is finite, and knows no rejects or restrictions.
pub(super) struct Automaton {
    /// For each point in a production, where a byte of a class, or no byte, leads.
    edges: Vec<Vec<(Option<CharClass>, usize)>>,
    /// The sets of points reached so far. The first is empty, and the second is the start.
    states: IndexSet<Vec<usize>, FxBuildHasher>,
    moves: FxHashMap<(usize, u8), usize>,
}

const ENTRY: usize = 0;
const EXIT: usize = 1;

impl Automaton {
    pub(super) fn new(grammar: &Grammar, symbols: impl IntoIterator<Item = SymbolId>) -> Automaton {
        let mut edges: Vec<Vec<_>> = vec![Vec::new(); 2];
        let point = |edges: &mut Vec<Vec<_>>| {
            edges.push(Vec::new());
            edges.len() - 1
        };
        // Each use of a symbol in a production gets a copy of it, which all uses of that production share.
        let mut copies = FxHashMap::default();
        let mut waiting: Vec<_> = symbols.into_iter().map(|symbol| (symbol, ENTRY, EXIT)).collect();
        while let Some((symbol, entry, exit)) = waiting.pop() {
            if let Some(classes) = spelling(&grammar[symbol]) {
                let mut at = entry;
                for class in classes {
                    let next = point(&mut edges);
                    edges[at].push((Some(class), next));
                    at = next;
                }
                edges[at].push((None, exit));
                continue;
            }
            for &production in grammar.productions_of(symbol).iter().filter(|&&id| !grammar[id].attributes.reject) {
                let mut at = entry;
                for (position, &part) in grammar[production].symbols.iter().enumerate() {
                    let (start, end) = *copies.entry((production, position)).or_insert_with(|| {
                        let copy = (point(&mut edges), point(&mut edges));
                        waiting.push((part, copy.0, copy.1));
                        copy
                    });
                    edges[at].push((None, start));
                    at = end;
                }
                edges[at].push((None, exit));
            }
        }
        let mut automaton = Automaton { edges, states: IndexSet::from_iter([Vec::new()]), moves: FxHashMap::default() };
        automaton.state(vec![ENTRY]);
        automaton
    }

    pub(super) fn accepts(&mut self, text: &[u8]) -> bool {
        self.longest_match(text) == Some(text.len())
    }

    pub(super) fn longest_match(&mut self, text: &[u8]) -> Option<usize> {
        let accepting = |automaton: &Automaton, state: usize| automaton.states[state].binary_search(&EXIT).is_ok();
        let mut state = 1;
        let mut longest = accepting(self, state).then_some(0);
        for (index, &byte) in text.iter().enumerate() {
            state = self.step(state, byte);
            if state == 0 {
                break;
            } else if accepting(self, state) {
                longest = Some(index + 1);
            }
        }
        longest
    }

    /// The length of the shortest match that is not empty and passes a test.
    pub(super) fn first_match(&mut self, text: &[u8], mut test: impl FnMut(&mut Self, usize) -> bool) -> Option<usize> {
        let mut state = 1;
        (1..=text.len()).find(|&end| {
            state = self.step(state, text[end - 1]);
            self.states[state].binary_search(&EXIT).is_ok() && test(self, end)
        })
    }

    /// Whether it accepts something that starts so.
    pub(super) fn may_start(&mut self, text: &[u8]) -> bool {
        text.iter().try_fold(1, |state, &byte| Some(self.step(state, byte)).filter(|&next| next != 0)).is_some()
    }

    fn step(&mut self, state: usize, byte: u8) -> usize {
        if let Some(&next) = self.moves.get(&(state, byte)) {
            return next;
        }
        let edges = self.states[state].iter().flat_map(|&point| &self.edges[point]);
        let reached = edges.filter(|(class, _)| class.is_some_and(|class| class.contains(byte))).map(|edge| edge.1);
        let next = self.state(reached.collect());
        self.moves.insert((state, byte), next);
        next
    }

    fn state(&mut self, mut waiting: Vec<usize>) -> usize {
        let mut points = std::collections::BTreeSet::new();
        while let Some(point) = waiting.pop() {
            if points.insert(point) {
                waiting.extend(self.edges[point].iter().filter(|(class, _)| class.is_none()).map(|edge| edge.1));
            }
        }
        self.states.insert_full(points.into_iter().collect()).0
    }
}

/// The automata of single symbols, each made when it is first needed.
pub(super) struct TokenAutomata<'g> {
    grammar: &'g Grammar,
    automata: FxHashMap<SymbolId, Automaton>,
}

impl<'g> TokenAutomata<'g> {
    pub(super) fn new(grammar: &'g Grammar) -> TokenAutomata<'g> {
        TokenAutomata { grammar, automata: FxHashMap::default() }
    }

    pub(super) fn of(&mut self, symbol: SymbolId) -> &mut Automaton {
        self.automata.entry(symbol).or_insert_with(|| Automaton::new(self.grammar, [symbol]))
    }
}

fn spelling(symbol: &Symbol) -> Option<Vec<CharClass>> {
    let any_case =
        |byte: &u8| CharClass::byte(byte.to_ascii_lowercase()).union(CharClass::byte(byte.to_ascii_uppercase()));
    match symbol {
        Symbol::Class(class) => Some(vec![*class]),
        Symbol::Literal(bytes) => Some(bytes.iter().copied().map(CharClass::byte).collect()),
        Symbol::AnyCaseLiteral(bytes) => Some(bytes.iter().map(any_case).collect()),
        _ => None,
    }
}
