//! Which term variables are bound, at the point of a definition that lowering has reached.

use fxhash::FxBuildHasher;
use indexmap::IndexMap;
use stratego_base::Span;
use stratego_core::Var;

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

#[derive(Default)]
pub(super) struct Flow {
    /// By variable; `None` once its scope has ended.
    bindings: Vec<Option<Binding>>,
    /// Each change, with the binding before it.
    trail: Vec<(Var, Binding)>,
    /// Whether this point cannot be reached, as the path to it has failed or ended the program.
    pub dead: bool,
}

/// A point to compare with, or to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    trail: usize,
    dead: bool,
}

/// The alternatives of a choice that have been lowered so far.
pub(super) struct Alternatives {
    start: Mark,
    live: usize,
    changed: IndexMap<Var, Tally, FxBuildHasher>,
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
    pub fn new_var(&mut self) -> Var {
        self.bindings.push(Some(Binding::Unbound));
        Var(self.bindings.len() as u32 - 1)
    }

    pub fn forget(&mut self, var: Var) {
        self.bindings[var.0 as usize] = None;
    }

    pub fn binding(&self, var: Var) -> Binding {
        self.bindings[var.0 as usize].unwrap_or_default()
    }

    pub fn set(&mut self, var: Var, binding: Binding) {
        if let Some(present) = &mut self.bindings[var.0 as usize] {
            self.trail.push((var, std::mem::replace(present, binding)));
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), dead: self.dead }
    }

    /// The variables still in scope that were unbound at `mark` and may be bound now, with where.
    pub fn bound_since(&self, mark: Mark) -> impl Iterator<Item = (Var, Span)> + '_ {
        self.trail.iter().skip(mark.trail).filter_map(|&(var, before)| match (before, self.binding(var)) {
            (Binding::Unbound, Binding::Maybe(at) | Binding::Bound(at)) => Some((var, at)),
            _ => None,
        })
    }

    /// Ends a strategy that may run at any time or never: its failure says nothing about what follows.
    pub fn revive(&mut self, mark: Mark) {
        self.dead = mark.dead;
    }

    pub fn alternatives(&mut self) -> Alternatives {
        let start = self.mark();
        self.dead = false;
        Alternatives { start, live: 0, changed: IndexMap::default() }
    }

    /// Notes what the alternative just lowered has bound, and goes back to the start of the choice.
    pub fn end_alternative(&mut self, choice: &mut Alternatives) {
        let mut ends: IndexMap<Var, Binding, FxBuildHasher> = IndexMap::default();
        for (var, before) in self.trail.drain(choice.start.trail..).rev() {
            if let Some(present) = &mut self.bindings[var.0 as usize] {
                ends.entry(var).or_insert(std::mem::replace(present, before));
            }
        }
        let is_crowded = ends.len() > MAX_UNDONE;
        for (var, end) in ends.into_iter().rev() {
            if is_crowded && !matches!(end, Binding::Bound(_)) {
                self.bindings[var.0 as usize] = Some(end);
                continue;
            }
            let (Binding::Undone(at) | Binding::Maybe(at) | Binding::Bound(at)) = end else { continue };
            let tally = choice.changed.entry(var).or_insert(Tally { sure: 0, otherwise: Binding::Undone(at) });
            if !self.dead && !matches!(end, Binding::Undone(_)) {
                tally.sure += usize::from(matches!(end, Binding::Bound(_)));
                if !matches!(tally.otherwise, Binding::Maybe(_)) {
                    tally.otherwise = Binding::Maybe(at);
                }
            }
        }
        choice.live += usize::from(!self.dead);
        self.dead = false;
    }

    /// Ends the last alternative, and goes on with what holds whichever of them succeeded.
    pub fn join(&mut self, mut choice: Alternatives) {
        self.end_alternative(&mut choice);
        self.dead = choice.start.dead || choice.live == 0;
        for (var, tally) in choice.changed {
            match (tally.otherwise, self.binding(var)) {
                (Binding::Maybe(at), _) if tally.sure == choice.live => self.set(var, Binding::Bound(at)),
                (Binding::Undone(_), Binding::Maybe(_)) => {}
                (otherwise, _) => self.set(var, otherwise),
            }
        }
    }
}
