//! Which term variables are bound at one point of a definition: a forward data-flow analysis.
//!
//! Changes go on a trail, so that each alternative of a choice starts from the state before it. In
//! `(?F(x, y) <+ ?G(x) <+ ?H(z); fail); s`, at `s` the variable `x` is `Bound`, `y` is `Maybe` and `z` is `Undone`.

use fxhash::FxBuildHasher;
use indexmap::IndexMap;
use stratego_base::Span;

use crate::resolve::tree::VarId;

/// The spans are those of a match that binds the variable.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Binding {
    #[default]
    Unbound,
    /// Bound only on paths that go on to fail. Stratego/XT keeps such bindings, so it accepts a use.
    Undone(Span),
    Maybe(Span),
    /// Also if a strategy argument binds it, as whoever wrote `fetch(?x)` expects.
    Bound(Span),
}

pub(super) struct Flow {
    /// By variable; `None` outside its scope.
    bindings: Vec<Option<Binding>>,
    /// By variable: a match whose binding a failure has undone.
    undone_at: Vec<Option<Span>>,
    /// Each change, with the binding before it.
    trail: Vec<(VarId, Binding)>,
    /// Whether this point cannot be reached, as the path to it has failed or ended the program.
    pub is_dead: bool,
}

/// A point to compare with, or to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    trail: usize,
    is_dead: bool,
}

/// The alternatives of a choice that have been checked so far.
pub(super) struct Alternatives {
    start: Mark,
    live: usize,
    changed: IndexMap<VarId, Tally, FxBuildHasher>,
}

struct Tally {
    /// The live alternatives that are sure to bind the variable.
    sure: usize,
    /// The best that any alternative does for it, short of `Bound`.
    otherwise: Binding,
}

/// If an alternative changes more variables, the doubtful ones stay doubtful in the other alternatives too. That can
/// only turn an error into a warning, and it keeps deeply nested choices from costing quadratic time.
const MAX_UNDONE: usize = 100;

impl Flow {
    pub fn new(variables: usize) -> Flow {
        Flow { bindings: vec![None; variables], undone_at: vec![None; variables], trail: Vec::new(), is_dead: false }
    }

    pub fn enter(&mut self, var: VarId) {
        self.bindings[var.index()] = Some(Binding::Unbound);
    }

    pub fn leave(&mut self, var: VarId) {
        self.bindings[var.index()] = None;
    }

    pub fn is_in_scope(&self, var: VarId) -> bool {
        self.bindings[var.index()].is_some()
    }

    pub fn undone_at(&self, var: VarId) -> Option<Span> {
        self.undone_at[var.index()]
    }

    pub fn binding(&self, var: VarId) -> Binding {
        self.bindings[var.index()].unwrap_or_default()
    }

    pub fn set(&mut self, var: VarId, binding: Binding) {
        if let Binding::Undone(at) = binding {
            self.undone_at[var.index()] = Some(at);
        }
        if let Some(present) = &mut self.bindings[var.index()] {
            self.trail.push((var, std::mem::replace(present, binding)));
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), is_dead: self.is_dead }
    }

    /// The variables still in scope that were unbound at `mark` and may be bound now, with where.
    pub fn bound_since(&self, mark: Mark) -> impl Iterator<Item = (VarId, Span)> + '_ {
        self.trail.iter().skip(mark.trail).filter_map(|&(var, before)| match (before, self.binding(var)) {
            (Binding::Unbound, Binding::Maybe(at) | Binding::Bound(at)) => Some((var, at)),
            _ => None,
        })
    }

    pub fn alternatives(&mut self) -> Alternatives {
        let start = self.mark();
        self.is_dead = false;
        Alternatives { start, live: 0, changed: IndexMap::default() }
    }

    /// Notes what the alternative just checked has bound, and goes back to the start of the choice.
    pub fn end_alternative(&mut self, choice: &mut Alternatives) {
        let mut ends: IndexMap<VarId, Binding, FxBuildHasher> = IndexMap::default();
        for (var, before) in self.trail.drain(choice.start.trail..).rev() {
            if let Some(present) = &mut self.bindings[var.index()] {
                ends.entry(var).or_insert(std::mem::replace(present, before));
            }
        }
        let is_crowded = ends.len() > MAX_UNDONE;
        for (var, end) in ends.into_iter().rev() {
            if is_crowded && !matches!(end, Binding::Bound(_)) {
                self.bindings[var.index()] = Some(end);
                continue;
            }
            let (Binding::Undone(at) | Binding::Maybe(at) | Binding::Bound(at)) = end else { continue };
            let tally = choice.changed.entry(var).or_insert(Tally { sure: 0, otherwise: Binding::Undone(at) });
            if !self.is_dead && !matches!(end, Binding::Undone(_)) {
                tally.sure += usize::from(matches!(end, Binding::Bound(_)));
                if !matches!(tally.otherwise, Binding::Maybe(_)) {
                    tally.otherwise = Binding::Maybe(at);
                }
            }
        }
        choice.live += usize::from(!self.is_dead);
        self.is_dead = false;
    }

    /// Ends the last alternative, and goes on with what holds whichever of them succeeded.
    pub fn join(&mut self, mut choice: Alternatives) {
        self.end_alternative(&mut choice);
        self.is_dead = choice.start.is_dead || choice.live == 0;
        for (var, tally) in choice.changed {
            match (tally.otherwise, self.binding(var)) {
                (Binding::Maybe(at), _) if tally.sure == choice.live => self.set(var, Binding::Bound(at)),
                (Binding::Undone(_), Binding::Maybe(_)) => {}
                (otherwise, _) => self.set(var, otherwise),
            }
        }
    }
}
