//! The types of the variables at one point of a definition, with a trail by which a branch can be undone.

use fxhash::FxBuildHasher;
use indexmap::IndexMap;

use super::subtyping::Subtyping;
use crate::interface::Type;
use crate::resolve::tree::VarId;

#[derive(Clone, PartialEq)]
pub(super) enum State {
    /// No match or scope has named the variable yet.
    Unknown,
    /// A scope has named it, and no match has.
    Unbound,
    Bound(Type),
    /// Not a variable, but the subject of a `TP` strategy, with the type that a pattern has shown it to have.
    Subject(Option<Type>),
}

#[derive(Default)]
pub(super) struct Variables {
    /// The variables by [`VarId`], and then the subjects by the number in [`Type::Preserved`].
    states: Vec<State>,
    trail: Vec<(usize, State)>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

/// The states that one branch left, where it changed them.
#[derive(Default)]
pub(super) struct Changes(IndexMap<usize, State, FxBuildHasher>);

impl Variables {
    pub fn new(count: usize) -> Variables {
        Variables { states: vec![State::Unknown; count], trail: Vec::new() }
    }

    pub fn get(&self, variable: VarId) -> &State {
        &self.states[variable.index()]
    }

    pub fn set(&mut self, variable: VarId, state: State) {
        self.write(variable.index(), state);
    }

    pub fn new_subject(&mut self) -> u32 {
        self.states.push(State::Subject(None));
        self.states.len() as u32 - 1
    }

    pub fn fixed(&self, subject: u32) -> Option<&Type> {
        match self.states.get(subject as usize) {
            Some(State::Subject(fixed)) => fixed.as_ref(),
            _ => None,
        }
    }

    pub fn fix(&mut self, subject: u32, to: Type) {
        self.write(subject as usize, State::Subject(Some(to)));
    }

    fn write(&mut self, index: usize, state: State) {
        let earlier = std::mem::replace(&mut self.states[index], state);
        self.trail.push((index, earlier));
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    pub fn undo(&mut self, mark: Mark) -> Changes {
        let mut changes = Changes::default();
        for (index, earlier) in self.trail.drain(mark.0..).rev() {
            changes.0.entry(index).or_insert(std::mem::replace(&mut self.states[index], earlier));
        }
        changes
    }

    /// Goes on after one of the branches, each of which has been undone.
    pub fn merge(&mut self, branches: Vec<Changes>, subtyping: &Subtyping) {
        let count = branches.len();
        let mut merged: IndexMap<usize, (State, usize), FxBuildHasher> = IndexMap::default();
        for (index, state) in branches.into_iter().flat_map(|changes| changes.0) {
            let (so_far, changed_in) = merged.entry(index).or_insert((state.clone(), 0));
            (*so_far, *changed_in) = (so_far.join(&state, subtyping), *changed_in + 1);
        }
        for (index, (state, changed_in)) in merged {
            let state = if changed_in < count { state.join(&self.states[index], subtyping) } else { state };
            if state != self.states[index] {
                self.write(index, state);
            }
        }
    }
}

impl State {
    /// A variable that only one branch binds has the type from there, if it has a value at all.
    fn join(&self, other: &State, subtyping: &Subtyping) -> State {
        use State::*;
        match (self, other) {
            _ if self == other => self.clone(),
            (Bound(left), Bound(right)) => Bound(subtyping.join(left, right).unwrap_or(Type::Dynamic)),
            (Subject(_), _) | (_, Subject(_)) => Subject(None),
            (Bound(only), _) | (_, Bound(only)) => Bound(only.clone()),
            _ => Unbound,
        }
    }
}
