//! Calls: inlined where that pays, else made to a specialised function.
//!
//! In `try(Zero)`, the small `try(s) = s <+ id` is inlined with `s` standing for `Zero`, and so is `Zero` in turn. The
//! recursive `topdown(s)` cannot be, so it becomes a call of a copy made for its argument. A strategy that is not
//! known, such as any parameter at `-O0`, is a closure on the heap.

use std::rc::Rc;

use stratego_bytecode::{ConstructorId, Instruction, Reason, SiteId};
use stratego_core::{Clause, Literal};

use super::closure::{Body, Closure, StaticClosure};
use super::facts::Binding;
use super::scope::StrategyBinding;
use super::value::{Shape, Value};
use super::{Blame, Context, Continuation, Lowering, Tail};
use crate::Level;
use crate::analysis::{SMALL, Test};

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
        next: Continuation,
    ) -> Option<Value> {
        let Some(known) = self.with_arities(callee, arguments.strategies.len(), arguments.terms.len()) else {
            // The machine reports a wrong number of arguments, if the call is ever made.
            let closure = self.reify(callee);
            return self.call_closure(closure, arguments, blame, next);
        };
        if self.decide_to_inline(&known, blame.site) {
            return self.lower_body(&known, arguments, blame.site, next);
        }
        let tuple = self.tuple_to_pass_in_parts(callee, arguments.subject);
        self.call(&known, arguments, tuple, blame, next)
    }

    /// The callee, if it is known and takes these arguments.
    pub(super) fn with_arities(
        &self,
        callee: &Closure<'p>,
        strategies: usize,
        terms: usize,
    ) -> Option<Rc<StaticClosure<'p>>> {
        let Closure::Static(known) = callee else { return None };
        (self.compiler.arities(known.body) == (strategies, terms)).then(|| known.clone())
    }

    pub(super) fn decide_to_inline(&mut self, known: &StaticClosure<'p>, site: Option<SiteId>) -> bool {
        let analysis = &mut self.compiler.analysis;
        let (is_candidate, is_higher_order) = match known.body {
            Body::Definition(id) => (analysis.definition(id).is_inlined, self.compiler.arities(known.body).0 > 0),
            Body::Local { group, index } => (!analysis.local(group.0, index).is_recursive, false),
            Body::Argument(_) => (true, false),
            Body::Normalise(_) | Body::Reduce(_) | Body::ByName { .. } => (false, false),
        };
        let is_small = known.weight <= SMALL || (is_higher_order && known.weight <= 2 * SMALL);
        self.compiler.may_optimise(Level::O1) && is_candidate && (is_small || self.inlines_once(known.body, site))
    }

    /// Lowers the closure's body here.
    pub(super) fn lower_body(
        &mut self,
        known: &StaticClosure<'p>,
        arguments: Arguments<'_, 'p>,
        inlined_at: Option<SiteId>,
        next: Continuation,
    ) -> Option<Value> {
        let (context, subject) = (known.context(inlined_at), arguments.subject);
        match known.body {
            Body::Argument(strategy) => self.strategy(strategy.0, subject, &context, next),
            Body::Definition(_) | Body::Local { .. } => self.clauses(known, arguments, inlined_at, next),
            Body::Normalise(at) => self.normalise_body(known, at, subject, next),
            Body::Reduce(at) => self.reduce_body(known, at, subject),
            Body::ByName { at, .. } => {
                let blame = self.blame(Reason::Call, at, subject, &context, next);
                self.call_by_name(arguments, blame, next)
            }
        }
    }

    /// The context of a clause's body.
    pub(super) fn bind_parameters(
        &mut self,
        clause: &Clause,
        arguments: Arguments<'_, 'p>,
        outer: &Context<'p>,
    ) -> Context<'p> {
        let terms = clause.term_params.iter().zip(arguments.terms);
        let vars = terms.map(|(&var, &value)| (var, self.facts.declare(Binding::Bound(value)))).collect();
        let strategies = clause.strategy_params.iter().zip(arguments.strategies);
        let strategies = strategies.map(|(&var, closure)| (var, StrategyBinding::Closure(closure.clone()))).collect();
        Context { env: outer.env.with(vars, strategies), ..*outer }
    }

    /// With `parts`, the subject is that constructor applied to those children, which are passed in its place.
    pub(super) fn call(
        &mut self,
        callee: &StaticClosure<'p>,
        arguments: Arguments<'_, 'p>,
        parts: Option<(ConstructorId, Rc<[Value]>)>,
        blame: Blame,
        next: Continuation,
    ) -> Option<Value> {
        let constructor = parts.as_ref().map(|&(constructor, _)| constructor);
        let (function, captured) = self.specialise(callee, arguments.strategies, constructor);
        let subject = parts.as_ref().map_or(std::slice::from_ref(&arguments.subject), |(_, children)| children);
        let sources = self.sources(&[subject, arguments.terms, &captured].concat());
        // The callee may run a stored closure, which can fill any cell.
        if self.compiler.analysis.has_references {
            self.note_cell_write(Value::OLDEST);
        }
        if self.is_tail_call(next) && self.may_recur_through(callee, arguments) {
            self.emit_call(Instruction::TailCall { function, arguments: sources }, blame);
            return None;
        }
        let (result, to) = self.new_register();
        self.emit_call(Instruction::Call { to, function, arguments: sources, fail: blame.on_failure() }, blame);
        Some(result)
    }

    pub(super) fn call_closure(
        &mut self,
        closure: Value,
        arguments: Arguments<'_, 'p>,
        blame: Blame,
        next: Continuation,
    ) -> Option<Value> {
        self.note_cell_write(Value::OLDEST);
        let strategies: Vec<_> = arguments.strategies.iter().map(|strategy| self.reify(strategy)).collect();
        let closure = self.source(closure);
        let arguments = self.sources(&[&[arguments.subject], arguments.terms, &strategies].concat());
        if self.is_tail_call(next) {
            self.emit_call(Instruction::TailCallClosure { closure, arguments }, blame);
            return None;
        }
        let (result, to) = self.new_register();
        self.emit_call(Instruction::CallClosure { to, closure, arguments, fail: blame.on_failure() }, blame);
        Some(result)
    }

    /// The callee explains its own failure, so the note need not keep the subject in a register.
    fn emit_call(&mut self, instruction: Instruction, blame: Blame) {
        let subject = self.values.add(super::value::Place::Virtual);
        self.emit_blamed(instruction, Blame { subject, ..blame.because(Reason::Call) });
    }

    fn is_tail_call(&self, next: Continuation) -> bool {
        next.tail == Some(Tail::Return) && next.fail == self.failure
    }

    /// A call that cannot be part of a loop keeps its caller's frame, so that traces show it.
    fn may_recur_through(&self, callee: &StaticClosure<'p>, arguments: Arguments<'_, 'p>) -> bool {
        let analysis = &self.compiler.analysis;
        let Body::Definition(caller) = self.key.target.body else { return true };
        let caller = analysis.definition(caller);
        match callee.body {
            Body::Definition(callee) if arguments.strategies.is_empty() && self.key.arguments.is_empty() => {
                caller.component == analysis.definition(callee).component
            }
            _ => caller.is_recursive || !self.key.arguments.is_empty(),
        }
    }

    /// The parts of a tuple that need not be built, because the callee begins by taking it apart.
    fn tuple_to_pass_in_parts(&mut self, callee: &Closure<'p>, subject: Value) -> Option<(ConstructorId, Rc<[Value]>)> {
        if !self.compiler.may_optimise(Level::O2) || !self.is_virtual(subject) {
            return None;
        }
        let Shape { test: test @ Test::Constructor(constructor), children } = self.shape(subject)? else { return None };
        let takes_apart =
            self.compiler.tables.is_tuple(constructor) && self.compiler.roots(callee).tests.contains(&test);
        takes_apart.then_some((constructor, children))
    }

    fn call_by_name(&mut self, arguments: Arguments<'_, 'p>, blame: Blame, next: Continuation) -> Option<Value> {
        let (&name, terms) = arguments.terms.split_first()?;
        let program = self.compiler.program;
        for &id in &program.callable_by_name {
            let callee = Closure::Static(self.compiler.definition(id));
            let Some(callee) = self.with_arities(&callee, arguments.strategies.len(), terms.len()) else { continue };
            let literal =
                self.compiler.tables.literal(&Literal::String(program.definitions[id.0 as usize].name.clone()));
            let (other_name, checkpoint) = (self.code.label(), self.facts.checkpoint());
            self.test(name, Test::Literal(literal), Blame { fail: other_name, ..blame });
            if let Some(result) = self.call(&callee, Arguments { terms, ..arguments }, None, blame, next) {
                self.emit_return(result, Tail::Return);
            }
            self.facts.roll_back(checkpoint);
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
