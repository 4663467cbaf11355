//! Strategies: each takes the subject to a new subject, or fails. Failure undoes variable bindings, unless
//! [`crate::Program::keep_bindings`] is set.

use crate::{Build, Constructor, Name, Pattern, Position, Var};

/// An index into [`crate::Program::definitions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DefinitionId(pub u32);

/// One definition or rule as written. Each [`Var`] and [`StrategyVar`] in a top-level clause is declared exactly
/// once in it: as a parameter, by [`Strategy::Scope`] or by [`Strategy::Let`]. Other clauses may reuse the numbers.
#[derive(Clone, Debug)]
pub struct Clause {
    pub strategy_params: Vec<StrategyVar>,
    pub term_params: Vec<Var>,
    pub body: Strategy,
    pub at: Position,
    /// Only when compiling for the debugger, and only for a clause that is written in a source module.
    pub info: Option<std::sync::Arc<ClauseInfo>>,
}

/// What the debugger needs to know of a clause. The positions are in the clause's file, whatever file they name.
#[derive(Clone, Debug)]
pub struct ClauseInfo {
    /// From its name to its end.
    pub text: Position,
    /// For a rule.
    pub left_side: Option<Position>,
    /// The parts of a rule's `where` and `with` clauses, between their semicolons.
    pub conditions: Vec<Position>,
    /// Whether it is the text of a dynamic rule.
    pub is_dynamic: bool,
    /// The source names of the variables that it declares, apart from those of the clauses inside it.
    pub variables: Vec<(Var, Name)>,
}

/// A strategy parameter or a `let`-bound strategy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StrategyVar(pub u32);

/// Sequences and choices are flat, so that long programs are not deep trees.
#[derive(Clone, Debug)]
pub enum Strategy {
    Id,
    /// Without a known position, a trace blames the failure before this one.
    Fail(Position),
    Seq(Vec<Strategy>),
    /// `g1 < t1 + g2 < t2 + otherwise`.
    Choice(Vec<Branch>, Box<Strategy>),
    Match(Pattern, Position),
    Build(Build, Position),
    /// The variables are unbound on each entry.
    Scope(Vec<Var>, Box<Strategy>),
    /// Keeps the subject.
    Where(Box<Strategy>),
    /// As `Where`, but failure aborts with the message, unless [`crate::Intrinsic::CatchWith`] is active.
    With {
        body: Box<Strategy>,
        message: Name,
        at: Position,
    },
    Traverse(Traversal, Box<Strategy>, Position),
    /// `C(s1, .., sn)`. Keeps annotations.
    Congruence(Constructor, Vec<Strategy>, Position),
    /// `[s1, .., sn]` or `[s1, .., sn | tail]`. Keeps the annotations of every cell.
    ListCongruence(Vec<Strategy>, Option<Box<Strategy>>, Position),
    /// `i(s)`: rewrites child `i`, counted from 1.
    Path(u32, Box<Strategy>, Position),
    /// A strategy argument that is a call without arguments of something that has parameters passes that thing
    /// itself: this is how higher-order arguments are written. Calling it with other arities aborts.
    Call {
        callee: Callee,
        strategies: Vec<Strategy>,
        terms: Vec<Build>,
        at: Position,
    },
    /// `call(name | .. | ..)`.
    CallByName {
        name: Build,
        strategies: Vec<Strategy>,
        terms: Vec<Build>,
        at: Position,
    },
    /// The definitions are mutually recursive, and share the variables in scope.
    Let(Vec<Local>, Box<Strategy>),
    /// A native function of the terms alone; its result is the new subject.
    Primitive {
        name: Name,
        terms: Vec<Build>,
        at: Position,
    },
    Intrinsic {
        which: crate::Intrinsic,
        strategies: Vec<Strategy>,
        terms: Vec<Build>,
        at: Position,
    },
    /// An operation on the dynamic rules of one name.
    Rule {
        operation: RuleOperation,
        rule: Name,
        terms: Vec<Build>,
        at: Position,
    },
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub guard: Strategy,
    pub then: Strategy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Traversal {
    All,
    One,
    Some,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Definition(DefinitionId),
    Var(StrategyVar),
}

/// A definition in a `let`, or a `rec`. It has at least one clause, and all have the same arities.
#[derive(Clone, Debug)]
pub struct Local {
    pub var: StrategyVar,
    pub name: Name,
    pub clauses: Vec<Clause>,
}

/// The comments give the term arguments. All but `Lookup` keep the subject. Those with a label fail if no scope
/// has it, and delete the key from the scopes inside the one that has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RuleOperation {
    EnterScope,
    LeaveScope,
    /// `label`
    Label,
    /// `key, instance`
    Set,
    /// `key, instance`
    Add,
    /// `key`
    Undefine,
    /// `label, key, instance`
    SetAt,
    /// `label, key, instance`
    AddAt,
    /// `label, key`
    UndefineAt,
    /// `key`: gives the instances of the innermost entry as a list, newest first, or `[]` if there is no entry.
    Lookup,
}

impl Strategy {
    /// `s1 <+ s2 <+ ...`, which fails without blame if there are no alternatives.
    pub fn left_choice(mut alternatives: Vec<Strategy>) -> Strategy {
        let last = alternatives.pop().unwrap_or(Strategy::Fail(Position::default()));
        if alternatives.is_empty() {
            return last;
        }
        let branches = alternatives.into_iter().map(|guard| Branch { guard, then: Strategy::Id }).collect();
        Strategy::Choice(branches, Box::new(last))
    }

    /// `guard < then + otherwise`.
    pub fn guarded(guard: Strategy, then: Strategy, otherwise: Strategy) -> Strategy {
        Strategy::Choice(vec![Branch { guard, then }], Box::new(otherwise))
    }
}
