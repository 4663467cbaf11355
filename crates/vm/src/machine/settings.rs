//! What the owner of a machine decides.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use stratego_term::Term;

use crate::{Context, Outcome, Reporter};

#[derive(Clone, Default)]
pub struct Settings {
    pub limits: Limits,
    /// Makes it an error to call a primitive that reaches files, processes or the environment.
    pub sandbox: bool,
    /// These come before built-in primitives of the same name.
    pub natives: Vec<Native>,
    /// Setting this ends the run soon after, and clears it.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Takes the findings of `report-error` and its kin. Without it they are written to standard error, for people.
    pub reporter: Option<Arc<Reporter>>,
    /// For tests: collects at every safe point, as long as the heap and the stack are small.
    pub collect_always: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Bytes of terms, tables and stacks.
    pub memory: Option<usize>,
    /// Calls in progress. Inlined calls and tail calls do not count.
    pub depth: usize,
    /// Calls made and children visited in one run, and the work of long primitives.
    pub steps: Option<u64>,
    /// Bytes written to standard output, and likewise to standard error.
    pub output: Option<usize>,
}

pub type NativeFunction = dyn Fn(&mut Context, &[Term]) -> Outcome + Send + Sync;

/// A primitive supplied by an embedder.
#[derive(Clone)]
pub struct Native {
    pub name: String,
    pub arity: usize,
    pub function: Arc<NativeFunction>,
}

impl Limits {
    pub const DEFAULT_DEPTH: usize = 25_000_000;
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { memory: None, depth: Limits::DEFAULT_DEPTH, steps: None, output: None }
    }
}
