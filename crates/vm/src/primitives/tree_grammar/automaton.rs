//! Checking a term against a regular tree grammar, with a bottom-up tree automaton.
//!
//! Each nonterminal is a state, and so is each application nested in an alternative. Under
//!
//! ```text
//! Exp -> Var | Neg(Exp)    Var -> Id(<string>)
//! ```
//!
//! `"x"` has the states `{<string>}`. `Id("x")` has `{Var}` by the last production, and `{Var, Exp}` once the injection
//! is followed. `Neg(Id("x"))` has `{Exp}`. A term fits if its root has the state of a start symbol.
//!
//! A node with no state at all is a misfit. It then counts as fitting anywhere, so that its ancestors are not blamed
//! for it. The automaton is made deterministic on demand: each set of states gets a number, and each step from a
//! constructor and the sets of its children to a set is worked out once.

use std::collections::BTreeSet;
use std::fmt;

use fxhash::{FxBuildHasher, FxHashMap};
use indexmap::IndexSet;
use stratego_term::{Term, View, abbreviated};

/// How much of a term a message shows.
const SHOWN: usize = 100;

#[derive(Default)]
pub(super) struct Automaton {
    /// For each state, its nonterminal, or the nested alternative that it stands for.
    states: IndexSet<Term, FxBuildHasher>,
    /// For each state, those that it is injected into.
    injections: FxHashMap<State, Vec<State>>,
    transitions: FxHashMap<Label, Vec<Transition>>,
    starts: Vec<State>,
    /// Sorted sets of states. The first is the empty one, [`MISFIT`].
    sets: IndexSet<Vec<State>, FxBuildHasher>,
    steps: FxHashMap<(Label, Vec<StateSet>), StateSet>,
}

/// A part of a grammar that is not what its place calls for.
pub(super) struct Malformed {
    expected: &'static str,
    found: Term,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct State(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct StateSet(usize);

const MISFIT: StateSet = StateSet(0);

/// What the automaton sees of a node. A list is made of `Cons` and `Nil`, and a tuple's name is empty.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Label {
    Constructor(Box<str>, usize),
    String,
    Int,
    /// A real number or a handle, which no grammar describes.
    Other,
}

struct Transition {
    children: Vec<State>,
    result: State,
}

impl Automaton {
    /// `starts` is a list of nonterminals.
    pub fn new(grammar: Term, starts: Term) -> Result<Automaton, Malformed> {
        let mut automaton = Automaton::default();
        automaton.sets.insert(Vec::new());
        let productions = grammar.as_named("RTG").and_then(|[_, rules]| rules.as_named::<1>("ProdRules")?[0].to_vec());
        for production in productions.ok_or(malformed("a regular tree grammar", grammar))? {
            let parts = production.as_named("ProdRule").and_then(|[name, list]| Some((name, list.to_vec()?)));
            let (nonterminal, alternatives) = parts.ok_or(malformed("a `ProdRule`", production))?;
            let result = automaton.state(nonterminal);
            alternatives.into_iter().try_for_each(|alternative| automaton.add_alternative(result, alternative))?;
        }
        let starts = starts.elements().ok_or(malformed("a list of start symbols", starts))?;
        automaton.starts = starts.map(|start| automaton.state(start)).collect();
        Ok(automaton)
    }

    /// A message for each misfit, from left to right. A shared subterm is checked, and reported, once.
    pub fn misfits(&mut self, root: Term) -> Vec<String> {
        let mut messages = Vec::new();
        let mut done: FxHashMap<u64, StateSet> = FxHashMap::default();
        let mut waiting = vec![root];
        while let Some(&term) = waiting.last() {
            let (label, children) = decompose(term);
            let height = waiting.len();
            waiting.extend(children.iter().rev().filter(|child| !done.contains_key(&child.identity())));
            if waiting.len() > height {
                continue;
            }
            waiting.pop();
            let children: Vec<StateSet> = children.iter().map(|child| done[&child.identity()]).collect();
            let set = self.step(&label, &children);
            if done.insert(term.identity(), set).is_none() && set == MISFIT {
                messages.push(format!("{}: {}", self.explain(&label, &children), abbreviated(term, SHOWN)));
            }
        }
        let set = done[&root.identity()];
        if !self.starts.iter().any(|&start| self.admits(set, start)) && set != MISFIT {
            let (found, wanted) = (self.names(&self.sets[set.0]), self.names(&self.starts));
            messages.push(format!("the whole term is {found}, and should be {wanted}: {}", abbreviated(root, SHOWN)));
        }
        messages
    }

    fn state(&mut self, nonterminal: Term) -> State {
        let (index, is_new) = self.states.insert_full(nonterminal);
        let state = State(index);
        let built_in = [("String", Label::String), ("Int", Label::Int)];
        if is_new
            && let Some((_, label)) = built_in.into_iter().find(|(name, _)| nonterminal.as_named::<0>(name).is_some())
        {
            self.transitions.entry(label).or_default().push(Transition { children: Vec::new(), result: state });
        }
        state
    }

