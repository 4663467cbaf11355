//! Calls of definitions, parameters, congruences and primitives.

use stratego_base::{Diagnostic, Span};
use stratego_core::{Build, Callee, Clause, Intrinsic, Position, Strategy};
use stratego_syntax::Dialect;
use stratego_syntax::tree::{self, Arguments, DefinitionBody, StrategyKind};

use super::definition::LocalStrategy;
use super::{Lowering, Steps};
use crate::codes;
use crate::interface::Signature;
use crate::library::Reference;
use crate::names::{Group, Meaning, Target};

/// Library strategies that never return.
const ENDING: [&str; 7] =
    ["exit", "fatal-err", "fatal-err-msg", "fatal-error", "giving-up", "report-failure", "report-with-failure"];

/// What is being given strategy arguments.
#[derive(Clone, Copy)]
enum Receiver<'a> {
    Definition { name: &'a tree::Name, group: &'a Group, is_standard: bool },
    Unknown,
}

impl<'a> Lowering<'a> {
    pub(super) fn call(&mut self, name: &tree::Name, arguments: &Arguments, span: Span) -> Strategy {
        let signature = Signature::new(name.text.clone(), arguments.strategies.len(), arguments.terms.len());
        let locals = self.environment.strategies.find(&name.text);
        if !locals.is_empty() {
            // A parameter's type may describe a tuple as the subject, so it can always go without arguments.
            let is_bare = signature.arities() == (0, 0);
            let fits = |it: &&LocalStrategy| {
                it.arities.is_none_or(|it| it == signature.arities()) || it.is_parameter && is_bare
            };
            let Some(&local) = locals.iter().find(fits) else { return self.unknown_call(name, arguments) };
            self.occurs(name.span, Some(local.declared_at));
            self.check_recursion(local.var, name);
            return self.call_with(Callee::Var(local.var), Receiver::Unknown, arguments, span);
        }
        if &*name.text == "proceed" && self.environment.proceed.is_some() {
            return self.proceed(name, arguments, span);
        }
        let Some(meaning) = self.view.strategies(&name.text).find(|it| it.arities == signature.arities()) else {
            return self.unknown_call(name, arguments);
        };
        let Target::Definition(group) = meaning.target else {
            let head = self.head_meaning(name, false, &meaning);
            let children = &arguments.strategies;
            return self.congruence(head, children.len(), span, &mut |this, index| this.strategy(&children[index]));
        };
        let callee = self.definition_callee(name, &meaning);
        if meaning.is_standard && &*name.text == "if-java-platform" {
            return self.left_out(&arguments.strategies);
        }
        let call = self.call_with(
            callee,
            Receiver::Definition { name, group, is_standard: meaning.is_standard },
            arguments,
            span,
        );
        self.environment.variables.flow.dead |= ENDING.contains(&&*name.text) || self.never_returns(group);
        call
    }

    /// Code for another platform may name what only that platform has. It is read just for the variables it uses.
    fn left_out(&mut self, strategies: &[tree::Strategy]) -> Strategy {
        let (errors, warnings) = (self.diagnostics.len(), self.enclosing.warnings.len());
        let flags = (self.enclosing.has_errors, self.enclosing.has_gaps);
        strategies.iter().for_each(|strategy| _ = self.closure(strategy));
        self.diagnostics.truncate(errors);
        self.enclosing.warnings.truncate(warnings);
        (self.enclosing.has_errors, self.enclosing.has_gaps) = flags;
        Strategy::Id
    }

    fn definition_callee(&mut self, name: &tree::Name, meaning: &Meaning) -> Callee {
        self.occurs(name.span, self.view.declared_at(meaning));
        let signature = Signature { name: name.text.clone(), strategies: meaning.arities.0, terms: meaning.arities.1 };
        // In Stratego 2, the program may have a definition that this module does not see.
        let is_passed_over = meaning.is_standard
            && self.view.dialect == Dialect::Stratego2
            && self.view.names.shared.group(&signature).is_some();
        Callee::Definition(self.refer(if is_passed_over {
            Reference::Standard(signature)
        } else {
            Reference::Named(signature)
        }))
    }

    /// Whether this is a user's way of giving up, such as `die = log(..); <exit> 1`.
    fn never_returns(&self, group: &Group) -> bool {
        let modules = self.view.names.modules;
        let [only] = group.written[..] else { return false };
        if modules.stored(only.module).is_some() {
            return false;
        }
        let definition = &modules.source[only.module.index].tree.definitions[only.index];
        let DefinitionBody::Strategy(body) = &definition.body else { return false };
        let mut last = body;
        loop {
            last = match &last.kind {
                StrategyKind::Seq(steps) => &steps[steps.len() - 1],
                StrategyKind::Apply(applied, _) => applied,
                StrategyKind::Call(name, _) => return ENDING.contains(&&*name.text),
                other => return matches!(other, StrategyKind::Fail),
            };
        }
    }

    fn call_with(&mut self, callee: Callee, receiver: Receiver, arguments: &Arguments, span: Span) -> Strategy {
        let (steps, strategies, terms) = self.arguments(receiver, arguments, Steps::default());
        steps.before(Strategy::Call { callee, strategies, terms, at: self.position(span) })
    }

    fn arguments(
        &mut self,
        receiver: Receiver,
        arguments: &Arguments,
        mut steps: Steps,
    ) -> (Steps, Vec<Strategy>, Vec<Build>) {
        let terms = arguments.terms.iter().map(|term| self.build(term, &mut steps)).collect();
        let strategies = arguments.strategies.iter().enumerate().map(|(index, argument)| {
            let lower = |this: &mut Self| this.argument(receiver, index, argument);
            match receiver {
                Receiver::Definition { name, is_standard: true, .. } => self.library_argument(name, argument, lower),
                _ => lower(self),
            }
        });
        let strategies = strategies.collect();
        (steps, strategies, terms)
    }

