//! `TP`: strategies that give a term of whatever type they are given.
//!
//! The subject of one has a type of its own, [`Type::Preserved`], which fits nothing else. A pattern *fixes* it: after
//! `?Ring(_)` the subject is a `Shape`, so any `Shape` will do as the result. That holds to the end of the branch, and
//! there the result is taken for the subject's type again. So `?Ring(_); !Dot() <+ ?Red(); !Blue()` is `TP`.

use stratego_base::{Diagnostic, Span};

use super::casts::{Check, Site};
use super::checker::{Checker, Expected};
use super::convert::{described, with_declaration};
use crate::codes;
use crate::interface::Type;
use crate::resolve::tree::{Rule, Strategy};

impl Checker<'_> {
    /// Runs a check with the number of a new subject.
    pub fn with_new_subject<T>(&mut self, check: impl FnOnce(&mut Self, u32) -> T) -> T {
        let subject = self.current.variables.new_subject();
        let outer = self.current.preserved.replace(subject);
        self.current.lost_by = None;
        let result = check(self, subject);
        self.current.preserved = outer;
        result
    }

    /// Checks that `strategy` is `TP`, and blames `span` if it is not.
    pub fn preserving_strategy(&mut self, strategy: &Strategy, subject: u32, span: Span, by: Option<Span>) {
        let snapshot = self.snapshot();
        let result = self.perhaps(strategy, &Type::Preserved(subject));
        if result != Type::Preserved(subject) && result != Type::Empty && !self.has_errors_since(snapshot) {
            self.not_preserving(&result, span, by);
        }
    }

    pub fn preserving_argument(&mut self, argument: &Strategy, by: Option<Span>) {
        self.with_new_subject(|this, subject| this.preserving_strategy(argument, subject, argument.span, by));
    }

    pub fn preserving_rule(&mut self, rule: &Rule, subject: u32, by: Option<Span>) {
        let left = self.whole_pattern(&rule.left, &Expected::new(Type::Preserved(subject), by));
        if let Some(sort) = self.current.variables.fixed(subject).cloned() {
            self.after_left_side(rule, &left, &Expected::new(sort, Some(rule.left.span)));
            return;
        }
        if left != Type::Empty && !self.current.has_errors {
            let error =
                Diagnostic::error(&codes::NOT_PRESERVING, "the left-hand side of a `TP` rule must show its sort")
                    .label(rule.left.span, "this matches terms of more than one type")
                    .help("begin it with a constructor that has one declaration, or declare the rule `A -> A`");
            self.report(with_declaration(error, by));
        }
        self.after_left_side(rule, &Type::Empty, &Expected::ANY);
    }

    pub fn not_preserving(&mut self, result: &Type, span: Span, by: Option<Span>) {
        let error = Diagnostic::error(&codes::NOT_PRESERVING, "this is not known to preserve the type of its subject");
        let error = with_declaration(error.label(span, format!("its result is {}", described(result))), by);
        let error = match self.current.lost_by.take().filter(|_| result.is_dynamic()) {
            Some(name) if name.span == span => error.help(format!("declare it: `{} :: TP`", name.text)),
            Some(name) => error
                .label(name.span, format!("`{}` has no `TP` declaration", name.text))
                .help(format!("declare it: `{} :: TP`", name.text)),
            None => error.help("match a constructor first, and give a term of the same sort"),
        };
        self.report(error);
    }

    /// The type to which a `TP` strategy's subject has been fixed. Any other type is left as it is.
    pub fn refined(&self, known: &Type) -> Type {
        match known {
            Type::Preserved(subject) => self.current.variables.fixed(*subject).unwrap_or(known).clone(),
            _ => known.clone(),
        }
    }

    /// Untyped code may hand a `TP` definition a term whose constructor is right and whose children are not. So a
    /// `guard` there tests the whole term.
    pub fn fix(&mut self, subject: u32, sort: &Type, guard: Option<Site>) {
        self.current.variables.fix(subject, sort.clone());
        if self.current.unchecked_subject == Some(subject) {
            self.findings.casts.extend(guard.map(|site| (site, Check::Guard(sort.clone()))));
        }
    }

    /// What a list or tuple pattern leaves. It fixes a `TP` strategy's subject only if it shows the whole type.
    pub fn left_of_preserved(&mut self, known: &Type, left: Type) -> Type {
        match known {
            Type::Preserved(_) if !left.is_wholly_static() => return known.clone(),
            Type::Preserved(subject) => self.fix(*subject, &left, None),
            _ => {}
        }
        left
    }

    pub fn unfixed_subject(&self) -> Option<u32> {
        self.current.preserved.filter(|&subject| self.current.variables.fixed(subject).is_none())
    }

    /// The result of a branch that ends in `last`, and at whose start `subject` was not fixed.
    pub fn as_preserved(&mut self, subject: Option<u32>, result: Type, last: &Strategy) -> Type {
        let Some((subject, sort)) = subject.and_then(|it| Some((it, self.current.variables.fixed(it)?.clone()))) else {
            return result;
        };
        let is_sort = |it: &Type| self.subtyping.fits(it, &sort) && self.subtyping.fits(&sort, it);
        match &result {
            Type::Unverified(inner) if is_sort(inner) => self.cast(&sort, Site::Output(last), last.span),
            other if other.is_wholly_static() && is_sort(other) => {}
            _ => return result,
        }
        Type::Preserved(subject)
    }
}
