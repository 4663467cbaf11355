//! What can be asked of a program that has stopped.

use stratego_core::{Name, Position};
use stratego_optimiser::SiteKind;
use stratego_term::Term;
use stratego_vm::Context;

use super::code::{Code, SiteId};
use super::evaluate::{Scope, Verdict};
use super::explain::explain;
use super::run::{BreakpointId, Event, Run, SiteState, roots};
use super::session::Session;
use super::value::{Variable, shown};

/// Terms stay valid for as long as this exists.
pub struct Stopped<'a> {
    pub session: &'a mut Session,
    pub(super) run: &'a mut Run,
    pub(super) context: &'a mut Context,
    pub(super) event: Event,
    pub reason: Reason,
}

#[derive(Clone)]
pub enum Reason {
    Entry,
    Step,
    Pause,
    Breakpoints(Vec<BreakpointId>),
    BadCondition(BreakpointId, String),
    RunFailed,
    WithFailed,
}

/// A place in the call stack: where the program has stopped, or a step that is waiting for a call.
#[derive(Clone, Copy)]
pub struct Frame {
    activation: usize,
}

pub struct DynamicRule {
    pub name: String,
    /// The terms that it is for, with `_` for any.
    pub key: String,
    /// The newest first. There is none if the key is undefined.
    pub instances: Vec<Instance>,
}

pub struct Instance {
    /// The rule as written, and where.
    pub text: String,
    /// What it has taken from the definition around it, apart from what is in the key.
    pub captured: Vec<(Name, Term)>,
}

