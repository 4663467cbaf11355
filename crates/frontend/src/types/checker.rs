//! The state of the checker. The other files of this folder add its methods, one kind of construct each.

use std::rc::Rc;
use std::sync::Arc;

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, Span};
use stratego_core::Name;
use stratego_syntax::tree;

use super::casts::{Check, Site};
use super::signatures::Signatures;
use super::subtyping::Subtyping;
use super::variables::{Mark, Variables};
use crate::interface::{ConstructorType, Function, Signature, StrategyType, Type};
use crate::resolve::tree::{LocalId, VarId};
use crate::resolve::{DefinitionType, View};

pub(super) struct Checker<'a> {
    pub view: &'a View<'a>,
    pub subtyping: Subtyping<'a>,
    pub is_strict: bool,
    pub findings: &'a mut Findings,
    /// By name, whether that is quoted, and arity.
    pub constructors: FxHashMap<(Name, bool, usize), Rc<[Constructor]>>,
    /// By signature, and whether it is the standard library's.
    pub callees: FxHashMap<(Signature, bool), Callable>,
    pub current: Current,
}

#[derive(Default)]
pub(super) struct Findings {
    /// As they are under strict checking.
    pub diagnostics: Vec<Diagnostic>,
    pub casts: Vec<(Site, Check)>,
    pub variables: Vec<(Span, Type)>,
}

/// What is known at one point of a top-level definition.
#[derive(Default)]
pub(super) struct Current {
    pub variables: Variables,
    pub locals: FxHashMap<LocalId, Callable>,
    /// The context variables of dynamic rules, as their texts know them.
    pub captured: FxHashSet<VarId>,
    /// What a call of `proceed` means.
    pub own: Callable,
    /// Whether an earlier stage has reported an error in it.
    pub has_errors: bool,
    /// Whether this point is within a definition that has a declaration.
    pub is_declared: bool,
    /// The subject of the innermost `TP` strategy.
    pub preserved: Option<u32>,
    /// The subject of the innermost `TP` definition, which untyped code may give any term.
    pub unchecked_subject: Option<u32>,
    /// The last call that lost the type of a `TP` strategy's subject.
    pub lost_by: Option<tree::Name>,
    /// Checks that are repeated nest, so a budget keeps their cost in proportion. Without it, types become `?`.
    pub rechecks_left: u32,
}

/// What a call can name.
#[derive(Clone, Default)]
pub(super) struct Callable {
    pub declared: StrategyType,
    /// Whether each call chooses what the type's variables stand for. In parameters and local definitions they are rigid.
    pub is_generic: bool,
    /// False if the type is only what every definition of these arities has.
    pub is_declared: bool,
    pub at: Option<Span>,
}

/// One declaration of a constructor or an overlay.
pub(super) struct Constructor {
    pub declared: ConstructorType,
    pub at: Option<Span>,
}

/// The type that a place calls for, and the declaration that says so.
#[derive(Clone)]
pub(super) struct Expected {
    pub wanted: Type,
    pub by: Option<Span>,
}

/// A point to which checking can go back.
#[derive(Clone, Copy)]
pub(super) struct Snapshot {
    diagnostics: usize,
    casts: usize,
    occurrences: usize,
    variables: Mark,
}

impl Callable {
    pub fn undeclared(arities: (usize, usize)) -> Callable {
        Callable { declared: Some(Arc::new(Function::dynamic(arities))), ..Callable::default() }
    }

    pub fn top_level((module, declaration): &DefinitionType, view: &View) -> Callable {
        let at = view.names.modules.span(*module, declaration.at);
        Callable { declared: Some(declaration.declared.clone()), is_generic: true, is_declared: true, at }
    }

    pub fn local(declared: StrategyType, at: Option<Span>) -> Callable {
        Callable { declared, is_generic: false, is_declared: true, at }
    }
}

impl Expected {
    pub const ANY: Expected = Expected { wanted: Type::Dynamic, by: None };

    pub fn new(wanted: Type, by: Option<Span>) -> Expected {
        Expected { wanted, by }
    }

    pub fn part(&self, wanted: &Type) -> Expected {
        Expected::new(wanted.clone(), self.by)
    }
}

impl<'a> Checker<'a> {
    pub fn new(view: &'a View, signatures: &'a Signatures, is_strict: bool, findings: &'a mut Findings) -> Checker<'a> {
        let (constructors, callees, current) = Default::default();
        Checker {
            view,
            subtyping: Subtyping::new(view, signatures),
            is_strict,
            findings,
            constructors,
            callees,
            current,
        }
    }

    /// Beside an error of an earlier stage, a warning often follows from that error.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if diagnostic.is_error() || !self.current.has_errors {
            self.findings.diagnostics.push(diagnostic);
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let Findings { diagnostics, casts, variables } = &self.findings;
        let (diagnostics, casts, occurrences) = (diagnostics.len(), casts.len(), variables.len());
        Snapshot { diagnostics, casts, occurrences, variables: self.current.variables.mark() }
    }

    /// Forgets all that was found since, so that it can be checked again.
    pub fn go_back(&mut self, to: Snapshot) {
        self.findings.diagnostics.truncate(to.diagnostics);
        self.findings.casts.truncate(to.casts);
        self.findings.variables.truncate(to.occurrences);
        self.current.variables.undo(to.variables);
        self.current.rechecks_left = self.current.rechecks_left.saturating_sub(1);
    }

    pub fn has_errors_since(&self, snapshot: Snapshot) -> bool {
        self.findings.diagnostics[snapshot.diagnostics..].iter().any(Diagnostic::is_error)
    }

    pub fn casts_since(&self, snapshot: Snapshot) -> &[(Site, Check)] {
        &self.findings.casts[snapshot.casts..]
    }

    pub fn take_casts_since(&mut self, snapshot: Snapshot) -> Vec<(Site, Check)> {
        self.findings.casts.split_off(snapshot.casts)
    }

    /// `None`, with nothing reported, if the check finds an error.
    pub fn attempt<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let snapshot = self.snapshot();
        let result = (self.current.rechecks_left > 0).then(|| check(self))?;
        if self.has_errors_since(snapshot) {
            self.go_back(snapshot);
            return None;
        }
        Some(result)
    }
}
