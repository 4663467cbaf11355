//! The resolved tree.
//!
//! It keeps the spans and most of the shape of the source, for the sake of messages. It differs from the syntax tree in
//! three ways. Names have become what they mean. Every scope lists its variables, the implicit ones too. Patterns and
//! builds have types of their own, and forms that are only another spelling (`<s> t`, `if`, `e[p]`) are gone.

use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_base::{Diagnostic, Span};
use stratego_core::{Literal, Traversal};
use stratego_syntax::tree::{Name, Text};
use stratego_term::FlatTerm;

use crate::interface::{Function, Member, Signature, Type};

#[derive(Default)]
pub(crate) struct Program {
    /// For each source module.
    pub modules: Vec<Module>,
    /// Those of the source modules that are free of errors.
    pub overlays: FxHashMap<Member, Overlay>,
    pub occurrences: Vec<Occurrence>,
}

/// A name in the source, and what it means. Two occurrences mean the same if they have the same `declaration`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    pub span: Span,
    /// The name in the first declaration; for a variable that nothing declares, its first occurrence; for an import,
    /// the start of the file.
    pub declaration: Span,
}

pub(crate) struct Module {
    /// Parallel to the definitions of the module's interface.
    pub definitions: Vec<Definition>,
}

/// A top-level definition or rule.
pub(crate) struct Definition {
    /// `None` for an `external` declaration.
    pub clause: Option<Clause>,
    pub locals: Locals,
    pub problems: Problems,
    pub span: Span,
}

/// The names that one top-level definition declares.
#[derive(Default)]
pub(crate) struct Locals {
    /// By [`VarId`]: the declaration, or else the first occurrence.
    pub variables: Vec<Name>,
    /// By [`LocalId`].
    pub strategies: Vec<Name>,
}

#[derive(Clone, Default)]
pub(crate) struct Problems {
    pub has_errors: bool,
    /// A part is missing for a reason that has been reported. It may have bound any variable.
    pub has_gaps: bool,
    /// Mistakes that Stratego/XT overlooks in a definition that the program does not reach.
    pub errors_if_reached: Vec<Diagnostic>,
}

/// A term variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VarId(pub u32);

/// A strategy parameter, a definition in a `let`, or the name of a `rec`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LocalId(pub u32);

/// One occurrence of a variable.
#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub id: VarId,
    pub span: Span,
}

/// An overlay's body, read once as a pattern and once as a build. Variable `i` is parameter `i`.
pub(crate) struct Overlay {
    pub arity: usize,
    pub pattern: Pattern,
    pub build: Build,
}

/// A definition as written: at the top level, in a `let`, or as the text of a dynamic rule.
pub(crate) struct Clause {
    pub name: Name,
    pub strategy_parameters: Vec<LocalId>,
    pub term_parameters: Vec<TermParameter>,
    /// Its own variables, apart from the parameters.
    pub variables: Vec<VarId>,
    pub body: Body,
    /// In a `let`, its type and the declaration of that.
    pub declared: Option<(Arc<Function>, Span)>,
}

pub(crate) enum TermParameter {
    Variable(Variable),
    Pattern(Match),
}

pub(crate) enum Body {
    Strategy(Strategy),
    Rule(Rule),
    /// `R : p` and `R :- p` in `rules(..)`.
    Predicate(Match),
}

pub(crate) struct Rule {
    pub left: Pattern,
    /// The variables that hold the results of its contexts `e[q]`.
    pub temporaries: Vec<VarId>,
    /// Each is a `Where` or a `With`.
    pub conditions: Vec<Strategy>,
    pub right: Build,
}

/// A pattern outside the left-hand side of a rule.
pub(crate) struct Match {
    pub pattern: Pattern,
    /// What its contexts `e[p]` demand, once it has matched. Each is a `Where`.
    pub conditions: Vec<Strategy>,
}

pub(crate) struct Strategy {
    pub kind: StrategyKind,
    pub span: Span,
}

