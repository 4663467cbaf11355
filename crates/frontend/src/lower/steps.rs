//! Putting core strategies together.

use stratego_core::{Strategy, Var};
use stratego_syntax::tree::Name;

/// A sequence in the making, with the temporary variables that carry values from one step to a later one.
#[derive(Default)]
pub(crate) struct Steps {
    pub(super) temporaries: Vec<Var>,
    steps: Vec<Strategy>,
    /// The variables of a build, which are read only once all its wraps have run.
    pub(super) reads: Vec<(Var, Name)>,
}

/// Longer sequences stay nested unless they come first, so that deep nesting does not cost quadratic time.
const MAX_SPLICED: usize = 64;

impl Steps {
    pub fn push(&mut self, step: Strategy) {
        match step {
            Strategy::Id => {}
            Strategy::Seq(steps) if self.steps.is_empty() => self.steps = steps,
            Strategy::Seq(steps) if steps.len() <= MAX_SPLICED => self.steps.extend(steps),
            step => self.steps.push(step),
        }
    }

    /// The steps, and then `last` within the scope of the temporaries.
    pub fn before(mut self, last: Strategy) -> Strategy {
        self.push(last);
        let body = match self.steps.len() {
            0 | 1 => self.steps.pop().unwrap_or(Strategy::Id),
            _ => Strategy::Seq(self.steps),
        };
        scoped(self.temporaries, body)
    }

    pub fn finish(self) -> Strategy {
        self.before(Strategy::Id)
    }
}

pub(crate) fn sequence(parts: impl IntoIterator<Item = Strategy>) -> Strategy {
    let mut steps = Steps::default();
    parts.into_iter().for_each(|part| steps.push(part));
    steps.finish()
}

pub(crate) fn scoped(variables: Vec<Var>, body: Strategy) -> Strategy {
    match body {
        _ if variables.is_empty() => body,
        Strategy::Scope(mut inner, body) => {
            inner.extend(variables);
            Strategy::Scope(inner, body)
        }
        _ => Strategy::Scope(variables, Box::new(body)),
    }
}

/// `where(s1; s2; ...)`
pub(crate) fn keeping_subject(parts: impl IntoIterator<Item = Strategy>) -> Strategy {
    Strategy::Where(Box::new(sequence(parts)))
}
