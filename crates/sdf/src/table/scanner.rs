//! Finds the ends of tokens with a deterministic automaton, which is built as the text needs it.
//!
//! A state is a set of threads through the token's productions. Each thread carries the restrictions that it has
//! yet to pass, and whether there is more than one way to reach it, which is how an ambiguous token is noticed.

use fxhash::{FxBuildHasher, FxHashMap};
use indexmap::IndexSet;

use super::Analysis;
use super::analysis::is_repetition;
use crate::Grammar;
use crate::grammar::{CharClass, Lookahead, ProductionId, Symbol, SymbolId};

/// Where one token can end, given where it starts.
#[derive(Default)]
pub(crate) struct Scan {
    /// Rising offsets, each with whether the token has several parses up to there.
    pub ends: Vec<(u32, bool)>,
    /// The first byte that the token could not pass.
    pub reach: usize,
    /// Whether a reject production removed the longest reading.
    pub rejected: bool,
}

#[derive(Default)]
pub(crate) struct Scanner {
    /// 256 for each state: the next state and flags, or `UNKNOWN`.
    transitions: Vec<u32>,
    states: IndexSet<State, FxBuildHasher>,
    /// By symbol.
    starts: Vec<u32>,
    continuations: IndexSet<Continuation, FxBuildHasher>,
}

const UNKNOWN: u32 = u32::MAX;
const MAY_END: u32 = 1 << 31;
const STOPS: u32 = 1 << 30;
const GIVES_UP: u32 = 1 << 29;
/// Past this many states, the automaton is built afresh.
const STATE_LIMIT: usize = 50_000;

#[derive(Default, PartialEq, Eq, Hash)]
struct State {
    /// Each waits for a byte of a class, and is reached in one way or in more.
    waiting: Vec<(SymbolId, Thread, Ways)>,
    endings: Vec<Ending>,
    /// The bytes that may start a symbol that no automaton recognises.
    gives_up_on: CharClass,
}

#[derive(PartialEq, Eq, Hash)]
struct Ending {
    rejects: bool,
    unless: Vec<Lookahead>,
}

/// Counted up to two.
type Ways = u8;

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Thread {
    /// An index into `continuations`.
    next: usize,
    /// What remains of the restrictions on the symbols that it has left. Sorted.
    unless: Vec<Lookahead>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Continuation {
    End {
        rejects: bool,
    },
    Symbols {
        production: ProductionId,
        from: usize,
        then: usize,
    },
    /// Imposes the symbol's restrictions; a list may then go on.
    Leave {
        symbol: SymbolId,
        then: usize,
    },
}

impl Scanner {
    /// False if the text has a part that is not regular, such as a nested comment, so that the token must be parsed.
    pub fn scan(
        &mut self,
        grammar: (&Grammar, &Analysis),
        token: SymbolId,
        input: &[u8],
        start: usize,
        scan: &mut Scan,
    ) -> bool {
        let mut state = match self.starts.get(token.index()) {
            Some(&state) if state != UNKNOWN && self.states.len() < STATE_LIMIT => state as usize,
            _ => self.start(grammar, token),
        };
        scan.ends.clear();
        scan.rejected = false;
        for (offset, &byte) in input.iter().enumerate().skip(start) {
            let mut transition = self.transitions[state << 8 | usize::from(byte)];
            if transition >= GIVES_UP {
                if transition == UNKNOWN {
                    transition = self.add_transition(grammar, state, byte);
                }
                if transition & GIVES_UP != 0 {
                    return false;
                }
                if transition & MAY_END != 0 {
                    self.states[state].end(input, offset, scan);
                }
                if transition & STOPS != 0 {
                    scan.reach = offset;
                    return true;
                }
            }
            state = (transition & (GIVES_UP - 1)) as usize;
        }
        scan.reach = input.len();
        self.states[state].end(input, input.len(), scan);
        !self.states[state].gives_up_on.matches(input, input.len())
    }

    #[cold]
    fn start(&mut self, (grammar, analysis): (&Grammar, &Analysis), token: SymbolId) -> usize {
        if self.states.len() >= STATE_LIMIT {
            *self = Scanner::default();
        }
        let mut closure = Closure::new(grammar, analysis, &mut self.continuations);
        let end = closure.thread(Continuation::End { rejects: false }, Vec::new());
        closure.enter(token, end);
        for &production in grammar.productions_of(token).iter().filter(|&&id| grammar[id].attributes.reject) {
            let then = closure.thread(Continuation::End { rejects: true }, Vec::new()).next;
            closure.push(Continuation::Symbols { production, from: 0, then }, Vec::new());
        }
        let state = closure.finish();
        let state = self.intern(state);
        self.starts.resize(grammar.symbol_ids().len(), UNKNOWN);
        self.starts[token.index()] = state as u32;
        state
    }

    #[cold]
    fn add_transition(&mut self, (grammar, analysis): (&Grammar, &Analysis), from: usize, byte: u8) -> u32 {
        let state = &self.states[from];
        let forbids = |lookahead: &Lookahead| matches!(lookahead[..], [only] if only.contains(byte));
        let mut closure = Closure::new(grammar, analysis, &mut self.continuations);
        for (class, thread, ways) in &state.waiting {
            if analysis.first_bytes(*class).contains(byte) && !thread.unless.iter().any(forbids) {
                let threatening = thread.unless.iter().filter(|lookahead| lookahead[0].contains(byte));
                let unless: Vec<Lookahead> = threatening.map(|lookahead| lookahead[1..].to_vec()).collect();
                (0..*ways).for_each(|_| {
                    closure.push(Continuation::Leave { symbol: *class, then: thread.next }, unless.clone())
                });
            }
        }
        let next = closure.finish();
        let may_end = state.endings.iter().any(|ending| !ending.rejects && !ending.unless.iter().any(forbids));
        let flags =
            [(may_end, MAY_END), (state.gives_up_on.contains(byte), GIVES_UP), (next == State::default(), STOPS)];
        let flags: u32 = flags.iter().filter(|(holds, _)| *holds).map(|(_, flag)| flag).sum();
        let transition = self.intern(next) as u32 | flags;
        self.transitions[from << 8 | usize::from(byte)] = transition;
        transition
    }

    fn intern(&mut self, state: State) -> usize {
        let index = self.states.insert_full(state).0;
        self.transitions.resize(self.states.len() << 8, UNKNOWN);
        index
    }
}

impl Scan {
    /// Whether the token can end after this offset.
    #[inline]
    pub fn passes(&self, offset: usize) -> bool {
        self.ends.last().is_some_and(|&(end, _)| end as usize > offset)
    }
}

impl State {
    #[inline]
    fn end(&self, input: &[u8], offset: usize, scan: &mut Scan) {
        let mut ways = 0;
        for ending in self.endings.iter().filter(|ending| !crate::grammar::any_follows(&ending.unless, input, offset)) {
            if ending.rejects {
                scan.rejected = true;
                return;
            }
            ways += 1;
        }
        if ways > 0 {
            scan.rejected = false;
            scan.ends.push((offset as u32, ways > 1));
        }
    }
}

/// Runs threads up to where they need a byte.
struct Closure<'a> {
    grammar: &'a Grammar,
    analysis: &'a Analysis,
    continuations: &'a mut IndexSet<Continuation, FxBuildHasher>,
    running: Vec<Thread>,
    visits: FxHashMap<Thread, Ways>,
    waiting: Vec<(SymbolId, Thread)>,
    gives_up_on: CharClass,
}

