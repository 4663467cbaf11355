//! What the probes tell of one machine's run: the sites in progress, and the failures that may still need explaining.
//!
//! While `Half : Int(i) -> Int(j) where <even> i; ...` is calling `even`, the activations are the definition `Half`,
//! its clause, and the step `even`. If that fails, the step leaves a [`Failure`]. The clause fails in turn, and its
//! failure has that of the step as its cause. If another clause of `Half` then succeeds, both are dropped.

use std::any::Any;
use std::sync::Arc;

use stratego_optimiser::{DEBUG_ENTER, DEBUG_FAIL, DEBUG_LEAVE, SiteKind, Step};
use stratego_term::{Term, Trace, Tracer};
use stratego_vm::{Context, Native, Observer, OrFail, Outcome};

use super::code::{Code, SiteId};
use super::mismatch::root_matches;
use super::value::Variable;

/// A search such as `oncetd(s)` may fail any number of times. Past this many records, the earlier ones are dropped.
const MOST_EARLIER_FAILURES: usize = 4096;

/// It concerns the last activation, which is still there.
#[derive(Clone, Copy)]
pub enum Event {
    Entered,
    Succeeded(Term),
    Failed,
}

#[derive(Default)]
pub struct Run {
    /// Outermost first.
    pub activations: Vec<Activation>,
    /// Trees in post-order, so that none is deep in memory.
    pub failures: Vec<Failure>,
    /// Those that a success has made void, until the next failure.
    pub overcome_failures: Vec<Failure>,
    pub failure_count: u64,
    pub evaluations: super::evaluate::Machines,
}

pub struct Activation {
    pub state: SiteState,
    /// The step inside it that ended last, which is where a definition is said to be when it ends.
    pub latest_step: Option<SiteState>,
    /// Breakpoints whose conditions wait for a variable to be bound.
    pub waiting: Vec<BreakpointId>,
    first_failure: usize,
}

#[derive(Clone)]
pub struct SiteState {
    pub site: SiteId,
    pub subject: Term,
    /// One for each variable of the site.
    pub variables: Vec<Variable>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct BreakpointId(pub u32);

pub struct Failure {
    pub state: SiteState,
    /// The number of records in its tree, of which it is the last.
    pub size: usize,
    /// How many failures the run had before it.
    pub serial: u64,
    /// Whether nothing got further than comparing an outermost constructor.
    pub is_trivial: bool,
}

/// The primitives that probes call. They keep the machine's [`Run`], and pass each event on.
pub fn primitives(
    code: Arc<Code>,
    observe: impl Fn(Event, &mut Run, &mut Context) + Send + Sync + 'static,
) -> Vec<Native> {
    type Update = fn(&mut Run, &Code, &[Term]) -> Option<Event>;
    let updates: [(&str, usize, Update); 4] = [
        (DEBUG_ENTER, 3, Run::enter),
        (DEBUG_LEAVE, 2, Run::succeed),
        (DEBUG_LEAVE, 3, Run::succeed),
        (DEBUG_FAIL, 1, Run::fail),
    ];
    let observe = Arc::new(observe);
    let native = |(name, arity, update): (&str, usize, Update)| {
        let (code, observe) = (code.clone(), observe.clone());
        let function = move |context: &mut Context, arguments: &[Term]| -> Outcome {
            let mut run = Run::take_from(context);
            let event = update(&mut run, &code, arguments).or_fail()?;
            let depth = run.activations.len() - 1;
            observe(event, &mut run, context);
            if !matches!(event, Event::Entered) {
                run.end_activation(&code, event);
            }
            context.observer = Some(run);
            Ok(Term::count(depth))
        };
        Native { name: name.into(), arity, function: Arc::new(function) }
    };
    updates.map(native).into()
}

impl Run {
    /// Its terms are valid only as long as the machine does not collect.
    pub fn take_from(context: &mut Context) -> Box<Run> {
        context.observer.take().and_then(|observer| (observer as Box<dyn Any>).downcast().ok()).unwrap_or_default()
    }

    fn enter(&mut self, code: &Code, arguments: &[Term]) -> Option<Event> {
        let site = SiteId(index(arguments[0])?);
        let variables = match code.kind(site) {
            SiteKind::Definition(_) => arguments[2].elements()?.map(Variable::Bound).collect(),
            _ => variables(arguments[2])?,
        };
        let (state, first_failure) = (SiteState { site, subject: arguments[1], variables }, self.failures.len());
        self.activations.push(Activation { state, latest_step: None, waiting: Vec::new(), first_failure });
        Some(Event::Entered)
    }

