//! What a primitive is: a Rust function that `prim("name", ..)` calls.

use stratego_term::Term;

use crate::Context;

/// Programs link to a primitive by its name and arity, so both are fixed once released. The arguments are as many
/// as the arity says, and otherwise arbitrary: no argument may cause a panic.
#[derive(Clone, Copy)]
pub struct Primitive {
    pub name: &'static str,
    pub arity: usize,
    pub effect: Effect,
    pub function: fn(&mut Context, &[Term]) -> Outcome,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The outcome depends on the arguments alone.
    Pure,
    /// Uses tables, dynamic rules, counters, the clock or the standard streams.
    Stateful,
    /// Reaches files, processes or the environment, so the sandbox denies it.
    System,
}

pub type Outcome<T = Term> = Result<T, Stop>;

#[derive(Debug)]
pub enum Stop {
    /// Ordinary failure, which a choice catches.
    Fail,
    Abort(Box<Abort>),
}

/// What ends a run.
#[derive(Debug)]
pub enum Abort {
    Exit(i32),
    /// Reported with the call stack.
    Error(String),
}

/// `term.as_str().or_fail()?`
pub trait OrFail<T> {
    fn or_fail(self) -> Outcome<T>;
}

impl Primitive {
    pub const fn pure(name: &'static str, arity: usize, function: fn(&mut Context, &[Term]) -> Outcome) -> Self {
        Primitive { name, arity, effect: Effect::Pure, function }
    }

    pub const fn stateful(name: &'static str, arity: usize, function: fn(&mut Context, &[Term]) -> Outcome) -> Self {
        Primitive { name, arity, effect: Effect::Stateful, function }
    }

    pub const fn system(name: &'static str, arity: usize, function: fn(&mut Context, &[Term]) -> Outcome) -> Self {
        Primitive { name, arity, effect: Effect::System, function }
    }
}

impl Stop {
    #[cold]
    pub fn error(message: impl Into<String>) -> Stop {
        Stop::Abort(Box::new(Abort::Error(message.into())))
    }

    #[cold]
    pub fn exit(status: i32) -> Stop {
        Stop::Abort(Box::new(Abort::Exit(status)))
    }
}

impl<T> OrFail<T> for Option<T> {
    #[inline]
    fn or_fail(self) -> Outcome<T> {
        self.ok_or(Stop::Fail)
    }
}

impl OrFail<()> for bool {
    #[inline]
    fn or_fail(self) -> Outcome<()> {
        if self { Ok(()) } else { Err(Stop::Fail) }
    }
}