impl<'a> Closure<'a> {
    fn new(
        grammar: &'a Grammar,
        analysis: &'a Analysis,
        continuations: &'a mut IndexSet<Continuation, FxBuildHasher>,
    ) -> Self {
        let (running, visits, waiting, gives_up_on) = Default::default();
        Closure { grammar, analysis, continuations, running, visits, waiting, gives_up_on }
    }

    fn thread(&mut self, continuation: Continuation, unless: Vec<Lookahead>) -> Thread {
        Thread { next: self.continuations.insert_full(continuation).0, unless }
    }

    fn push(&mut self, continuation: Continuation, unless: Vec<Lookahead>) {
        let thread = self.thread(continuation, unless);
        self.running.push(thread);
    }

    fn enter(&mut self, symbol: SymbolId, after: Thread) {
        if matches!(self.grammar[symbol], Symbol::Class(_)) {
            self.waiting.push((symbol, after));
        } else if self.analysis.is_irregular(symbol) {
            self.give_up(symbol);
        } else {
            let leave = self.thread(Continuation::Leave { symbol, then: after.next }, after.unless);
            self.start_productions(symbol, &leave);
        }
    }

    fn give_up(&mut self, symbol: SymbolId) {
        let anything = CharClass::range(0, CharClass::END);
        let first = if self.analysis.is_nullable(symbol) { anything } else { self.analysis.first_bytes(symbol) };
        self.gives_up_on = self.gives_up_on.union(first);
    }

    fn start_productions(&mut self, symbol: SymbolId, after: &Thread) {
        let grammar = self.grammar;
        for &production in grammar.productions_of(symbol) {
            if !grammar[production].attributes.reject && !is_repetition(grammar, &grammar[production]) {
                self.push(Continuation::Symbols { production, from: 0, then: after.next }, after.unless.clone());
            }
        }
    }

    fn finish(mut self) -> State {
        let mut ended = Vec::new();
        while let Some(thread) = self.running.pop() {
            let visits = self.visits.entry(thread.clone()).or_default();
            if *visits < 2 {
                *visits += 1;
                self.step(thread, &mut ended);
            }
        }
        ended.sort_unstable();
        self.waiting.sort_unstable();
        let waiting =
            self.waiting.chunk_by(PartialEq::eq).map(|same| (same[0].0, same[0].1.clone(), same.len().min(2) as Ways));
        let endings = ended.into_iter().map(|(rejects, unless)| Ending { rejects, unless }).collect();
        State { waiting: waiting.collect(), endings, gives_up_on: self.gives_up_on }
    }

    fn step(&mut self, Thread { next, mut unless }: Thread, ended: &mut Vec<(bool, Vec<Lookahead>)>) {
        let grammar = self.grammar;
        match self.continuations[next] {
            Continuation::End { rejects } => ended.push((rejects, unless)),
            Continuation::Symbols { production, from, then } => match grammar[production].symbols[from..] {
                [] => self.running.push(Thread { next: then, unless }),
                [list] if is_repetition(grammar, &grammar[production]) => {
                    self.start_productions(list, &Thread { next: then, unless });
                }
                [symbol, ..] if self.analysis.has_rejects(symbol) => self.give_up(symbol),
                [symbol, ..] => {
                    let after = self.thread(Continuation::Symbols { production, from: from + 1, then }, unless);
                    self.enter(symbol, after);
                }
            },
            Continuation::Leave { symbol, then } => {
                unless.extend_from_slice(grammar.restrictions_of(symbol));
                unless.sort_unstable();
                unless.dedup();
                for &production in grammar.productions_of(symbol) {
                    if is_repetition(grammar, &grammar[production]) {
                        self.push(Continuation::Symbols { production, from: 1, then: next }, unless.clone());
                    }
                }
                self.running.push(Thread { next: then, unless });
            }
        }
    }
}
