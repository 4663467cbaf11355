//! Terms as patterns.

use stratego_base::{Diagnostic, Span};
use stratego_core::{Build, Constructor, Literal, Pattern, Position, Strategy, Var};
use stratego_syntax::tree::{self, TermKind};

use super::overlay::Head;
use super::rule::Context;
use super::strategy::tuple;
use super::{Lowering, Steps};
use crate::codes;

/// What remains to be done once a pattern has matched.
pub(crate) enum Projection<'t> {
    /// `<s>`: the variable, which is not declared yet, holds the subterm to apply the strategy to.
    Apply(Var, Strategy),
    Context(Context<'t>),
}

impl Lowering<'_> {
    /// `?pattern`
    pub fn matching(&mut self, pattern: &tree::Term) -> Strategy {
        let mut steps = Steps::default();
        for context in self.match_into(pattern, &mut steps) {
            steps.push(self.demand_occurrence(context, Vec::new()));
        }
        steps.finish()
    }

    /// Adds the match and its projections, and gives the contexts that are left to deal with.
    pub(super) fn match_into<'t>(&mut self, term: &'t tree::Term, steps: &mut Steps) -> Vec<Context<'t>> {
        let mut term = term;
        while let TermKind::Apply(strategy, then) = &term.kind {
            steps.push(self.strategy(strategy));
            let Some(then) = then else { return Vec::new() };
            term = then;
        }
        let (mut projections, mut contexts, at) = (Vec::new(), Vec::new(), self.position(term.span));
        steps.push(Strategy::Match(self.pattern(term, &mut projections), at));
        for projection in projections.into_iter().rev() {
            match projection {
                Projection::Apply(subterm, strategy) => {
                    steps.temporaries.push(subterm);
                    steps.push(Strategy::Build(Build::Var(subterm), at));
                    steps.push(strategy);
                }
                Projection::Context(context) => contexts.push(context),
            }
        }
        contexts.reverse();
        contexts
    }

    /// Adds to `projections` from left to right.
    pub fn pattern<'t>(&mut self, term: &'t tree::Term, projections: &mut Vec<Projection<'t>>) -> Pattern {
        self.nested(term.span, 1, |this| this.pattern_node(term, projections)).unwrap_or(Pattern::Wildcard)
    }

    fn pattern_node<'t>(&mut self, term: &'t tree::Term, projections: &mut Vec<Projection<'t>>) -> Pattern {
        let mut boxed = |this: &mut Self, part| Box::new(this.pattern(part, projections));
        match &term.kind {
            TermKind::Var(name) => match self.bare_constant(name) {
                Some(head) => self.applied_pattern(head, &[], term.span, projections),
                None => Pattern::Var(self.bind_variable(name)),
            },
            TermKind::Wildcard => Pattern::Wildcard,
            TermKind::Literal(value) => Pattern::Literal(literal(value)),
            TermKind::Appl(name, children) => {
                self.check_sorts(name, children);
                let head = self.head(&name.name, name.quoted, children.len());
                self.applied_pattern(head, children, term.span, projections)
            }
            TermKind::Tuple(children) => {
                self.applied_pattern(Head::Constructor(tuple()), children, term.span, projections)
            }
            TermKind::List(elements, tail) => self.list_pattern(elements, tail.as_deref(), projections),
            TermKind::As(name, inner) => Pattern::As(self.bind_variable(name), boxed(self, inner)),
            TermKind::Apply(strategy, argument) => {
                let projection = if argument.is_some() { self.building(term) } else { self.strategy(strategy) };
                let subterm = self.new_var();
                projections.push(Projection::Apply(subterm, projection));
                Pattern::Var(subterm)
            }
            TermKind::BuildDefault(_) => {
                self.check_default_is_in_overlay(term.span);
                Pattern::Wildcard
            }
            TermKind::Generic(head, children) => Pattern::Generic(boxed(self, head), boxed(self, children)),
            TermKind::Annotated(inner, annotations) => {
                Pattern::Annotated(boxed(self, inner), Box::new(self.list_pattern(annotations, None, projections)))
            }
            TermKind::AnnotatedWithList(inner, list) => Pattern::Annotated(boxed(self, inner), boxed(self, list)),
            TermKind::Context { variable, .. } => {
                projections.extend(Context::of(term).map(Projection::Context));
                Pattern::Var(self.bind_variable(variable))
            }
            TermKind::Ascribed(inner, _) => self.pattern(inner, projections),
            TermKind::Quotation(_) => {
                self.report(
                    Diagnostic::error(&codes::BUILD_IN_PATTERN, "a string quotation cannot be matched")
                        .label(term.span, "this only builds")
                        .help("build the string first and match its variable, or write a plain string"),
                );
                self.gap();
                Pattern::Wildcard
            }
            TermKind::Error => {
                self.gap();
                Pattern::Wildcard
            }
        }
    }

    fn applied_pattern<'t>(
        &mut self,
        head: Head,
        children: &'t [tree::Term],
        span: Span,
        projections: &mut Vec<Projection<'t>>,
    ) -> Pattern {
        let constructor = match head {
            Head::Overlay(expansion) => return self.overlay_pattern(&expansion, children, span, projections),
            Head::Constructor(constructor) => constructor,
        };
        let outer = self.environment.variables.parents.take();
        let outermost = outer.as_ref().map_or(&constructor.name, |[outermost, _]| outermost);
        self.environment.variables.parents = Some([outermost.clone(), constructor.name.clone()]);
        let mut children: Vec<Pattern> = children.iter().map(|child| self.pattern(child, projections)).collect();
        self.environment.variables.parents = outer;
        match Shape::of(&constructor, children.len()) {
            Shape::String => Pattern::Literal(Literal::String(constructor.name)),
            Shape::List => {
                let tail = children.pop().map(Box::new);
                Pattern::List(children, tail)
            }
            Shape::Conc | Shape::Application => Pattern::Appl(constructor, children),
        }
    }

    fn list_pattern<'t>(
        &mut self,
        elements: &'t [tree::Term],
        tail: Option<&'t tree::Term>,
        projections: &mut Vec<Projection<'t>>,
    ) -> Pattern {
        let (elements, tail) = split_tail(elements, tail);
        let elements: Vec<Pattern> = elements.iter().map(|element| self.pattern(element, projections)).collect();
        match tail.map(|tail| self.pattern(tail, projections)) {
            Some(tail) if elements.is_empty() => tail,
            tail => Pattern::List(elements, tail.map(Box::new)),
        }
    }

    pub(super) fn check_default_is_in_overlay(&mut self, span: Span) {
        if !self.environment.in_overlay {
            self.report(
                Diagnostic::error(&codes::BUILD_IN_PATTERN, "`_ t` has a meaning only in an overlay")
                    .label(span, "a wildcard with a term after it")
                    .help("if a comma is missing, add it; to match any constructor, write `_#(children)`"),
            );
            self.gap();
        }
    }
}