pub(crate) enum StrategyKind {
    Id,
    Fail,
    Call(Callee, Name, Arguments),
    /// A strategy with parameters, passed as an argument without them.
    Reference(Callee),
    /// `C(s1, s2)`, and a tuple of strategies.
    Congruence(Head, Vec<Strategy>),
    /// A congruence of this arity, passed as an argument.
    CongruenceReference(Head, usize),
    Match(Box<Match>),
    Build(Build),
    /// A literal in strategy position, which matches it.
    Literal(Literal),
    Seq(Vec<Strategy>),
    /// The branches in the order in which they are tried, and the last resort.
    Choice(Vec<Branch>, Box<Strategy>),
    AndOr(Vec<Strategy>),
    Not(Box<Strategy>),
    Where(Box<Strategy>),
    With(Box<Strategy>),
    Traverse(Traversal, Box<Strategy>),
    Path(u32, Box<Strategy>),
    Rec(LocalId, Box<Strategy>),
    Scope(Vec<VarId>, Box<Strategy>),
    /// Several clauses may define one local strategy.
    Let(Vec<(LocalId, Clause)>, Box<Strategy>),
    /// The guards test the result of the first strategy, and the rest run on the subject.
    Switch(Box<Strategy>, Vec<Branch>, Box<Strategy>),
    MatchSequential(Vec<MatchCase>),
    Rule(Box<Rule>),
    ListCongruence(Vec<Strategy>, Option<Box<Strategy>>),
    AnnotationCongruence(Box<Strategy>, Box<Strategy>),
    GenericCongruence(Box<Strategy>, Box<Strategy>),
    Primitive(Name, Arguments),
    CallByName(Build, Arguments),
    ImportedTerm(Arc<FlatTerm>),
    DynamicRule(Box<DynamicDefinition>),
    /// `{| R, Q.label : s |}`
    RuleScope(Vec<(Name, Option<Build>)>, Box<Strategy>),
    /// `{| ~names : s |}`
    ComputedRuleScope(Build, Box<Strategy>),
    Fork(Box<Strategy>, Box<Merge>, Box<Strategy>),
    Fixpoint(Box<Merge>, Box<Strategy>),
    Is(Ascription),
    Cast(Ascription),
    /// The arguments of `if-java-platform`. They never run, and may name what only that platform has.
    OtherPlatform(Vec<Strategy>),
    /// A call of nothing, which is among [`Problems::errors_if_reached`]. It aborts with this message.
    Abort(Text),
    /// What has been reported as wrong, with the parts of it that could be resolved.
    Error(Arguments),
}

/// A type that is written in a body: after `::`, or in `is` or `cast`.
pub(crate) struct Ascription {
    pub ascribed: Type,
    pub span: Span,
}

#[derive(Default)]
pub(crate) struct Arguments {
    pub strategies: Vec<Strategy>,
    pub terms: Vec<Build>,
}

pub(crate) enum Callee {
    Local(LocalId),
    /// A definition of the program or of a library other than the standard one.
    Program(Signature),
    /// The standard library's definition, where the program has none.
    Standard(Signature),
    /// The standard library's definition, whatever the program defines.
    AlwaysStandard(Signature),
    /// `proceed`: what the enclosing definition extends or overrides.
    Previous,
}

/// `guard < then`
pub(crate) struct Branch {
    pub guard: Strategy,
    pub then: Option<Strategy>,
}

pub(crate) struct MatchCase {
    pub variables: Vec<VarId>,
    pub pattern: Match,
    pub guard: Option<Strategy>,
    pub body: Strategy,
}

/// One entry of `rules(..)`.
pub(crate) struct DynamicDefinition {
    pub name: Name,
    pub label: Option<DynamicLabel>,
    /// `None` in `R + label`.
    pub action: Option<DynamicAction>,
}

pub(crate) enum DynamicLabel {
    /// `R.label`
    At(Build),
    /// `R + label`
    Add(Build),
}

