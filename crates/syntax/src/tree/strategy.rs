//! Strategy expressions.

use super::{
    Definition, DynamicDefinition, Literal, Merge, Name, Rule, RuleScope, Term, Type, TypeDeclaration, nested_node,
};

nested_node!(Strategy, StrategyKind);

#[derive(Clone, Debug)]
pub enum StrategyKind {
    Id,
    Fail,
    /// `f`, without arguments, or `f(ss | ts)`: a call, or the congruence of a constructor or overlay.
    /// In a `.str` file `proceed` is such a call too, as it is an ordinary name outside `extend` and `override`.
    Call(Name, Option<Arguments>),
    /// `?p`
    Match(Term),
    /// `!t`
    Build(Term),
    /// `<s> t`
    Apply(Box<Strategy>, Term),
    /// `s => p`
    MatchResult(Box<Strategy>, Term),
    /// `pattern := value`
    Assign {
        pattern: Box<Term>,
        value: Box<Term>,
    },
    /// `s1; s2; ...`: two or more.
    Seq(Vec<Strategy>),
    /// `g1 <+ g2 + g3 < t3 + otherwise`: one or more branches.
    Choice(Vec<Branch>, Box<Strategy>),
    /// `s1 +> s2 +> ...`: two or more, in text order. The last is tried first.
    RightChoice(Vec<Strategy>),
    /// `s1 <* s2 <* ...`: two or more, left associative. `a <* b` is `a < (b <+ id) + b`.
    AndOr(Vec<Strategy>),
    Not(Box<Strategy>),
    Where(Box<Strategy>),
    With(Box<Strategy>),
    Test(Box<Strategy>),
    Traverse(Traversal, Box<Strategy>),
    /// `2(s)`: the child is counted from 1.
    Path(u32, Box<Strategy>),
    /// `rec x(s)`
    Rec(Name, Box<Strategy>),
    /// `{x, y : s}`, or without a list `{s}`.
    Scope(Option<Vec<Name>>, Box<Strategy>),
    /// With the declarations of the definitions' types.
    Let(Vec<Definition>, Vec<TypeDeclaration>, Box<Strategy>),
    If {
        condition: Box<Strategy>,
        then: Box<Strategy>,
        otherwise: Option<Box<Strategy>>,
    },
    Switch {
        subject: Box<Strategy>,
        cases: Vec<SwitchCase>,
        otherwise: Option<Box<Strategy>>,
    },
    /// `match sequential case ... end`
    MatchSequential(Vec<MatchCase>),
    /// `(l -> r)`, which scopes nothing.
    Rule(Box<Rule>),
    /// `\ l -> r \`, which scopes the variables of `l`.
    Lambda(Box<Rule>),
    /// A literal in strategy position, which matches it.
    Literal(Literal),
    /// `"C"(s1, s2)`; the name is without quotes or escapes.
    QuotedCongruence(Name, Vec<Strategy>),
    /// `()` or `(s1, s2)`; never of one strategy.
    TupleCongruence(Vec<Strategy>),
    /// `[s1, s2]` or `[s1, s2 | tail]`.
    ListCongruence(Vec<Strategy>, Option<Box<Strategy>>),
    /// `s1{s2}`
    AnnotationCongruence(Box<Strategy>, Box<Strategy>),
    /// `s1#(s2)`
    GenericCongruence(Box<Strategy>, Box<Strategy>),
    /// `prim("name", ss | ts)`
    Primitive(Name, Arguments),
    /// `call(name | ss | ts)`
    CallByName(Box<Term>, Arguments),
    /// `import-term(path)`
    ImportTerm(Name),
    /// `rules(...)`
    DynamicRules(Vec<DynamicDefinition>),
    /// `{| R, Q.label : s |}`
    RuleScope(RuleScope, Box<Strategy>),
    /// `s1 /R\ s2`, `s1 \R/ s2` or `s1 /R\Q/ s2`.
    Fork(Box<Strategy>, Box<Merge>, Box<Strategy>),
    /// `/R\* s`, `\R/* s` or `/R\Q/* s`.
    Fixpoint(Box<Merge>, Box<Strategy>),
    /// `is(T)`
    Is(Type),
    /// `cast(T)`
    Cast(Type),
    Error,
}

#[derive(Clone, Debug, Default)]
pub struct Arguments {
    pub strategies: Vec<Strategy>,
    pub terms: Vec<Term>,
}

/// `guard < then +`, or without `then`, `guard <+` or `guard +`.
#[derive(Clone, Debug)]
pub struct Branch {
    pub guard: Strategy,
    pub then: Option<Strategy>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traversal {
    All,
    One,
    Some,
}

/// `case test : body`
#[derive(Clone, Debug)]
pub struct SwitchCase {
    pub test: Strategy,
    pub body: Strategy,
}

/// `case x, y | pattern when guard : body`
#[derive(Clone, Debug)]
pub struct MatchCase {
    pub variables: Vec<Name>,
    pub pattern: Term,
    pub guard: Option<Strategy>,
    pub body: Strategy,
}
