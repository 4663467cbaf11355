//! The bound/unbound analysis of Stratego/XT, and the variables in which it can find the value of a failed attempt.

use stratego_core::Var;

use crate::tables::{Map, Set};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Unbound,
    MaybeBound,
    Bound,
}

#[derive(Default)]
pub(super) struct Flow {
    /// Those in scope. Term parameters are not here: they are always bound.
    variables: Map<Var, Variable>,
    /// The variables, of scopes that have ended, in which the value of a failed attempt may be found.
    pub(super) observable: Set<Var>,
    /// Each change of a state, with the state before it.
    trail: Vec<(Var, State)>,
    depth: Depth,
    /// Whether every path to this point has failed.
    is_dead: bool,
}

/// How many strategy arguments and local definitions enclose a point.
#[derive(Clone, Copy, Default)]
struct Depth {
    arguments: u32,
    /// Without the arguments of congruences, which run once and in their place.
    closures: u32,
}

struct Variable {
    state: State,
    declared_at: Depth,
    /// Whether a failure that was caught, somewhere before this point, may have left a value in it.
    may_hold_leftover: bool,
    /// Whether it is maybe bound in a closure, which can run after code that comes later in the text.
    is_used_later: bool,
    is_observed: bool,
}

/// A point to go back to.
pub(super) struct Checkpoint {
    trail: usize,
    is_dead: bool,
}

pub(super) struct Choice {
    start: Checkpoint,
    /// The number of alternatives so far that can succeed.
    live: usize,
    /// For each variable that an alternative has changed, how many live ones certainly bind it.
    binders: Map<Var, usize>,
}

impl Flow {
    pub(super) fn declare(&mut self, var: Var) {
        let variable = Variable {
            state: State::Unbound,
            declared_at: self.depth,
            may_hold_leftover: false,
            is_used_later: false,
            is_observed: false,
        };
        self.variables.insert(var, variable);
    }

    pub(super) fn end_scope_of(&mut self, var: Var) {
        let is_observable = |it: Variable| it.is_observed || (it.is_used_later && it.may_hold_leftover);
        if self.variables.remove(&var).is_some_and(is_observable) {
            self.observable.insert(var);
        }
    }

    /// Notes an occurrence in a build, and gives its class.
    pub(super) fn read(&mut self, var: Var) -> State {
        let Some(variable) = self.variables.get_mut(&var) else { return State::Bound };
        let is_in_argument = self.depth.arguments > variable.declared_at.arguments;
        let state = if variable.state == State::Unbound && is_in_argument { State::MaybeBound } else { variable.state };
        if state == State::MaybeBound {
            variable.is_observed |= variable.may_hold_leftover;
            variable.is_used_later |= self.depth.closures > variable.declared_at.closures;
        }
        state
    }

    /// Notes an occurrence in a match, and gives its class.
    pub(super) fn bind(&mut self, var: Var) -> State {
        let state = self.read(var);
        if state != State::Bound {
            self.set(var, State::Bound);
        }
        state
    }

    pub(super) fn fail(&mut self) {
        self.is_dead = true;
    }

    pub(super) fn begin_choice(&mut self) -> Choice {
        Choice { start: self.checkpoint(), live: 0, binders: Map::default() }
    }

    pub(super) fn end_guard(&mut self, choice: &Choice) {
        self.catch_failure(&choice.start);
    }

    /// Goes back to the states before the choice.
    pub(super) fn end_alternative(&mut self, choice: &mut Choice) {
        let is_live = !self.is_dead;
        choice.live += usize::from(is_live);
        for (var, state) in self.roll_back(&choice.start) {
            *choice.binders.entry(var).or_default() += usize::from(is_live && state == State::Bound);
        }
    }

    /// Stratego/XT counts alternatives that cannot succeed too, and so says "maybe" more often. That means the same,
    /// as such a variable does hold a value, and "bound" spares it the reference.
    pub(super) fn end_choice(&mut self, choice: Choice) {
        self.is_dead = choice.live == 0;
        for (var, binders) in choice.binders {
            self.set(var, if binders == choice.live { State::Bound } else { State::MaybeBound });
        }
    }

    pub(super) fn begin_argument(&mut self) {
        self.depth.arguments += 1;
    }

    pub(super) fn end_argument(&mut self) {
        self.depth.arguments -= 1;
    }

    /// A closure may run any number of times, and whoever runs it may catch a failure.
    pub(super) fn begin_closure(&mut self) -> Checkpoint {
        self.begin_argument();
        self.depth.closures += 1;
        self.checkpoint()
    }

    pub(super) fn end_closure(&mut self, start: Checkpoint) {
        self.end_argument();
        self.depth.closures -= 1;
        self.catch_failure(&start);
        for var in self.roll_back(&start).into_keys() {
            self.set(var, State::MaybeBound);
        }
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint { trail: self.trail.len(), is_dead: self.is_dead }
    }

    fn set(&mut self, var: Var, state: State) {
        if let Some(variable) = self.variables.get_mut(&var) {
            self.trail.push((var, std::mem::replace(&mut variable.state, state)));
        }
    }

    /// Notes that the code since the checkpoint may fail, and the program go on.
    fn catch_failure(&mut self, start: &Checkpoint) {
        for (var, _) in &self.trail[start.trail..] {
            self.variables.entry(*var).and_modify(|variable| variable.may_hold_leftover = true);
        }
    }

    /// Gives the variables still in scope that had changed, with their last states.
    fn roll_back(&mut self, start: &Checkpoint) -> Map<Var, State> {
        self.is_dead = start.is_dead;
        let mut changed = Map::default();
        for (var, before) in self.trail.drain(start.trail..).rev() {
            if let Some(variable) = self.variables.get_mut(&var) {
                changed.entry(var).or_insert(std::mem::replace(&mut variable.state, before));
            }
        }
        changed
    }
}
