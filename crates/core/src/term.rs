//! Patterns to match and terms to build.

use std::sync::Arc;

use stratego_term::FlatTerm;

use crate::Name;

/// A term variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

/// The head of an application. A tuple has the empty name; a quoted name without arguments is a
/// [`Literal::String`] instead. Lists have variants of their own wherever a constructor can stand.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub name: Name,
    pub quoted: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// Within `stratego_term::Term::MIN_INT..=MAX_INT`.
    Int(i64),
    /// The bits of an `f64`.
    Real(u64),
    String(Name),
}

/// Matched left to right. Only [`Pattern::Var`] and [`Pattern::Annotated`] look at annotations.
#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    Wildcard,
    /// Binds the variable if it is unbound, else compares.
    Var(Var),
    As(Var, Box<Pattern>),
    Literal(Literal),
    Appl(Constructor, Vec<Pattern>),
    /// `[a, b]`, or `[a, b | tail]`. Without elements it is `[]`, or just the tail.
    List(Vec<Pattern>, Option<Box<Pattern>>),
    /// `p{^annotations}`.
    Annotated(Box<Pattern>, Box<Pattern>),
    /// `constructor#(children)`.
    Generic(Box<Pattern>, Box<Pattern>),
}

/// Building has no effects. It fails on an unbound variable, or where a list is needed and missing.
#[derive(Clone, Debug, PartialEq)]
pub enum Build {
    Var(Var),
    Literal(Literal),
    Appl(Constructor, Vec<Build>),
    /// As [`Pattern::List`].
    List(Vec<Build>, Option<Box<Build>>),
    /// `t{^annotations}`: replaces the annotations of `t`.
    Annotated(Box<Build>, Box<Build>),
    /// `constructor#(children)`.
    Generic(Box<Build>, Box<Build>),
    /// The concatenation of two lists, or else the node `Conc(a, b)`.
    Concat(Box<Build>, Box<Build>),
    /// A term read at compile time.
    Data(Arc<FlatTerm>),
}

impl Pattern {
    /// From left to right.
    pub fn children(&self) -> impl Iterator<Item = &Pattern> {
        let (parts, boxed): (&[Pattern], [Option<&Pattern>; 2]) = match self {
            Pattern::Wildcard | Pattern::Var(_) | Pattern::Literal(_) => (&[], [None, None]),
            Pattern::As(_, inner) => (&[], [Some(inner), None]),
            Pattern::Appl(_, children) => (children, [None, None]),
            Pattern::List(elements, tail) => (elements, [tail.as_deref(), None]),
            Pattern::Annotated(first, second) | Pattern::Generic(first, second) => (&[], [Some(first), Some(second)]),
        };
        parts.iter().chain(boxed.into_iter().flatten())
    }
}

impl Build {
    /// From left to right.
    pub fn children(&self) -> impl Iterator<Item = &Build> {
        let (parts, boxed): (&[Build], [Option<&Build>; 2]) = match self {
            Build::Var(_) | Build::Literal(_) | Build::Data(_) => (&[], [None, None]),
            Build::Appl(_, children) => (children, [None, None]),
            Build::List(elements, tail) => (elements, [tail.as_deref(), None]),
            Build::Annotated(first, second) | Build::Generic(first, second) | Build::Concat(first, second) => {
                (&[], [Some(first), Some(second)])
            }
        };
        parts.iter().chain(boxed.into_iter().flatten())
    }
}
