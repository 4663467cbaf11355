//! Rewrite rules, static and dynamic.

use stratego_base::Span;

use super::{Name, Parameters, Strategy, Term};

/// `left -> right where a with b`
#[derive(Clone, Debug)]
pub struct Rule {
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Condition>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub kind: ConditionKind,
    pub strategy: Strategy,
    /// From the keyword on.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConditionKind {
    Where,
    With,
}

/// One entry of `rules(...)`.
#[derive(Clone, Debug)]
pub struct DynamicDefinition {
    pub name: Name,
    pub parameters: Parameters,
    pub label: Option<DynamicLabel>,
    /// `None` only in `R + label`.
    pub action: Option<DynamicAction>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum DynamicLabel {
    /// `R.label`
    At(Term),
    /// `R + label`
    Add(Term),
}

#[derive(Clone, Debug)]
pub enum DynamicAction {
    /// `: l -> r`, or `: l -> r depends on t`.
    Set { rule: Rule, depends_on: Option<Term> },
    /// `:+ l -> r`
    Add(Rule),
    /// `:- l`
    Undefine(Term),
    /// `: p`
    Predicate(Term),
    /// `:= t`
    SetValue(Term),
    /// `:+= t`
    AddValue(Term),
}

/// What stands before the colon in `{| ... : s |}`.
#[derive(Clone, Debug)]
pub enum RuleScope {
    Listed(Vec<ScopedRule>),
    /// `~t`: a list of names, built at run time.
    Computed(Box<Term>),
}

/// `R` or `R.label`.
#[derive(Clone, Debug)]
pub struct ScopedRule {
    pub name: Name,
    pub label: Option<Term>,
}

/// The operator of a fork or fixpoint. At least one side is present.
#[derive(Clone, Debug)]
pub struct Merge {
    pub intersect: Option<RuleNames>,
    pub unite: Option<RuleNames>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum RuleNames {
    Listed(Vec<Name>),
    /// `~t`: a list of names, built at run time.
    Computed(Term),
}
