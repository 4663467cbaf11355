//! Terms as builds.

use std::sync::Arc;

use stratego_base::{Diagnostic, Span};
use stratego_core::{Build, Literal, Pattern, Strategy};
use stratego_syntax::tree::{self, QuotationPart, TermKind};

use super::overlay::Head;
use super::pattern::{Shape, is_list_variable, literal, split_tail};
use super::steps::keeping_subject;
use super::strategy::tuple;
use super::{Lowering, Steps, sequence};
use crate::codes;
use crate::load::imported_term;

/// Stands for a build that has an error.
pub(super) const PLACEHOLDER: Build = Build::List(Vec::new(), None);

impl Lowering<'_> {
    /// `!term`
    pub fn building(&mut self, term: &tree::Term) -> Strategy {
        let mut steps = Steps::default();
        self.build_into(term, &mut steps);
        steps.finish()
    }

    /// Adds the steps that make the term the subject. In `<s> t`, `s` is the last of them, and so may be a tail call.
    pub(super) fn build_into(&mut self, term: &tree::Term, steps: &mut Steps) {
        if let TermKind::Apply(strategy, argument) = &term.kind {
            if let Some(argument) = argument {
                self.nested(term.span, 1, |this| this.build_into(argument, steps));
            }
            steps.push(self.strategy(strategy));
        } else {
            let build = self.build(term, steps);
            steps.push(Strategy::Build(build, self.position(term.span)));
        }
    }

    /// Adds the term's wraps to `steps`, which keep the subject.
    pub fn build(&mut self, term: &tree::Term, steps: &mut Steps) -> Build {
        let build = self.part(term, steps);
        std::mem::take(&mut steps.reads).iter().for_each(|(var, name)| self.check_read(*var, name));
        build
    }

    pub(super) fn part(&mut self, term: &tree::Term, steps: &mut Steps) -> Build {
        self.nested(term.span, 1, |this| this.build_node(term, steps)).unwrap_or(PLACEHOLDER)
    }

    fn build_node(&mut self, term: &tree::Term, steps: &mut Steps) -> Build {
        let mut boxed = |this: &mut Self, part| Box::new(this.part(part, steps));
        match &term.kind {
            TermKind::Var(name) => match self.bare_constant(name) {
                Some(head) => self.applied_build(head, &[], term.span, steps),
                None => {
                    let var = self.variable(name);
                    steps.reads.push((var, name.clone()));
                    Build::Var(var)
                }
            },
            TermKind::Literal(value) => Build::Literal(literal(value)),
            TermKind::Appl(name, children) => {
                let head = self.head(&name.name, name.quoted, children.len());
                self.applied_build(head, children, term.span, steps)
            }
            TermKind::Tuple(children) => self.applied_build(Head::Constructor(tuple()), children, term.span, steps),
            TermKind::List(elements, tail) => self.list_build(elements, tail.as_deref(), term.span, steps),
            TermKind::Apply(..) => {
                let wrap = self.building(term);
                self.result_of(wrap, term.span, steps)
            }
            TermKind::BuildDefault(inner) => {
                self.check_default_is_in_overlay(term.span);
                self.part(inner, steps)
            }
            TermKind::Generic(head, children) => Build::Generic(boxed(self, head), boxed(self, children)),
            TermKind::Annotated(inner, annotations) => {
                Build::Annotated(boxed(self, inner), Box::new(self.list_build(annotations, None, term.span, steps)))
            }
            TermKind::AnnotatedWithList(inner, list) => Build::Annotated(boxed(self, inner), boxed(self, list)),
            TermKind::Quotation(parts) => self.quotation(parts, term.span, steps),
            TermKind::Ascribed(inner, _) => self.part(inner, steps),
            TermKind::Context { variable, .. } => match self.environment.filled_contexts.get(&term.span) {
                Some(&filled) => Build::Var(filled),
                None => self.unbuildable(unmatched_context(variable, term.span)),
            },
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
                PLACEHOLDER
            }
        }
    }

    fn unbuildable(&mut self, error: Diagnostic) -> Build {
        self.report(error);
        PLACEHOLDER
    }

    /// Runs a strategy on the subject before the build, and gives the variable that holds its result.
    fn result_of(&mut self, strategy: Strategy, span: Span, steps: &mut Steps) -> Build {
        let result = self.new_var();
        let store = Strategy::Match(Pattern::Var(result), self.position(span));
        steps.temporaries.push(result);
        steps.push(if matches!(strategy, Strategy::Id) { store } else { keeping_subject([strategy, store]) });
        Build::Var(result)
    }

    fn applied_build(&mut self, head: Head, children: &[tree::Term], span: Span, steps: &mut Steps) -> Build {
        let constructor = match head {
            Head::Overlay(expansion) => return self.overlay_build(&expansion, children, span, steps),
            Head::Constructor(constructor) => constructor,
        };
        let mut children: Vec<Build> = children.iter().map(|child| self.part(child, steps)).collect();
        let shape = Shape::of(&constructor, children.len());
        let mut pop = || children.pop().map(Box::new);
        match shape {
            Shape::String => Build::Literal(Literal::String(constructor.name)),
            Shape::List => {
                let tail = pop();
                Build::List(children, tail)
            }
            Shape::Conc => pop().zip(pop()).map_or(PLACEHOLDER, |(second, first)| Build::Concat(first, second)),
            Shape::Application => Build::Appl(constructor, children),
        }
    }

    fn list_build(
        &mut self,
        elements: &[tree::Term],
        tail: Option<&tree::Term>,
        span: Span,
        steps: &mut Steps,
    ) -> Build {
        let (elements, tail) = split_tail(elements, tail);
        let splices = elements.iter().filter(|element| is_list_variable(element)).count();
        let lowered = self.nested(span, splices, |this| {
            let mut parts: Vec<Build> = elements.iter().map(|element| this.part(element, steps)).collect();
            let mut rest = tail.map(|tail| this.part(tail, steps));
            for index in (0..elements.len()).rev().filter(|&index| is_list_variable(&elements[index])) {
                let after = list(parts.split_off(index + 1), rest);
                rest = parts.pop().map(|spliced| Build::Concat(Box::new(spliced), Box::new(after)));
            }
            list(parts, rest)
        });
        lowered.unwrap_or(PLACEHOLDER)
    }

    /// `$[text [t] text]`
    fn quotation(&mut self, parts: &[QuotationPart], span: Span, steps: &mut Steps) -> Build {
        let string = |text: &tree::Text| Build::Literal(Literal::String(text.clone()));
        if let [QuotationPart::Text(text)] = parts {
            return string(text);
        }
        let parts = parts.iter().map(|part| match part {
            QuotationPart::Text(text) => string(text),
            QuotationPart::Escape { term, indentation } => {
                Build::Appl(tuple(), vec![self.part(term, steps), string(indentation)])
            }
        });
        let parts = Strategy::Build(Build::List(parts.collect(), None), self.position(span));
        let join = self.standard("string-quotation", Vec::new(), Vec::new(), span);
        self.result_of(sequence([parts, join]), span, steps)
    }

    pub(super) fn import_term(&mut self, name: &tree::Name) -> Strategy {
        let term = imported_term(&name.text, name.span, &self.search, &mut self.sources, &mut self.diagnostics);
        let build = term.map_or_else(|error| self.unbuildable(error), |term| Build::Data(Arc::new(term)));
        Strategy::Build(build, self.position(name.span))
    }
}

fn list(elements: Vec<Build>, tail: Option<Build>) -> Build {
    match tail {
        Some(tail) if elements.is_empty() => tail,
        tail => Build::List(elements, tail.map(Box::new)),
    }
}

fn unmatched_context(variable: &tree::Name, span: Span) -> Diagnostic {
    let name = &variable.text;
    Diagnostic::error(&codes::BAD_CONTEXT, format!("the context `{name}` has no counterpart on the left of a rule"))
        .label(span, "nothing says which subterm this replaces")
        .help(format!("write `{name}[pattern]` in the rule's left-hand side"))
}
