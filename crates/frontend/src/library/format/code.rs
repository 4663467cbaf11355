//! The stored form of core code.

use std::sync::Arc;

use stratego_core::{self as core, Name};
use stratego_term::FlatTerm;

use super::convert::{Stored, stored_enum, stored_struct};
use super::interface::{Constructor, Signature};
use crate::unlinked;

stored_struct!(Code for unlinked::Code { clause: Option<Clause>, references: Vec<Reference>, sites: Vec<Site> });

stored_enum!(Reference for unlinked::Reference {
    Named(signature: Signature),
    Standard(signature: Signature),
    Previous,
    Helper(definition: Definition),
    SortTest { sort: Name, arguments: u32 },
});

stored_struct!(Definition for core::Definition {
    name: Name,
    strategy_arity: u32,
    term_arity: u32,
    clauses: Vec<Clause>,
});

stored_struct!(Site for unlinked::Site {
    rule: Name,
    arities: (u32, u32),
    is_dependent: bool,
    shape: Shape,
    instance: Constructor,
    captured: u32,
    text: u32,
    at: Position,
});

stored_struct!(Shape for unlinked::Shape { pattern: Pattern, in_key: Vec<bool> });

stored_struct!(Expansion for unlinked::Expansion { pattern: Pattern, build: Build });

stored_struct!(Clause for core::Clause {
    strategy_params: Vec<u32>,
    term_params: Vec<u32>,
    body: Strategy,
    at: Position,
} without info);

stored_struct!(Position for core::Position { file: u32, line: u32, column: u32 } without length);

stored_enum!(nested Strategy for core::Strategy {
    Id,
    Fail(at: Position),
    Seq(steps: Vec<Strategy>),
    Choice(branches: Vec<Branch>, otherwise: Box<Strategy>),
    Match(pattern: Pattern, at: Position),
    Build(build: Build, at: Position),
    Scope(variables: Vec<u32>, body: Box<Strategy>),
    Where(body: Box<Strategy>),
    With { body: Box<Strategy>, message: Name, at: Position },
    Traverse(traversal: Traversal, body: Box<Strategy>, at: Position),
    Congruence(constructor: Constructor, children: Vec<Strategy>, at: Position),
    ListCongruence(elements: Vec<Strategy>, tail: Option<Box<Strategy>>, at: Position),
    Path(child: u32, body: Box<Strategy>, at: Position),
    Call { callee: Callee, strategies: Vec<Strategy>, terms: Vec<Build>, at: Position },
    CallByName { name: Build, strategies: Vec<Strategy>, terms: Vec<Build>, at: Position },
    Let(locals: Vec<Local>, body: Box<Strategy>),
    Primitive { name: Name, terms: Vec<Build>, at: Position },
    Intrinsic { which: Intrinsic, strategies: Vec<Strategy>, terms: Vec<Build>, at: Position },
    Rule { operation: RuleOperation, rule: Name, terms: Vec<Build>, at: Position },
});

stored_struct!(Branch for core::Branch { guard: Strategy, then: Strategy });

stored_struct!(Local for core::Local { var: u32, name: Name, clauses: Vec<Clause> });

stored_enum!(Traversal for core::Traversal { All, One, Some });

stored_enum!(Callee for core::Callee { Definition(reference: u32), Var(var: u32) });

stored_enum!(Intrinsic for core::Intrinsic {
    Innermost, Map, CatchWith, FailWith, FailAgain, ToReference, ApplyReference, IsSame, FailUndefined,
});

stored_enum!(RuleOperation for core::RuleOperation {
    EnterScope, LeaveScope, Label, Set, Add, Undefine, SetAt, AddAt, UndefineAt, Lookup,
});

stored_enum!(nested Pattern for core::Pattern {
    Wildcard,
    Var(var: u32),
    As(var: u32, inner: Box<Pattern>),
    Literal(literal: Literal),
    Appl(constructor: Constructor, children: Vec<Pattern>),
    List(elements: Vec<Pattern>, tail: Option<Box<Pattern>>),
    Annotated(inner: Box<Pattern>, annotations: Box<Pattern>),
    Generic(constructor: Box<Pattern>, children: Box<Pattern>),
});

stored_enum!(nested Build for core::Build, then strip_annotated_key {
    Var(var: u32),
    Literal(literal: Literal),
    Appl(constructor: Constructor, children: Vec<Build>),
    List(elements: Vec<Build>, tail: Option<Box<Build>>),
    Annotated(inner: Box<Build>, annotations: Box<Build>),
    Generic(constructor: Box<Build>, children: Box<Build>),
    Concat(first: Box<Build>, second: Box<Build>),
    Data(term: Arc<FlatTerm>),
});

stored_enum!(Literal for core::Literal { Int(value: i64), Real(bits: u64), String(text: Name) });

/// The first release left the annotations of `n` in the key of `rules(R : n{..} -> ..)`. The code that looks the key up
/// is written anew for each program, so the code that defines it has to follow.
fn strip_annotated_key(build: core::Build) -> core::Build {
    match build {
        core::Build::Appl(head, parts) if &*head.name == unlinked::ANNOTATED_KEY && !head.quoted => {
            match <[core::Build; 2]>::try_from(parts) {
                Ok([term, annotations]) => unlinked::annotated_key(term, annotations),
                Err(parts) => core::Build::Appl(head, parts),
            }
        }
        other => other,
    }
}

macro_rules! stored_as_number {
    ($($index:ident),*) => {$(
        impl Stored<core::$index> for u32 {
            fn store(index: &core::$index) -> u32 {
                index.0
            }

            fn load(self) -> core::$index {
                core::$index(self)
            }
        }
    )*};
}

stored_as_number!(Var, StrategyVar, DefinitionId, FileId);

impl Stored<Arc<unlinked::Expansion>> for Expansion {
    fn store(expansion: &Arc<unlinked::Expansion>) -> Expansion {
        Stored::store(&**expansion)
    }

    fn load(self) -> Arc<unlinked::Expansion> {
        Arc::new(self.load())
    }
}