    fn succeed(&mut self, _: &Code, arguments: &[Term]) -> Option<Event> {
        self.activations.truncate(index(arguments[0])? + 1);
        let ended = self.activations.last_mut()?;
        if let Some(&after_match) = arguments.get(2) {
            ended.state.variables = variables(after_match)?;
        }
        if ended.first_failure < self.failures.len() {
            self.overcome_failures = self.failures.split_off(ended.first_failure);
        }
        Some(Event::Succeeded(arguments[1]))
    }

    fn fail(&mut self, code: &Code, arguments: &[Term]) -> Option<Event> {
        self.activations.truncate(index(arguments[0])? + 1);
        let (ended, outer) = self.activations.split_last()?;
        let (state, causes) = (ended.state.clone(), &self.failures[ended.first_failure..]);
        let is_trivial = match code.kind(state.site) {
            SiteKind::Step {
                step: Step::LeftSide(pattern) | Step::Match(pattern) | Step::Congruence(pattern), ..
            } => !root_matches(pattern, state.subject),
            SiteKind::Lookup if causes.is_empty() => true,
            SiteKind::Clause { info, .. } if info.left_side.is_some() => causes.last().is_some_and(|cause| {
                cause.is_trivial
                    && matches!(code.kind(cause.state.site), SiteKind::Step { step: Step::LeftSide(_), .. })
            }),
            _ => !causes.is_empty() && roots(causes).all(|root| causes[root].is_trivial),
        };
        self.failures.push(Failure { state, size: causes.len() + 1, serial: self.failure_count, is_trivial });
        self.failure_count += 1;
        self.overcome_failures.clear();
        let earlier = outer.last().map_or(0, |parent| parent.first_failure)..ended.first_failure;
        if earlier.len() > MOST_EARLIER_FAILURES {
            self.failures.drain(earlier);
        }
        Some(Event::Failed)
    }

    fn end_activation(&mut self, code: &Code, event: Event) {
        let (Some(ended), Some(parent)) = (self.activations.pop(), self.activations.last_mut()) else { return };
        // A rule for another constructor is not where its definition has failed.
        let is_aside = matches!(event, Event::Failed)
            && matches!(code.kind(ended.state.site), SiteKind::Clause { .. })
            && self.failures.last().is_some_and(|failure| failure.is_trivial);
        if !is_aside || parent.latest_step.is_none() {
            let is_step = matches!(code.kind(ended.state.site), SiteKind::Step { .. });
            parent.latest_step = if is_step { Some(ended.state) } else { ended.latest_step };
        }
    }
}

/// The indices of the roots of a row of trees, from the last to the first.
pub fn roots(trees: &[Failure]) -> impl Iterator<Item = usize> {
    std::iter::successors(trees.len().checked_sub(1), |&root| root.checked_sub(trees[root].size))
}

fn index(number: Term) -> Option<usize> {
    number.as_int()?.try_into().ok()
}

/// Decodes what a probe passes: a string with a letter for each variable, and the values of those that have one.
fn variables(tuple: Term) -> Option<Vec<Variable>> {
    let (letters, values) = tuple.as_appl()?.1.split_first()?;
    let mut values = values.iter().copied();
    let variable = |letter| match letter {
        b'b' => {
            // Under `--keep-bindings`, a cell may hold the reference that holds the value.
            let mut value = Some(values.next()?);
            while let Some((held, _)) = value.and_then(Term::as_cell) {
                value = held;
            }
            Some(value.map_or(Variable::Unbound, Variable::Bound))
        }
        b'u' => Some(Variable::Unbound),
        _ => Some(Variable::NotCaptured),
    };
    letters.as_str()?.bytes().map(variable).collect()
}

impl Observer for Run {}

impl Trace for Run {
    fn trace(&mut self, tracer: &mut Tracer) {
        let active = self.activations.iter_mut().flat_map(|it| it.latest_step.iter_mut().chain([&mut it.state]));
        let failed = self.failures.iter_mut().chain(&mut self.overcome_failures).map(|it| &mut it.state);
        for state in active.chain(failed) {
            tracer.visit(&mut state.subject);
            for variable in &mut state.variables {
                if let Variable::Bound(value) = variable {
                    tracer.visit(value);
                }
            }
        }
    }
}