    /// A bare name that has no parameterless meaning passes its only meaning, parameters and all.
    fn argument(&mut self, receiver: Receiver, index: usize, argument: &tree::Strategy) -> Strategy {
        let StrategyKind::Call(name, None) = &argument.kind else { return self.closure(argument) };
        let arities = self.arities_of(&name.text);
        let locals = self.environment.strategies.find(&name.text);
        let is_plain = arities.is_empty() || arities.contains(&(0, 0)) || locals.iter().any(|local| local.is_parameter);
        if is_plain || !self.takes_higher_order(receiver, index) {
            return self.closure(argument);
        }
        if arities.len() > 1 {
            self.report_ambiguous_argument(name, &arities);
            return Strategy::Id;
        }
        let callee = match (locals.first().copied(), self.view.strategies(&name.text).next()) {
            (Some(local), _) => {
                self.occurs(name.span, Some(local.declared_at));
                Callee::Var(local.var)
            }
            (None, Some(meaning)) if matches!(meaning.target, Target::Definition(_)) => {
                self.definition_callee(name, &meaning)
            }
            (None, Some(meaning)) => self.congruence_callee(name, &meaning),
            (None, None) => return self.closure(argument),
        };
        parameterless(callee, self.position(name.span))
    }

    /// The distinct arities that a name has here, in ascending order.
    pub(super) fn arities_of(&self, name: &str) -> Vec<(u32, u32)> {
        let mut arities: Vec<_> = match self.environment.strategies.find(name) {
            [] => self.view.strategies(name).map(|meaning| meaning.arities).collect(),
            locals => locals.iter().map(|local| local.arities.unwrap_or_default()).collect(),
        };
        arities.sort_unstable();
        arities.dedup();
        arities
    }

    fn takes_higher_order(&self, receiver: Receiver, index: usize) -> bool {
        let Receiver::Definition { group, .. } = receiver else { return true };
        let header = |member| self.view.names.modules.header(member);
        !group.generated.is_empty() || group.written.iter().any(|&member| header(member).higher_order[index])
    }

    /// A definition that does what the congruence does, so that it can be passed.
    fn congruence_callee(&mut self, name: &tree::Name, meaning: &Meaning) -> Callee {
        let (head, arity) = (self.head_meaning(name, false, meaning), meaning.arities.0 as usize);
        self.check_parameter_count(arity, name.span);
        let body = |this: &mut Self, clause: &mut Clause| {
            clause.strategy_params.extend((0..arity).map(|_| this.new_strategy_var()));
            let mut parameter =
                |_: &mut Self, index: usize| parameterless(Callee::Var(clause.strategy_params[index]), clause.at);
            this.congruence(head, arity, name.span, &mut parameter)
        };
        Callee::Definition(self.helper(name.text.clone(), &tree::Parameters::default(), &[], name.span, body))
    }

    pub(super) fn quoted_congruence(&mut self, name: &tree::Name, children: &[tree::Strategy], span: Span) -> Strategy {
        let head = self.head(name, true, children.len());
        self.congruence(head, children.len(), span, &mut |this, index| this.strategy(&children[index]))
    }

    fn proceed(&mut self, name: &tree::Name, arguments: &Arguments, span: Span) -> Strategy {
        let (strategies, terms) = self.environment.proceed.clone().unwrap_or_default();
        let (callee, at) = (Callee::Definition(self.refer(Reference::Previous)), self.position(span));
        match (arguments.strategies.len(), arguments.terms.len()) {
            (0, 0) => {
                let strategies = strategies.into_iter().map(|var| parameterless(Callee::Var(var), at)).collect();
                Strategy::Call { callee, strategies, terms: terms.into_iter().map(Build::Var).collect(), at }
            }
            given if given == (strategies.len(), terms.len()) => {
                self.call_with(callee, Receiver::Unknown, arguments, span)
            }
            _ => {
                let expected = Signature::new("proceed", strategies.len(), terms.len());
                self.report(
                    Diagnostic::error(
                        &codes::WRONG_ARGUMENTS,
                        "`proceed` takes the arguments of its definition, or none",
                    )
                    .label(name.span, "given other arguments here")
                    .help(format!("write `{expected}`")),
                );
                self.gap();
                Strategy::Id
            }
        }
    }

    pub(super) fn primitive(&mut self, name: &tree::Name, arguments: &Arguments, span: Span) -> Strategy {
        let terms = &arguments.terms;
        let mut steps = Steps::default();
        let terms: Vec<Build> = terms.iter().map(|term| self.build(term, &mut steps)).collect();
        let strategies: Vec<Strategy> = arguments.strategies.iter().map(|argument| self.closure(argument)).collect();
        let at = self.position(span);
        steps.before(match Intrinsic::named(&name.text, strategies.len(), terms.len()) {
            Some(which) => Strategy::Intrinsic { which, strategies, terms, at },
            None if strategies.is_empty() => Strategy::Primitive { name: name.text.clone(), terms, at },
            None => self.standard(&name.text, strategies, terms, span),
        })
    }

    pub(super) fn call_by_name(&mut self, name: &tree::Term, arguments: &Arguments, span: Span) -> Strategy {
        let mut steps = Steps::default();
        let name = self.build(name, &mut steps);
        let (steps, strategies, terms) = self.arguments(Receiver::Unknown, arguments, steps);
        steps.before(Strategy::CallByName { name, strategies, terms, at: self.position(span) })
    }
}

pub(crate) fn parameterless(callee: Callee, at: Position) -> Strategy {
    Strategy::Call { callee, strategies: Vec::new(), terms: Vec::new(), at }
}
