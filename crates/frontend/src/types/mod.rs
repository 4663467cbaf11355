//! The checker for Stratego 2's gradual types. docs/types.md describes the type system for users.
//!
//! It goes through each definition from left to right, with the type of the subject and of each variable. All comes
//! down to converting a type that was found to one that is expected, which needs nothing, needs a cast, or is an error:
//!
//! ```text
//! Ring : int -> Shape
//! grow :: ? * Shape -> Shape
//! grow : (n, Ring(m)) -> Join(Ring(n), Ring(m), m)
//! ```
//!
//! The left-hand side gives `n` the type `?`, and `m` the type `int`. On the right, the first `Ring` expects an `int` and
//! finds `?`, so `n` is cast. The second finds what it expects. The last `m` is an error if `Join` expects a `Shape`.
//!
//! The tree is left as it is. The casts go into a table, [`Casts`], which lowering consults. So a part of a definition
//! can be checked again, as a call is when a later argument widens a type that an earlier one relied on.

mod argument;
mod build;
mod call;
mod casts;
mod checker;
mod congruence;
mod constructors;
mod convert;
mod declarations;
mod definition;
mod instance;
mod pattern;
mod preserving;
mod run_time;
mod signatures;
mod strategy;
mod subtyping;
mod variables;

use std::str::FromStr;

use fxhash::FxHashSet;
use stratego_base::{Diagnostic, Severity, Span};
use stratego_syntax::Dialect;

pub(crate) use casts::{Casts, Check, Proxy, Site};
pub(crate) use run_time::{signature_term, type_term};

use crate::codes;
use crate::interface::Type;
use crate::resolve::View;
use crate::resolve::tree::Program;
use checker::{Checker, Findings};
use signatures::Signatures;

/// What becomes of the types in `.str2` modules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TypeChecking {
    /// Types are not checked.
    Off,
    /// Mismatches are warnings, and no casts are inserted.
    #[default]
    Warn,
    /// Mismatches are errors, and casts are inserted where untyped terms enter typed code.
    Strict,
}

impl FromStr for TypeChecking {
    type Err = String;

    fn from_str(text: &str) -> Result<TypeChecking, String> {
        match text {
            "off" => Ok(TypeChecking::Off),
            "warn" => Ok(TypeChecking::Warn),
            "strict" => Ok(TypeChecking::Strict),
            _ => Err("expected `warn`, `strict` or `off`".into()),
        }
    }
}

#[derive(Default)]
pub(crate) struct Typing {
    /// Empty unless the checking is strict.
    pub casts: Casts,
    /// Each occurrence of a variable, with the type that it has there.
    pub variables: Vec<(Span, Type)>,
}

/// `views` has one for each source module.
pub(crate) fn check(
    views: &[View],
    program: &Program,
    mode: TypeChecking,
    diagnostics: &mut Vec<Diagnostic>,
) -> Typing {
    let mut typed = views.iter().filter(|view| view.dialect == Dialect::Stratego2).peekable();
    let Some(first) = typed.peek().filter(|_| mode != TypeChecking::Off) else { return Typing::default() };
    let signatures = Signatures::of(first.names);
    let mut findings = Findings::default();
    for view in typed {
        declarations::check(view, &signatures, &mut findings.diagnostics);
        Checker::new(view, &signatures, mode == TypeChecking::Strict, &mut findings).module(program);
    }
    let Findings { diagnostics: mut found, casts, variables } = findings;

    // An earlier stage may have warned of the same mistake, knowing less.
    let is_superseded = |it: &Diagnostic| [&codes::MAYBE_UNBOUND, &codes::NEEDS_PARAMETERS].contains(&it.code);
    let errors: FxHashSet<_> = found.iter().filter(|it| it.is_error()).map(Diagnostic::span).collect();
    diagnostics.retain(|earlier| !is_superseded(earlier) || !errors.contains(&earlier.span()));
    if mode == TypeChecking::Warn {
        found.iter_mut().for_each(|diagnostic| diagnostic.severity = Severity::Warning);
    }
    diagnostics.append(&mut found);
    Typing { casts: if mode == TypeChecking::Strict { Casts::new(casts) } else { Casts::default() }, variables }
}
