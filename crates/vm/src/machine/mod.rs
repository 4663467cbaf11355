//! The machine: loads a verified program and applies its strategies.

mod atoms;
mod dispatch;
mod error;
mod explain;
mod link;
mod native;
mod nested;
mod op;
mod run;
mod safe_point;
mod select;
mod settings;
mod tables;
mod trail;
mod walk;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use stratego_bytecode::{FunctionId, Verified};
use stratego_term::work::{Budget, Halt};
use stratego_term::{OutOfMemory, Term};

pub use error::{Frame, Limit, LinkError, Place, Report, RunError};
pub use native::primitive_effect;
pub use nested::NestedMachine;
pub use settings::{Limits, Native, NativeFunction, Settings};

use crate::rules::{Depths, RuleStore};
use crate::{Context, Host, LimitedWriter};
use link::Linked;
use run::{Run, Stacks};

/// One thread's heap, dynamic rules and stacks. These last from one application to the next.
pub struct Machine {
    state: State,
    linked: Linked,
}

/// All that a run changes.
struct State {
    context: Context,
    settings: Settings,
    stacks: Stacks,
    held: Vec<Term>,
    saved_rules: Vec<RuleStore>,
    /// Set while collecting. If memory runs out then, no term can be trusted again.
    heap_is_poisoned: bool,
    may_collect: bool,
}

impl Machine {
    pub fn new(program: Arc<Verified>, mut host: Host, settings: Settings) -> Result<Machine, LinkError> {
        if let Some(limit) = settings.limits.output {
            host.stdout = Box::new(LimitedWriter::new(host.stdout, limit));
            host.stderr = Box::new(LimitedWriter::new(host.stderr, limit));
        }
        let mut context = Context::new(host);
        context.sandboxed = settings.sandbox;
        context.findings.reporter.clone_from(&settings.reporter);
        context.heap.set_limit(settings.limits.memory);
        let linked = link(program, &mut context, &settings, true)?;
        let (stacks, held, saved_rules) = Default::default();
        let state = State { context, settings, stacks, held, saved_rules, heap_is_poisoned: false, may_collect: true };
        Ok(Machine { state, linked })
    }

    /// Changes the program, and keeps terms, tables and dynamic rules.
    pub fn load(&mut self, program: Arc<Verified>) -> Result<(), LinkError> {
        self.linked = link(program, &mut self.state.context, &self.state.settings, false)?;
        Ok(())
    }

    pub fn program(&self) -> &Arc<Verified> {
        &self.linked.program
    }

    /// Applies an entry of the program to a term of this machine's heap. Every other term of that heap is invalid
    /// afterwards, except those in [`Machine::held`]. The result is valid until the next application.
    ///
    /// This leaves output in its buffers: see [`Context::flush`].
    ///
    /// # Panics
    /// If the function is not an entry of the program. A panic of a native primitive is passed on, and leaves the
    /// machine as an error does.
    pub fn apply(&mut self, function: FunctionId, subject: Term) -> Result<Term, RunError> {
        let function = self.linked.functions[function.0 as usize];
        assert_eq!(function.parameters, 1, "an entry takes the subject alone");
        let out_of_memory =
            |error: OutOfMemory, report| RunError::Limit { limit: Limit::Memory, message: error.to_string(), report };
        if self.state.heap_is_poisoned {
            return Err(out_of_memory(OutOfMemory::System, Report::default()));
        }
        let rule_depths = self.state.context.rules.depths();
        let (budget, limits) = (self.budget(0), self.state.settings.limits);
        let mut run = Run::new(&mut self.state, &self.linked);
        // An embedder's primitive or stream may panic, and the embedder may catch that and apply the machine again.
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let result = budget.run(|| OutOfMemory::catch(|| run.start(function, subject)));
            let result = result.map_err(|halt| RunError::halted(halt, limits, run.report_last_safe_point()))?;
            result.unwrap_or_else(|error| Err(out_of_memory(error, run.report_last_safe_point())))
        }));
        let was_cut_short = !matches!(outcome, Ok(Ok(_) | Err(RunError::Failed(_))));
        self.state.end_run(was_cut_short, &rule_depths);
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// For printing or writing a result. Beyond the limit it allows a step for each byte of the heap, so only a
    /// result that is far larger written out than it is in memory can pass it.
    pub fn budget_for_result(&self) -> Budget {
        self.budget(self.state.context.heap.bytes() as u64)
    }

    fn budget(&self, more_steps: u64) -> Budget {
        let Settings { limits, interrupt, .. } = &self.state.settings;
        Budget { steps: limits.steps.map(|steps| steps.saturating_add(more_steps)), interrupt: interrupt.clone() }
    }

    /// The error for a halt under [`Machine::budget_for_result`].
    pub fn halted(&self, halt: Halt) -> RunError {
        RunError::halted(halt, self.state.settings.limits, Report::default())
    }

    pub fn context(&mut self) -> &mut Context {
        &mut self.state.context
    }

    /// Terms that stay valid across applications.
    pub fn held(&mut self) -> &mut Vec<Term> {
        &mut self.state.held
    }

    /// Pushes a copy of all dynamic rules on a stack.
    pub fn save_rules(&mut self) {
        self.state.saved_rules.push(self.state.context.rules.clone());
    }

    /// Pops the stack of [`Machine::save_rules`]; with `restore`, the copy becomes the current rules.
    pub fn pop_saved_rules(&mut self, restore: bool) -> Result<(), LinkError> {
        let Some(saved) = self.state.saved_rules.pop().filter(|_| restore) else { return Ok(()) };
        self.state.context.rules = saved;
        // The copy does not know the names of rules that were linked since.
        self.load(self.linked.program.clone())
    }

    /// Forgets all dynamic rules.
    pub fn clear_rules(&mut self) {
        self.state.context.rules.clear();
    }
}

impl State {
    /// Leaves nothing of a run for the next one to find, except its tables and its outermost dynamic rules.
    fn end_run(&mut self, was_cut_short: bool, rule_depths: &Depths) {
        self.stacks.clear();
        self.context.profile.end_calls(0);
        self.context.traced_calls.truncate(0);
        if self.heap_is_poisoned {
            self.held.fill(Term::nil());
            self.saved_rules.clear();
            self.context.rules.clear();
        } else if was_cut_short {
            self.context.heap.recover_from_abort();
            self.context.rules.unwind_to(rule_depths);
        }
    }
}

fn link(
    program: Arc<Verified>,
    context: &mut Context,
    settings: &Settings,
    use_marks: bool,
) -> Result<Linked, LinkError> {
    let linked = OutOfMemory::catch(|| Linked::new(program, context, settings, use_marks));
    linked.unwrap_or_else(|error| Err(LinkError::TooLarge(error.to_string())))
}