/// What an application really is.
pub(super) enum Shape {
    String,
    /// `Nil()` or `Cons(head, tail)`: the last child, if there is one, is the tail.
    List,
    Conc,
    Application,
}

impl Shape {
    pub fn of(constructor: &Constructor, arity: usize) -> Shape {
        match (constructor.quoted, &*constructor.name, arity) {
            (true, _, 0) => Shape::String,
            (false, "Nil", 0) | (false, "Cons", 2) => Shape::List,
            (false, "Conc", 2) => Shape::Conc,
            _ => Shape::Application,
        }
    }
}

pub(crate) fn congruence(constructor: Constructor, mut children: Vec<Strategy>, at: Position) -> Strategy {
    match Shape::of(&constructor, children.len()) {
        Shape::String => Strategy::Match(Pattern::Literal(Literal::String(constructor.name)), at),
        Shape::List => {
            let tail = children.pop().map(Box::new);
            Strategy::ListCongruence(children, tail, at)
        }
        Shape::Conc | Shape::Application => Strategy::Congruence(constructor, children, at),
    }
}

/// A list variable at the end of a list is its tail.
pub(super) fn split_tail<'t>(
    elements: &'t [tree::Term],
    tail: Option<&'t tree::Term>,
) -> (&'t [tree::Term], Option<&'t tree::Term>) {
    match elements.split_last() {
        Some((last, others)) if tail.is_none() && is_list_variable(last) => (others, Some(last)),
        _ => (elements, tail),
    }
}

pub(super) fn is_list_variable(term: &tree::Term) -> bool {
    matches!(&term.kind, TermKind::Var(name) if name.is_list_variable())
}

pub(super) fn literal(literal: &tree::Literal) -> Literal {
    match literal {
        tree::Literal::Int(value) => Literal::Int(*value),
        tree::Literal::Real(value) => Literal::Real(value.to_bits()),
        tree::Literal::String(text) => Literal::String(text.clone()),
    }
}
