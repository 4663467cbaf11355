//! Calls: inlined where that pays, else made to a specialised function.

use std::rc::Rc;

use stratego_bytecode::{ConstructorId, Instruction, Reason, SiteId};
use stratego_core::{Clause, Literal};

use super::closure::{Body, Closure, Known};
use super::knowledge::Binding;
use super::scope::Meaning;
use super::value::{Shape, Value};
use super::{Blame, Lowering, Next, Scene, Tail};
use crate::Level;
use crate::survey::{SMALL, Test};

/// All that a call passes.
#[derive(Clone, Copy)]
pub(super) struct Arguments<'a, 'p> {
    pub(super) strategies: &'a [Closure<'p>],
    pub(super) terms: &'a [Value],
    pub(super) subject: Value,
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn invoke(
        &mut self,
        callee: &Closure<'p>,
        arguments: Arguments<'_, 'p>,
        blame: Blame,
        next: Next,
    ) -> Option<Value> {
        let Some(known) = self.with_arities(callee, arguments.strategies.len(), arguments.terms.len()) else {
            let closure = self.reify(callee);
            return self.call_closure(closure, arguments, blame, next);
        };
        if self.decide_to_inline(&known) {
            return self.enter(&known, arguments, blame.site, next);
        }
        let tuple = self.tuple_to_pass_in_parts(callee, arguments.subject);
        self.call(&known, arguments, tuple, blame, next)
    }

    /// The callee, if it is known and takes these arguments.
    pub(super) fn with_arities(&self, callee: &Closure<'p>, strategies: usize, terms: usize) -> Option<Rc<Known<'p>>> {
        let Closure::Known(known) = callee else { return None };
        (self.compiler.arities(known.body) == (strategies, terms)).then(|| known.clone())
    }

    pub(super) fn decide_to_inline(&mut self, known: &Known<'p>) -> bool {
        let survey = &mut self.compiler.survey;
        let (is_candidate, is_higher_order) = match known.body {
            Body::Definition(id) => (survey.definition(id).is_inlined, self.compiler.arities(known.body).0 > 0),
            Body::Local { group, index } => (!survey.local(group.0, index).is_recursive, false),
            Body::Argument(_) => (true, false),
            Body::Normalise(_) | Body::Reduce(_) | Body::ByName { .. } => (false, false),
        };
        let is_small = known.weight <= SMALL || (is_higher_order && known.weight <= 2 * SMALL);
        self.compiler.may(Level::O1) && is_candidate && (is_small || self.inlined.insert(known.body))
    }

    /// Lowers the closure's body here.
    pub(super) fn enter(
        &mut self,
        known: &Known<'p>,
        arguments: Arguments<'_, 'p>,
        inlined_at: Option<SiteId>,
        next: Next,
    ) -> Option<Value> {
        let (scene, subject) = (known.scene(inlined_at), arguments.subject);
        match known.body {
            Body::Argument(strategy) => self.strategy(strategy.0, subject, &scene, next),
            Body::Definition(_) | Body::Local { .. } => self.clauses(known, arguments, inlined_at, next),
            Body::Normalise(at) => self.normalise_body(known, at, subject, next),
            Body::Reduce(at) => self.reduce_body(known, at, subject),
            Body::ByName { at, .. } => {
                let blame = self.blame(Reason::Call, at, subject, &scene, next);
                self.call_by_name(arguments, blame, next)
            }
        }
    }

    /// The scene of a clause's body.
    pub(super) fn bind_parameters(
        &mut self,
        clause: &Clause,
        arguments: Arguments<'_, 'p>,
        outer: &Scene<'p>,
    ) -> Scene<'p> {
        let terms = clause.term_params.iter().zip(arguments.terms);
        let vars = terms.map(|(&var, &value)| (var, self.known.declare(Binding::Bound(value)))).collect();
        let strategies = clause.strategy_params.iter().zip(arguments.strategies);
        let strategies = strategies.map(|(&var, closure)| (var, Meaning::Closure(closure.clone()))).collect();
        Scene { env: outer.env.with(vars, strategies), ..*outer }
    }

    /// With `parts`, the subject is that constructor applied to those children, which are passed in its place.
    pub(super) fn call(
        &mut self,
        callee: &Known<'p>,
        arguments: Arguments<'_, 'p>,
        parts: Option<(ConstructorId, Rc<[Value]>)>,
        blame: Blame,
        next: Next,
    ) -> Option<Value> {
        let constructor = parts.as_ref().map(|&(constructor, _)| constructor);
        let (function, captured) = self.specialise(callee, arguments.strategies, constructor);
        let subject = parts.as_ref().map_or(std::slice::from_ref(&arguments.subject), |(_, children)| children);
        let sources = self.sources(&[subject, arguments.terms, &captured].concat());
        if self.compiler.survey.has_references {
            self.touch(Value::OLDEST);
        }
        if self.is_tail_call(next) && self.may_recur_through(callee, arguments) {
            self.emit_call(Instruction::TailCall { function, arguments: sources }, blame);
            return None;
        }
        let (result, to) = self.fresh();
        self.emit_call(Instruction::Call { to, function, arguments: sources, fail: blame.on_failure() }, blame);
        Some(result)
    }

    pub(super) fn call_closure(
        &mut self,
        closure: Value,
        arguments: Arguments<'_, 'p>,
        blame: Blame,
        next: Next,
    ) -> Option<Value> {
        self.touch(Value::OLDEST);
        let strategies: Vec<_> = arguments.strategies.iter().map(|strategy| self.reify(strategy)).collect();
        let closure = self.source(closure);
        let arguments = self.sources(&[&[arguments.subject], arguments.terms, &strategies].concat());
        if self.is_tail_call(next) {
            self.emit_call(Instruction::TailCallClosure { closure, arguments }, blame);
            return None;
        }
        let (result, to) = self.fresh();
        self.emit_call(Instruction::CallClosure { to, closure, arguments, fail: blame.on_failure() }, blame);
        Some(result)
    }

    /// The callee explains its own failure, so the note need not keep the subject in a register.
    fn emit_call(&mut self, instruction: Instruction, blame: Blame) {
        let subject = self.values.add(super::value::Place::Unbuilt);
        self.emit_blamed(instruction, Blame { subject, ..blame.because(Reason::Call) });
    }

    fn is_tail_call(&self, next: Next) -> bool {
        next.tail == Some(Tail::Return) && next.fail == self.failure
    }

    /// A call that cannot be part of a loop keeps its caller's frame, so that traces show it.
    fn may_recur_through(&self, callee: &Known<'p>, arguments: Arguments<'_, 'p>) -> bool {
        let survey = &self.compiler.survey;
        let Body::Definition(caller) = self.key.target.body else { return true };
        let caller = survey.definition(caller);
        match callee.body {
            Body::Definition(callee) if arguments.strategies.is_empty() && self.key.arguments.is_empty() => {
                caller.component == survey.definition(callee).component
            }
            _ => caller.is_recursive || !self.key.arguments.is_empty(),
        }
    }

    /// The parts of a tuple that need not be built, because the callee begins by taking it apart.
    fn tuple_to_pass_in_parts(&mut self, callee: &Closure<'p>, subject: Value) -> Option<(ConstructorId, Rc<[Value]>)> {
        if !self.compiler.may(Level::O2) || !self.is_unbuilt(subject) {
            return None;
        }
        let Shape { test: test @ Test::Constructor(constructor), children } = self.shape(subject)? else { return None };
        let takes_apart =
            self.compiler.tables.is_tuple(constructor) && self.compiler.roots(callee).tests.contains(&test);
        takes_apart.then_some((constructor, children))
    }

    fn call_by_name(&mut self, arguments: Arguments<'_, 'p>, blame: Blame, next: Next) -> Option<Value> {
        let (&name, terms) = arguments.terms.split_first()?;
        let program = self.compiler.program;
        for &id in &program.callable_by_name {
            let callee = Closure::Known(self.compiler.definition(id));
            let Some(callee) = self.with_arities(&callee, arguments.strategies.len(), terms.len()) else { continue };
            let literal =
                self.compiler.tables.literal(&Literal::String(program.definitions[id.0 as usize].name.clone()));
            let (other_name, checkpoint) = (self.code.label(), self.known.checkpoint());
            self.test(name, Test::Literal(literal), Blame { fail: other_name, ..blame });
            if let Some(result) = self.call(&callee, Arguments { terms, ..arguments }, None, blame, next) {
                self.finish(result, Tail::Return);
            }
            self.known.roll_back(checkpoint);
            self.code.place(other_name);
        }
        self.fail(blame)
    }
}

impl Arguments<'_, '_> {
    pub(super) fn only(subject: Value) -> Self {
        Arguments { strategies: &[], terms: &[], subject }
    }
}
