//! Running a second program in the middle of a primitive, on the terms and dynamic rules of the run that called it.
//! A debugger evaluates strategies so.

use std::mem;
use std::sync::Arc;

use stratego_bytecode::{FunctionId, Verified};
use stratego_term::Term;

use super::{LinkError, Machine, RunError, Settings};
use crate::{Context, Host};

/// A program that is linked to the context of a waiting run, and must be used with no other.
pub struct NestedMachine(Machine);

impl NestedMachine {
    pub fn new(program: Arc<Verified>, context: &mut Context, settings: Settings) -> Result<NestedMachine, LinkError> {
        let mut machine = Machine::new(program.clone(), Host::default(), settings)?;
        // The registers of the waiting run are no roots of this one, so no term may move.
        machine.state.may_collect = false;
        let mut nested = NestedMachine(machine);
        nested.borrowing(context, |machine| machine.load(program))?;
        Ok(nested)
    }

    /// As [`Machine::apply`], but all terms stay valid. Dynamic rules, fresh names and random numbers are afterwards as
    /// they were before.
    pub fn apply(&mut self, context: &mut Context, function: FunctionId, subject: Term) -> Result<Term, RunError> {
        let program = self.0.program();
        let uses_rules =
            !program.rules.is_empty() || program.primitives.iter().any(|it| it.name.starts_with("SSL_dr_"));
        let rules = uses_rules.then(|| context.rules.clone());
        let result = self.borrowing(context, |machine| machine.apply(function, subject));
        if let Some(rules) = rules {
            context.rules = rules;
        }
        result
    }

    fn borrowing<T>(&mut self, context: &mut Context, work: impl FnOnce(&mut Machine) -> T) -> T {
        let (strings, counters) = (context.heap.watched_strings(), context.names.counters.clone());
        let (random, tracks_origins) = (context.random.clone(), context.tracks_origins);
        let (profile, traced_calls) = (mem::take(&mut context.profile), mem::take(&mut context.traced_calls));
        let has_failed = context.findings.has_failed;
        mem::swap(self.0.context(), context);
        let result = work(&mut self.0);
        mem::swap(self.0.context(), context);
        context.heap.restore_watched_strings(strings);
        (context.names.counters, context.random, context.tracks_origins) = (counters, random, tracks_origins);
        (context.profile, context.traced_calls, context.findings.has_failed) = (profile, traced_calls, has_failed);
        result
    }
}
