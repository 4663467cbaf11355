//! Terms, as patterns and as builds.

use stratego_base::{Diagnostic, Span, with_stack};
use stratego_core::Literal;
use stratego_syntax::Dialect;
use stratego_syntax::tree::{self as syntax, Name, TermKind};

use super::context::Context;
use super::resolver::Resolver;
use super::tree::{
    Ascription, Build, BuildKind, Element, Head, Match, Pattern, PatternKind, QuotationPart, StrategyKind, Variable,
};
use super::view::Meaning;
use crate::codes;

impl Resolver<'_> {
    /// `?pattern`
    pub fn matched(&mut self, term: &syntax::Term) -> Match {
        let mut contexts = Vec::new();
        let pattern = self.whole_pattern(term, &mut contexts);
        let conditions = contexts.into_iter().map(|context| self.demand_occurrence(context, Vec::new())).collect();
        Match { pattern, conditions }
    }

    /// Adds the pattern's contexts `e[p]` to `contexts`, from left to right.
    pub fn whole_pattern<'t>(&mut self, term: &'t syntax::Term, contexts: &mut Vec<Context<'t>>) -> Pattern {
        let TermKind::Apply(strategy, then) = &term.kind else { return self.pattern(term, contexts) };
        let strategy = self.boxed(strategy);
        let then = then.as_ref().map(|then| Box::new(with_stack(|| self.whole_pattern(then, contexts))));
        PatternKind::After(strategy, then).at(term.span)
    }

    pub fn pattern<'t>(&mut self, term: &'t syntax::Term, contexts: &mut Vec<Context<'t>>) -> Pattern {
        with_stack(|| self.pattern_kind(term, contexts)).at(term.span)
    }

    fn pattern_kind<'t>(&mut self, term: &'t syntax::Term, contexts: &mut Vec<Context<'t>>) -> PatternKind {
        use PatternKind::*;
        let mut boxed = |this: &mut Self, part| Box::new(this.pattern(part, contexts));
        match &term.kind {
            TermKind::Var(name) => match self.bare_constant(name) {
                Some(head) => Application(head, Vec::new()),
                None => Variable(self.matched_variable(name)),
            },
            TermKind::Wildcard => Wildcard,
            TermKind::Literal(value) => Literal(literal(value)),
            TermKind::Appl(name, children) => {
                let head = self.head(&name.name, name.quoted, children.len());
                let uses = self.parameter_uses(&head);
                let children = children.iter().enumerate().map(|(index, child)| match &uses {
                    Some(uses) if !uses[index].is_matched => Wildcard.at(child.span),
                    _ => self.pattern(child, contexts),
                });
                Application(head, children.collect())
            }
            TermKind::Tuple(children) => {
                Application(tuple_head(term.span), children.iter().map(|it| self.pattern(it, contexts)).collect())
            }
            TermKind::List(elements, tail) => self.list_pattern(elements, tail.as_deref(), contexts),
            TermKind::Concat(lists) => Concat(lists.iter().map(|list| self.pattern(list, contexts)).collect()),
            TermKind::As(name, inner) => As(self.matched_variable(name), boxed(self, inner)),
            TermKind::Apply(strategy, None) => Projection(self.boxed(strategy)),
            TermKind::Apply(_, Some(_)) => Projection(Box::new(StrategyKind::Build(self.build(term)).at(term.span))),
            TermKind::BuildDefault(_) => {
                self.check_default_is_in_overlay(term.span);
                Wildcard
            }
            TermKind::Generic(head, children) => Generic(boxed(self, head), boxed(self, children)),
            TermKind::Annotated(inner, annotations) => {
                Annotated(boxed(self, inner), Box::new(self.list_pattern(annotations, None, contexts).at(term.span)))
            }
            TermKind::AnnotatedWithList(inner, list) => Annotated(boxed(self, inner), boxed(self, list)),
            TermKind::Context { variable, .. } => {
                contexts.extend(Context::of(term));
                Variable(self.matched_variable(variable))
            }
            TermKind::Ascribed(inner, written) => Ascribed(boxed(self, inner), Box::new(Ascription::of(written))),
            TermKind::Quotation(_) => {
                self.report(
                    Diagnostic::error(&codes::BUILD_IN_PATTERN, "a string quotation cannot be matched")
                        .label(term.span, "this only builds")
                        .help("build the string first and match its variable, or write a plain string"),
                );
                self.gap();
                Wildcard
            }
            TermKind::Error => {
                self.gap();
                Wildcard
            }
        }
    }

    /// A list variable before the end stands for one element.
    fn list_pattern<'t>(
        &mut self,
        elements: &'t [syntax::Term],
        tail: Option<&'t syntax::Term>,
        contexts: &mut Vec<Context<'t>>,
    ) -> PatternKind {
        let (elements, tail) = split_tail(elements, tail);
        let elements = elements.iter().map(|element| self.pattern(element, contexts)).collect();
        PatternKind::List(elements, tail.map(|tail| Box::new(self.pattern(tail, contexts))))
    }

    fn matched_variable(&mut self, name: &Name) -> Variable {
        let variable = self.variable(name);
        self.current.scopes.facts(variable.id).is_matched = true;
        variable
    }

    pub fn build(&mut self, term: &syntax::Term) -> Build {
        with_stack(|| self.build_kind(term)).at(term.span)
    }

    pub fn builds(&mut self, terms: &[syntax::Term]) -> Vec<Build> {
        terms.iter().map(|term| self.build(term)).collect()
    }

    fn build_kind(&mut self, term: &syntax::Term) -> BuildKind {
        use BuildKind::*;
        let boxed = |this: &mut Self, part| Box::new(this.build(part));
        match &term.kind {
            TermKind::Var(name) => match self.bare_constant(name) {
                Some(head) => Application(head, Vec::new()),
                None => self.built_variable(name),
            },
            TermKind::Literal(value) => Literal(literal(value)),
            TermKind::Appl(name, children) => {
                let head = self.head(&name.name, name.quoted, children.len());
                let uses = self.parameter_uses(&head);
                let children = children.iter().enumerate().map(|(index, child)| match &uses {
                    Some(uses) if !uses[index].is_built => Missing.at(child.span),
                    _ => self.build(child),
                });
                Application(head, children.collect())
            }
            TermKind::Tuple(children) => Application(tuple_head(term.span), self.builds(children)),
            TermKind::List(elements, tail) => self.list_build(elements, tail.as_deref()),
            TermKind::Concat(lists) => {
                let mut lists = self.builds(lists);
                let last = lists.pop().map(Box::new);
                List(lists.into_iter().map(Element::Spliced).collect(), last)
            }
            TermKind::Apply(strategy, argument) => {
                let argument = argument.as_ref().map(|argument| boxed(self, argument));
                Wrap(self.boxed(strategy), argument)
            }
            TermKind::BuildDefault(inner) => {
                self.check_default_is_in_overlay(term.span);
                self.build(inner).kind
            }
            TermKind::Generic(head, children) => Generic(boxed(self, head), boxed(self, children)),
            TermKind::Annotated(inner, annotations) => {
                Annotated(boxed(self, inner), Box::new(self.list_build(annotations, None).at(term.span)))
            }
            TermKind::AnnotatedWithList(inner, list) => Annotated(boxed(self, inner), boxed(self, list)),
            TermKind::Quotation(parts) => Quotation(parts.iter().map(|part| self.quotation_part(part)).collect()),
            TermKind::Ascribed(inner, written) => Ascribed(boxed(self, inner), Box::new(Ascription::of(written))),
            TermKind::Context { variable, .. } => self.filled_context(variable, term.span),
            TermKind::Wildcard => self.unbuildable(
                Diagnostic::error(&codes::PATTERN_IN_BUILD, "a wildcard cannot be built")
                    .label(term.span, "`_` stands for no particular term")
                    .help("give the term a name where it is matched, and use that name here"),
            ),
            TermKind::As(name, _) => self.unbuildable(
                Diagnostic::error(&codes::PATTERN_IN_BUILD, "`@` cannot be built")
                    .label(term.span, "`@` names a term that is being matched")
                    .help(format!("write either `{}` or the term after the `@`", name.text)),
            ),
            TermKind::Error => {
                self.gap();
                Missing
            }
        }
    }

    pub fn built_variable(&mut self, name: &Name) -> BuildKind {
        let variable = self.variable(name);
        self.current.scopes.facts(variable.id).is_built = true;
        BuildKind::Variable(variable)
    }

    pub fn unbuildable(&mut self, error: Diagnostic) -> BuildKind {
        self.report(error);
        BuildKind::Missing
    }

    fn list_build(&mut self, elements: &[syntax::Term], tail: Option<&syntax::Term>) -> BuildKind {
        let (elements, tail) = split_tail(elements, tail);
        let elements = elements.iter().map(|element| match is_list_variable(element) {
            true => Element::Spliced(self.build(element)),
            false => Element::One(self.build(element)),
        });
        BuildKind::List(elements.collect(), tail.map(|tail| Box::new(self.build(tail))))
    }

    fn quotation_part(&mut self, part: &syntax::QuotationPart) -> QuotationPart {
        match part {
            syntax::QuotationPart::Text(text) => QuotationPart::Text(text.clone()),
            syntax::QuotationPart::Escape { term, indentation } => {
                QuotationPart::Escape(self.build(term), indentation.clone())
            }
        }
    }

    /// Reports a name that is not declared, and goes on as if it were.
    pub fn head(&mut self, name: &Name, quoted: bool, arity: usize) -> Head {
        match self.view.term(&name.text, quoted, arity) {
            Some(meaning) => return self.known_head(name, quoted, &meaning),
            None if quoted && arity == 0 => {}
            None => self.report_unknown_constructor(name, quoted, arity),
        }
        Head { name: name.clone(), quoted, overlay: None, is_plain: false }
    }

    pub fn known_head(&mut self, name: &Name, quoted: bool, meaning: &Meaning) -> Head {
        self.occurs(name.span, self.view.declared_at(meaning));
        let overlay = meaning.overlay().filter(|&overlay| self.use_overlay(overlay, name));
        Head {
            name: name.clone(),
            quoted,
            overlay,
            is_plain: !quoted && self.view.is_grammars_own(&name.text, meaning),
        }
    }

    /// `None` if the name is a variable.
    fn bare_constant(&mut self, name: &Name) -> Option<Head> {
        let meaning = self.is_constant(&name.text).then(|| self.view.constant(&name.text))??;
        if self.view.dialect != Dialect::Classic {
            let title = format!("`{}` is a constructor here, not a variable", name.text);
            let warning =
                Diagnostic::warning(&codes::BARE_CONSTRUCTOR, title).label(name.span, "this has no parentheses");
            let help = format!("write `{}()` for the constructor, or choose another name for a variable", name.text);
            let warning = warning.help(help).replace_with(&format!("{}()", name.text));
            self.report(self.with_declaration(warning, &meaning, "declared here"));
        }
        Some(self.known_head(name, false, &meaning))
    }

    fn check_default_is_in_overlay(&mut self, span: Span) {
        if !self.current.is_overlay {
            self.report(
                Diagnostic::error(&codes::BUILD_IN_PATTERN, "`_ t` has a meaning only in an overlay")
                    .label(span, "a wildcard with a term after it")
                    .help("if a comma is missing, add it; to match any constructor, write `_#(children)`"),
            );
            self.gap();
        }
    }
}

pub(super) fn tuple_head(span: Span) -> Head {
    Head { name: Name::new("", span), quoted: false, overlay: None, is_plain: false }
}

pub(super) fn literal(literal: &syntax::Literal) -> Literal {
    match literal {
        syntax::Literal::Int(value) => Literal::Int(*value),
        syntax::Literal::Real(value) => Literal::Real(value.to_bits()),
        syntax::Literal::String(text) => Literal::String(text.clone()),
    }
}

/// A list variable at the end of a list is its tail.
fn split_tail<'t>(
    elements: &'t [syntax::Term],
    tail: Option<&'t syntax::Term>,
) -> (&'t [syntax::Term], Option<&'t syntax::Term>) {
    match elements.split_last() {
        Some((last, others)) if tail.is_none() && is_list_variable(last) => (others, Some(last)),
        _ => (elements, tail),
    }
}

fn is_list_variable(term: &syntax::Term) -> bool {
    matches!(&term.kind, TermKind::Var(name) if name.is_list_variable())
}