    fn add_alternative(&mut self, result: State, alternative: Term) -> Result<(), Malformed> {
        let mut waiting = vec![(result, alternative)];
        while let Some((result, alternative)) = waiting.pop() {
            if let Some([nonterminal]) = alternative.as_named("Ref") {
                let injected = self.state(nonterminal);
                self.injections.entry(injected).or_default().push(result);
                continue;
            }
            let parts = alternative.as_named("Appl").and_then(|[terminal, list]| Some((terminal, list.to_vec()?)));
            let (terminal, arguments) = parts.ok_or(malformed("`Ref` or `Appl`", alternative))?;
            let label = terminal_label(terminal, arguments.len()).ok_or(malformed("a terminal", terminal))?;
            let child_state = |argument: Term| match argument.as_named("Ref") {
                Some([nonterminal]) => self.state(nonterminal),
                None => {
                    let is_new = !self.states.contains(&argument);
                    let state = self.state(argument);
                    waiting.extend(is_new.then_some((state, argument)));
                    state
                }
            };
            let children = arguments.into_iter().map(child_state).collect();
            self.transitions.entry(label).or_default().push(Transition { children, result });
        }
        Ok(())
    }

    fn step(&mut self, label: &Label, children: &[StateSet]) -> StateSet {
        let key = (label.clone(), children.to_vec());
        if let Some(&known) = self.steps.get(&key) {
            return known;
        }
        let applies = |transition: &&Transition| {
            children.iter().zip(&transition.children).all(|(&set, &state)| set == MISFIT || self.admits(set, state))
        };
        let transitions = self.transitions.get(label).into_iter().flatten();
        let mut waiting: Vec<State> = transitions.filter(applies).map(|transition| transition.result).collect();
        let mut states = BTreeSet::new();
        while let Some(state) = waiting.pop() {
            if states.insert(state) {
                waiting.extend(self.injections.get(&state).into_iter().flatten());
            }
        }
        let set = StateSet(self.sets.insert_full(states.into_iter().collect()).0);
        self.steps.insert(key, set);
        set
    }

    fn admits(&self, set: StateSet, state: State) -> bool {
        self.sets[set.0].binary_search(&state).is_ok()
    }

    fn explain(&self, label: &Label, children: &[StateSet]) -> String {
        match label {
            Label::Constructor(..) if self.transitions.contains_key(label) => {
                let describe = |set: &StateSet| match *set {
                    MISFIT => "anything".into(),
                    set => self.names(&self.sets[set.0]),
                };
                let arguments: Vec<String> = children.iter().map(describe).collect();
                format!("no production for {label} takes the arguments ({})", arguments.join(", "))
            }
            _ => format!("no production has {label}"),
        }
    }

    fn names(&self, states: &[State]) -> String {
        let name = |state: &State| {
            let nonterminal = self.states[state.0];
            match nonterminal.as_named("Nonterm") {
                Some([name]) if let Some(name) = name.as_str() => name.to_owned(),
                _ if nonterminal.as_named::<0>("String").is_some() => "<string>".into(),
                _ if nonterminal.as_named::<0>("Int").is_some() => "<int>".into(),
                _ => abbreviated(nonterminal, SHOWN).to_string(),
            }
        };
        states.iter().map(name).collect::<Vec<_>>().join(" or ")
    }
}

fn decompose(term: Term) -> (Label, Vec<Term>) {
    let (name, children) = match (term.view(), term.as_cons()) {
        (_, Some((head, tail))) => ("Cons", vec![head, tail]),
        (View::List(_), None) => ("Nil", Vec::new()),
        (View::Appl(symbol, arguments), _) => (symbol.name(), arguments.to_vec()),
        (View::String(_), _) => return (Label::String, Vec::new()),
        (View::Int(_), _) => return (Label::Int, Vec::new()),
        (View::Real(_) | View::Opaque, _) => return (Label::Other, Vec::new()),
    };
    (Label::Constructor(name.into(), children.len()), children)
}

fn terminal_label(terminal: Term, arity: usize) -> Option<Label> {
    let (symbol, arguments) = terminal.as_appl()?;
    let name = match (symbol.name(), arguments) {
        ("Term", [name]) => name.as_str()?,
        ("TupleTerm", [_]) => "",
        (special @ ("NilTerm" | "ConsTerm" | "ConcTerm" | "SomeTerm" | "NoneTerm"), []) => {
            special.strip_suffix("Term")?
        }
        _ => return None,
    };
    Some(Label::Constructor(name.into(), arity))
}

fn malformed(expected: &'static str, found: Term) -> Malformed {
    Malformed { expected, found }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Label::Constructor(name, arity) if name.is_empty() => write!(f, "a tuple of {arity}"),
            Label::Constructor(name, arity) => write!(f, "`{name}/{arity}`"),
            Label::String => f.write_str("a string"),
            Label::Int => f.write_str("an integer"),
            Label::Other => f.write_str("a term of this kind"),
        }
    }
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "rtg-format-check: expected {}, but found {}", self.expected, abbreviated(self.found, SHOWN))
    }
}
