//! Putting core strategies together.

use stratego_core::{Build, Callee, Constructor, Literal, Name, Pattern, Position, Strategy, Var};

/// A sequence in the making, with the temporary variables that carry values from one step to a later one.
#[derive(Default)]
pub(crate) struct Steps {
    pub temporaries: Vec<Var>,
    steps: Vec<Strategy>,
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

pub(crate) fn parameterless(callee: Callee, at: Position) -> Strategy {
    Strategy::Call { callee, strategies: Vec::new(), terms: Vec::new(), at }
}

pub(crate) fn constructor(name: impl Into<Name>) -> Constructor {
    Constructor { name: name.into(), quoted: false }
}

pub(crate) fn tuple() -> Constructor {
    constructor("")
}

pub(crate) fn string(text: &Name) -> Build {
    Build::Literal(Literal::String(text.clone()))
}

/// What `C(..)` stands for. A few constructors are another way to write a string or a list.
pub(crate) enum Application {
    String,
    /// `Nil()` or `Cons(head, tail)`: the last child, if there is one, is the tail.
    List,
    Conc,
    Plain,
}

impl Application {
    pub fn of(constructor: &Constructor, arity: usize) -> Application {
        match (constructor.quoted, &*constructor.name, arity) {
            (true, _, 0) => Application::String,
            (false, "Nil", 0) | (false, "Cons", 2) => Application::List,
            (false, "Conc", 2) => Application::Conc,
            _ => Application::Plain,
        }
    }
}

/// `C(s1, .., sn)`
pub(crate) fn congruence(constructor: Constructor, mut children: Vec<Strategy>, at: Position) -> Strategy {
    match Application::of(&constructor, children.len()) {
        Application::String => Strategy::Match(Pattern::Literal(Literal::String(constructor.name)), at),
        Application::List => {
            let tail = children.pop().map(Box::new);
            Strategy::ListCongruence(children, tail, at)
        }
        Application::Conc | Application::Plain => Strategy::Congruence(constructor, children, at),
    }
}
