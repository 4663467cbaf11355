//! Spoofax's `.spt` tests: fragments of a language, with what should happen when they are parsed or transformed.
//!
//! ```text
//! language Calc
//! test products bind tighter [[ 1 + 2 * 3 ]] parse to Add(_, Mul(_, _))
//! test folds [[ 1 + [[2 * 3]] ]] run fold on #1 to [[ 6 ]]
//! ```

mod judge;
mod reader;
mod terms;

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

pub use judge::Judge;
pub use reader::read;

pub struct Test {
    pub description: String,
    line: usize,
    suite: Arc<Suite>,
    /// The error says why the test cannot be read.
    body: Result<Body, String>,
}

/// Why a test did not pass.
pub enum Miss {
    Failed(String),
    /// It needs something that is not supported.
    Skipped(String),
}

impl From<String> for Miss {
    fn from(explanation: String) -> Miss {
        Miss::Failed(explanation)
    }
}

/// What holds for all the tests of a file.
#[derive(Default)]
struct Suite {
    path: PathBuf,
    language: Option<String>,
    start_symbol: Option<String>,
    /// The text before and after each fragment.
    fixture: Option<(String, String)>,
}

struct Body {
    fragment: Fragment,
    expectations: Vec<Expectation>,
}

/// A text without its markers.
#[derive(Default)]
struct Fragment {
    text: String,
    selections: Vec<Range<usize>>,
}

enum Expectation {
    ParseSucceeds,
    ParseFails,
    ParseAmbiguous,
    ParseTo(Expected),
    Apply {
        callee: Callee,
        selection: Option<usize>,
        outcome: Outcome,
    },
    /// It needs what is named here.
    Unsupported(&'static str),
}

enum Callee {
    Strategy { name: String, arguments: Vec<Argument> },
    Action(String),
}

enum Argument {
    /// As ATerm text.
    Term(String),
    /// Counted from 1.
    Selection(usize),
}

enum Outcome {
    Succeeds,
    Fails,
    Gives(Expected),
}

enum Expected {
    /// As ATerm text, with [`terms::WILDCARD`] for `_`.
    Pattern(String),
    Fragment {
        language: Option<String>,
        text: String,
    },
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} ({}:{})", self.description, self.suite.path.display(), self.line)
    }
}
