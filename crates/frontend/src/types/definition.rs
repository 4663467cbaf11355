//! Definitions, at the top level, in `let` and `rec`, and as dynamic rules; and overlays.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use fxhash::FxHasher64;
use stratego_base::Diagnostic;

use super::call::MAX_ROUNDS;
use super::casts::{Check, Site};
use super::checker::{Callable, Checker, Current, Expected};
use super::variables::{Changes, State, Variables};
use crate::codes;
use crate::interface::{Function, Member, Type};
use crate::resolve::tree::{
    Body, Clause, DynamicAction, DynamicDefinition, DynamicLabel, DynamicOperation, LocalId, Overlay, Program, Rule,
    Strategy, TermParameter, VarId,
};

/// How often parts of one top-level definition may be checked again.
const MAX_RECHECKS: u32 = 1000;

impl Checker<'_> {
    pub fn module(&mut self, program: &Program) {
        let module = self.view.module;
        let interface = self.view.names.modules.interface(module);
        for overlay in (0..interface.overlays.len()).map(|index| Member { module, index }) {
            program.overlays.get(&overlay).into_iter().for_each(|body| self.overlay_body(overlay, body));
        }
        for (definition, header) in program.modules[module.index].definitions.iter().zip(&interface.definitions) {
            let Some(clause) = &definition.clause else { continue };
            let own = self.top_level(&header.signature, false);
            self.current = Current {
                variables: Variables::new(definition.locals.variables.len()),
                has_errors: definition.problems.has_errors,
                own: own.clone(),
                rechecks_left: MAX_RECHECKS,
                ..Current::default()
            };
            self.clause(clause, &own);
        }
    }

    fn overlay_body(&mut self, overlay: Member, body: &Overlay) {
        let constructor = self.overlay(overlay, body.arity);
        self.current = Current { variables: Variables::new(body.arity), is_declared: true, ..Current::default() };
        for (index, declared) in constructor.declared.children.into_iter().enumerate() {
            self.current.variables.set(VarId(index as u32), State::Bound(declared));
        }
        let snapshot = self.snapshot();
        self.build(&body.build, &Expected::new(constructor.declared.result, constructor.at), &Type::Dynamic);
        for (_, check) in self.take_casts_since(snapshot) {
            let Check::Cast(wanted, span) = check else { continue };
            self.report(
                Diagnostic::warning(&codes::LIKELY_MISMATCH, format!("nothing tests that this is a `{wanted}`"))
                    .label(span, "an overlay is a pattern too, so it cannot cast")
                    .help("declare the overlay's parameter with the type that its place needs"),
            );
        }
    }

    fn clause(&mut self, clause: &Clause, callable: &Callable) {
        let Some(function) = &callable.declared else { return };
        let (by, was_declared) = (callable.at, self.current.is_declared);
        self.current.is_declared |= callable.is_declared;
        self.parameters(clause, function, callable);
        let (input, output) = (Expected::new(function.input.clone(), by), Expected::new(function.output.clone(), by));
        match &clause.body {
            Body::Rule(rule) if function.is_preserving() => {
                self.with_new_subject(|this, subject| this.preserving_rule(rule, subject, by));
            }
            Body::Strategy(body) if function.is_preserving() => self.with_new_subject(|this, subject| {
                let outer = this.current.unchecked_subject.replace(subject);
                this.preserving_strategy(body, subject, clause.name.span, by);
                this.current.unchecked_subject = outer;
            }),
            Body::Predicate(pattern) if function.is_preserving() => _ = self.matched(pattern, &Expected::ANY),
            Body::Rule(rule) => {
                let left = self.whole_pattern(&rule.left, &input);
                self.after_left_side(rule, &left, &output);
            }
            Body::Strategy(body) => {
                let result = self.strategy(body, &input.wanted);
                self.convert(&result, &output, Site::Output(body), body.span);
            }
            Body::Predicate(matched) => {
                let left = self.matched(matched, &input);
                self.convert(&left, &output, Site::Matched(&matched.pattern), matched.pattern.span);
            }
        }
        self.current.is_declared = was_declared;
    }

    fn parameters(&mut self, clause: &Clause, function: &Function, callable: &Callable) {
        for (&local, declared) in clause.strategy_parameters.iter().zip(&function.strategies) {
            self.current.locals.insert(local, Callable::local(declared.clone(), callable.at));
        }
        // A pattern may mention a later parameter.
        let parameters = || clause.term_parameters.iter().zip(&function.terms);
        for (parameter, declared) in parameters() {
            if let TermParameter::Variable(variable) = parameter {
                self.give(*variable, declared.clone());
            }
        }
        for (parameter, declared) in parameters() {
            if let TermParameter::Pattern(pattern) = parameter {
                self.matched(pattern, &Expected::new(declared.clone(), callable.at));
            }
        }
    }

    /// The conditions and the right-hand side of a rule whose left-hand side leaves the type `left`.
    pub fn after_left_side(&mut self, rule: &Rule, left: &Type, result: &Expected) -> Type {
        rule.conditions.iter().for_each(|condition| _ = self.strategy(condition, left));
        self.build(&rule.right, result, left)
    }

    pub fn local_definitions(&mut self, definitions: &[(LocalId, Clause)]) {
        for (local, clause) in definitions {
            let callable = match &clause.declared {
                Some((function, at)) => Callable::local(Some(function.clone()), Some(*at)),
                None => Callable::undeclared((clause.strategy_parameters.len(), clause.term_parameters.len())),
            };
            self.current.locals.insert(*local, callable);
        }
        for (local, clause) in definitions {
            let (mark, callable) = (self.current.variables.mark(), self.current.locals[local].clone());
            self.clause(clause, &callable);
            // It may never run.
            let changes = vec![self.current.variables.undo(mark), Changes::default()];
            self.current.variables.merge(changes, &self.subtyping);
        }
    }

    pub fn rec(&mut self, local: LocalId, body: &Strategy, subject: &Type) -> Type {
        let assume = |this: &mut Self, function| {
            this.current.locals.insert(local, Callable::local(Some(Arc::new(function)), None))
        };
        if matches!(subject, Type::Preserved(_)) {
            assume(self, Function::preserving([]));
            if self.attempt(|this| this.preserving_argument(body, None)).is_some() {
                return subject.clone();
            }
        }
        if !self.current.is_declared {
            assume(self, Function::dynamic((0, 0)));
            return self.perhaps(body, &Type::Dynamic);
        }
        // The result grows from the empty type until the body gives no more than its recursive calls were assumed to.
        let (mut result, mut rounds) = (Type::Empty, 0);
        loop {
            if rounds == MAX_ROUNDS || self.current.rechecks_left == 0 {
                result = Type::Dynamic;
            }
            let snapshot = self.snapshot();
            assume(self, Function::plain(subject.clone(), result.clone()));
            let found = self.perhaps(body, subject);
            let wider = self.subtyping.join(&result, &found).unwrap_or(Type::Dynamic);
            if wider == result {
                return found;
            }
            self.go_back(snapshot);
            (result, rounds) = (wider, rounds + 1);
        }
    }

    pub fn dynamic_rule(&mut self, definition: &DynamicDefinition, subject: &Type) {
        if let Some(DynamicLabel::At(label) | DynamicLabel::Add(label)) = &definition.label {
            self.build_any(label, subject);
        }
        let Some(action) = &definition.action else { return };
        for capture in &action.captures {
            let value = self.build_any(&capture.value, subject);
            self.current.variables.set(capture.variable, State::Bound(value));
            self.current.captured.insert(capture.variable);
        }
        self.rule_text(action);
        action.depends_on.iter().for_each(|dependencies| _ = self.build_any(dependencies, subject));
    }

    fn rule_text(&mut self, DynamicAction { text, operation, .. }: &DynamicAction) {
        let mut callable = self.top_level(&text.signature(), false);
        if let (DynamicOperation::Undefine, Some(function)) = (operation, &mut callable.declared) {
            Arc::make_mut(function).output = Type::Dynamic;
        }
        let snapshot = self.snapshot();
        self.clause(text, &callable);

        let (mut hasher, mut first) = (FxHasher64::default(), None);
        for (_, check) in self.casts_since(snapshot) {
            match check {
                Check::Cast(wanted, span) => {
                    (wanted, span.start.wrapping_sub(text.name.span.start)).hash(&mut hasher);
                    first = first.or(Some(*span));
                }
                other => other.hash(&mut hasher),
            }
        }
        if let (Body::Predicate(_), Some(span)) = (&text.body, first) {
            self.report(
                Diagnostic::error(&codes::NOT_TYPABLE, "a pattern that stands alone in `rules(..)` cannot cast")
                    .label(span, "this needs a cast")
                    .help("remove the `::`, or write a whole rule `p -> t`"),
            );
        } else if !self.casts_since(snapshot).is_empty() {
            self.findings.casts.push((Site::RuleText(text), Check::Fingerprint(hasher.finish())));
        }
    }
}