impl Stopped<'_> {
    pub fn code(&self) -> &Code {
        &self.session.code
    }

    /// Innermost first.
    pub fn frames(&self) -> Vec<Frame> {
        let top = self.top();
        let callers = self.run.activations[..top.activation].iter().enumerate().rev();
        let callers = callers.filter(|(_, it)| matches!(self.code().kind(it.state.site), SiteKind::Step { .. }));
        std::iter::once(top).chain(callers.map(|(activation, _)| Frame { activation })).collect()
    }

    pub fn top(&self) -> Frame {
        Frame { activation: self.run.activations.len() - 1 }
    }

    pub fn name(&self, frame: Frame) -> &Name {
        &self.code().site(self.run.activations[frame.activation].state.site).owner
    }

    pub fn position(&self, frame: Frame) -> Position {
        self.code().site(self.state(frame).site).at
    }

    /// At the end of a definition, the term that it was applied to.
    pub fn subject(&self, frame: Frame) -> Term {
        self.run.activations[frame.activation].state.subject
    }

    /// If the frame is that of a definition which has just succeeded.
    pub fn result(&self, frame: Frame) -> Option<Term> {
        let Event::Succeeded(result) = self.event else { return None };
        let kind = self.code().kind(self.run.activations[frame.activation].state.site);
        (frame.activation == self.top().activation && matches!(kind, SiteKind::Definition(_))).then_some(result)
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.event, Event::Failed)
    }

    /// Those in scope, with the values of those that are bound.
    pub fn variables(&self, frame: Frame) -> Vec<(Name, Option<Term>)> {
        let state = self.state(frame);
        let mut found: Vec<(Name, Option<Term>)> = Vec::new();
        for (index, (_, name)) in self.code().site(state.site).variables.iter().enumerate() {
            // An inner variable hides an outer one of its name.
            found.retain(|(outer, _)| outer != name);
            let variable = match state.variables[index] {
                Variable::NotCaptured => self.outside_closure(frame, index),
                known => known,
            };
            match variable {
                _ if name.is_empty() => {}
                Variable::Bound(value) => found.push((name.clone(), Some(value))),
                Variable::Unbound => found.push((name.clone(), None)),
                Variable::NotCaptured => {}
            }
        }
        found
    }

    /// What led here: the failure at which the program has stopped, or after a step those that it has just met.
    pub fn news(&mut self) -> String {
        let failures = &self.run.failures;
        let count = match (self.event, &self.reason) {
            (Event::Failed, _) => 1,
            (_, Reason::Step) => {
                let new = roots(failures).take_while(|&root| failures[root].serial >= self.session.failures_seen);
                // What has failed only because of a failure that was shown before is no news.
                let has_new_cause = |&root: &usize| {
                    let mut tree = failures[root + 1 - failures[root].size..=root].iter();
                    tree.any(|failure| failure.size == 1 && failure.serial >= self.session.failures_seen)
                };
                let new: Vec<_> = new.take_while(has_new_cause).collect();
                let is_other_rule = |&root: &usize| {
                    failures[root].is_trivial
                        && !matches!(self.code().kind(failures[root].state.site), SiteKind::Step { .. })
                };
                if new.iter().all(is_other_rule) { 0 } else { new.len() }
            }
            _ => 0,
        };
        explain(&self.session.code, failures, count, &mut self.context.heap)
    }

    /// The explanation of the latest failure, even if the program has got over it. It is empty if there was none.
    pub fn latest_failure(&mut self) -> String {
        let Run { failures, overcome_failures, .. } = &*self.run;
        let latest = if overcome_failures.is_empty() { failures } else { overcome_failures };
        explain(&self.session.code, latest, 1, &mut self.context.heap)
    }

    pub fn dynamic_rules(&mut self) -> Vec<DynamicRule> {
        let rules = self.context.dynamic_rules().into_iter().map(|(name, key, instances)| DynamicRule {
            name,
            // A key has the list `[DR_DUMMY]` wherever the left side has a variable of its own.
            key: shown(key).replace("[DR_DUMMY]", "_").replace(",DR_DUMMY]", "|_]"),
            instances: instances.elements().into_iter().flatten().map(|it| self.instance(it)).collect(),
        });
        rules.collect()
    }

    /// The value of a variable, or else the result of a strategy on the frame's subject. The error is whole lines.
    pub fn evaluate(&mut self, frame: Frame, expression: &str) -> Result<Term, String> {
        let scope = self.scope(frame);
        match scope.variables.iter().find(|(name, _)| **name == *expression) {
            Some((name, value)) => value.ok_or_else(|| format!("`{name}` is unbound\n")),
            None => self.session.evaluator.evaluate(expression, &scope, &mut self.run.evaluations, self.context),
        }
    }

    pub(super) fn test(&mut self, condition: &str) -> Verdict {
        let (scope, code) = (self.scope(self.top()), &self.session.code);
        let definition = self.run.activations.iter().rev().find_map(|it| match code.kind(it.state.site) {
            SiteKind::Definition(names) => Some(names),
            _ => None,
        });
        let may_be_bound_later = |name: &str| {
            definition.into_iter().flatten().chain(scope.variables.iter().map(|(name, _)| name)).any(|it| **it == *name)
        };
        self.session.evaluator.test(condition, &scope, &may_be_bound_later, &mut self.run.evaluations, self.context)
    }

    fn scope(&self, frame: Frame) -> Scope {
        let module = self.code().source(self.position(frame).file).name().into();
        Scope { module, subject: self.subject(frame), variables: self.variables(frame) }
    }

    /// What has ended is shown at its last step.
    fn state(&self, frame: Frame) -> &SiteState {
        let activation = &self.run.activations[frame.activation];
        let is_step = matches!(self.code().kind(activation.state.site), SiteKind::Step { .. });
        activation.latest_step.as_ref().filter(|_| !is_step).unwrap_or(&activation.state)
    }

    /// A variable that a closure does not use, as the code around the closure has it.
    fn outside_closure(&self, frame: Frame, index: usize) -> Variable {
        let (code, below) = (self.code(), &self.run.activations[..=frame.activation]);
        let site = code.site(self.state(frame).site);
        let Some(clause) = site.top_level.map(SiteId) else { return Variable::NotCaptured };
        let mut starts = below.iter().enumerate().rev().filter(|(_, it)| it.state.site == clause);
        let Some((start, _)) = starts.next() else { return Variable::NotCaptured };
        // Through a strategy parameter, the closure may have come from any of several calls.
        if matches!(code.kind(clause), SiteKind::Clause { takes_strategies: true, .. }) && starts.next().is_some() {
            return Variable::NotCaptured;
        }
        let in_clause = below[start..].iter().rev().filter(|it| code.site(it.state.site).top_level == site.top_level);
        let values = in_clause.flat_map(|it| code.site(it.state.site).variables.iter().zip(&it.state.variables));
        let mut values = values.filter(|(variable, _)| **variable == site.variables[index]).map(|(_, value)| *value);
        values.find(|value| !matches!(value, Variable::NotCaptured)).unwrap_or(Variable::NotCaptured)
    }

    fn instance(&self, instance: Term) -> Instance {
        let code = self.code();
        let known =
            instance.as_appl().and_then(|(symbol, held)| Some((code.sites.instances.get(symbol.name())?, held)));
        match known.map(|((site, names), held)| (SiteId(*site), code.kind(SiteId(*site)), names, held)) {
            Some((site, SiteKind::Clause { info, .. }, names, held)) => {
                let at = code.within(site, info.text);
                let text = format!("{}  ({})", code.quoted(at), code.place(at));
                Instance { text, captured: names.iter().cloned().zip(held.iter().copied()).collect() }
            }
            _ => Instance { text: shown(instance), captured: Vec::new() },
        }
    }
}