pub(crate) struct DynamicAction {
    pub operation: DynamicOperation,
    /// What runs when the rule is applied. It sees nothing of the definition around it but the captures.
    pub text: Clause,
    pub captures: Vec<Capture>,
    /// Equal for texts that are the same up to layout and the names of variables.
    pub fingerprint: u64,
    pub depends_on: Option<Build>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DynamicOperation {
    Set,
    Add,
    Undefine,
}

/// A context variable: `value` is built when the rule is defined, and `variable` has it in the rule's text.
pub(crate) struct Capture {
    pub value: Build,
    pub variable: VarId,
}

/// The operator of a fork or fixpoint, with its lists of rule names.
pub(crate) struct Merge {
    pub intersect: Build,
    pub unite: Build,
    pub span: Span,
}

/// A constructor or an overlay. A tuple has the empty name.
pub(crate) struct Head {
    pub name: Name,
    pub quoted: bool,
    pub overlay: Option<Member>,
    /// A grammar's own `Nil`, `Cons` or `Conc`, which has nothing to do with lists.
    pub is_plain: bool,
}

pub(crate) struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

pub(crate) enum PatternKind {
    Wildcard,
    Variable(Variable),
    As(Variable, Box<Pattern>),
    Literal(Literal),
    Application(Head, Vec<Pattern>),
    List(Vec<Pattern>, Option<Box<Pattern>>),
    /// Two or more lists, one after another. Matching searches for the places to split the subject at.
    Concat(Vec<Pattern>),
    /// A term, and the list of its annotations.
    Annotated(Box<Pattern>, Box<Pattern>),
    Generic(Box<Pattern>, Box<Pattern>),
    /// `<s>` within a pattern: once all has matched, `s` is applied to this subterm.
    Projection(Box<Strategy>),
    /// `<s> p` or `<s>` as a whole pattern: `s` runs first.
    After(Box<Strategy>, Option<Box<Pattern>>),
    Ascribed(Box<Pattern>, Box<Ascription>),
}

pub(crate) struct Build {
    pub kind: BuildKind,
    pub span: Span,
}

pub(crate) enum BuildKind {
    Variable(Variable),
    Literal(Literal),
    Application(Head, Vec<Build>),
    List(Vec<Element>, Option<Box<Build>>),
    /// A term, and the list of its annotations.
    Annotated(Box<Build>, Box<Build>),
    Generic(Box<Build>, Box<Build>),
    /// `<s>` or `<s> t`.
    Wrap(Box<Strategy>, Option<Box<Build>>),
    /// `$[text [t] text]`
    Quotation(Vec<QuotationPart>),
    Ascribed(Box<Build>, Box<Ascription>),
    /// What has been reported as wrong, or an argument that its overlay never builds.
    Missing,
}

pub(crate) enum Element {
    One(Build),
    /// A list variable, whose elements are spliced in.
    Spliced(Build),
}

pub(crate) enum QuotationPart {
    Text(Text),
    /// Each newline in the term's value is to be followed by the indentation.
    Escape(Build, Text),
}

impl VarId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl LocalId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl StrategyKind {
    pub fn at(self, span: Span) -> Strategy {
        Strategy { kind: self, span }
    }
}

impl PatternKind {
    pub fn at(self, span: Span) -> Pattern {
        Pattern { kind: self, span }
    }
}

impl BuildKind {
    pub fn at(self, span: Span) -> Build {
        Build { kind: self, span }
    }
}

impl Ascription {
    pub fn of(written: &stratego_syntax::tree::Type) -> Ascription {
        Ascription { ascribed: Type::of(written), span: written.span }
    }
}

impl Clause {
    pub fn signature(&self) -> Signature {
        Signature::new(self.name.text.clone(), self.strategy_parameters.len(), self.term_parameters.len())
    }
}

impl Body {
    pub fn left_side(&self) -> Option<&Pattern> {
        match self {
            Body::Rule(rule) => Some(&rule.left),
            Body::Predicate(matched) => Some(&matched.pattern),
            Body::Strategy(_) => None,
        }
    }
}

impl Pattern {
    /// From left to right, without the patterns in its strategies.
    pub fn children(&self) -> impl Iterator<Item = &Pattern> {
        use PatternKind::*;
        let (parts, boxed): (&[Pattern], [Option<&Pattern>; 2]) = match &self.kind {
            Wildcard | Variable(_) | Literal(_) | Projection(_) => (&[], [None, None]),
            As(_, inner) | Ascribed(inner, _) => (&[], [Some(inner), None]),
            After(_, then) => (&[], [then.as_deref(), None]),
            Application(_, parts) | Concat(parts) => (parts, [None, None]),
            List(elements, tail) => (elements, [tail.as_deref(), None]),
            Annotated(first, second) | Generic(first, second) => (&[], [Some(first), Some(second)]),
        };
        parts.iter().chain(boxed.into_iter().flatten())
    }
}

impl Element {
    pub fn term(&self) -> &Build {
        let (Element::One(term) | Element::Spliced(term)) = self;
        term
    }
}
