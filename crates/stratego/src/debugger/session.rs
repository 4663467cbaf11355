//! Decides at each event whether the program stops.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use stratego_optimiser::{SiteKind, Step};
use stratego_vm::Context;

use super::Interface;
use super::breakpoints::{Breakpoint, Target};
use super::code::Code;
use super::evaluate::{Evaluator, Verdict};
use super::mismatch::root_matches;
use super::run::{BreakpointId, Event, Run};
use super::stopped::{Reason, Stopped};

pub struct Session {
    pub code: Arc<Code>,
    pub breakpoints: Vec<Breakpoint>,
    /// Whether to stop when the whole run fails, or a `with` does.
    pub stops_on_errors: bool,
    pub(super) evaluator: Evaluator,
    /// How many failures the run had had when it last went on.
    pub(super) failures_seen: u64,
    mode: Mode,
    attention: Arc<AtomicBool>,
    process: u32,
}

#[derive(Clone, Copy)]
pub enum Resume {
    Continue,
    StepIn,
    StepOver,
    StepOut,
    /// Runs to the end without stopping.
    Detach,
}

enum Mode {
    Running,
    /// Stops at the next event that is worth showing.
    Stepping(Reason),
    /// Steps again once the activation with this index has ended.
    Finishing(usize),
    Detached,
}

impl Session {
    pub(super) fn new(code: Code, evaluator: Evaluator, attention: Arc<AtomicBool>) -> Session {
        Session {
            code: Arc::new(code),
            breakpoints: Vec::new(),
            stops_on_errors: true,
            evaluator,
            failures_seen: 0,
            mode: Mode::Running,
            attention,
            process: std::process::id(),
        }
    }

    pub(super) fn start(&mut self, resume: Resume) {
        self.mode = match resume {
            Resume::Continue => Mode::Running,
            Resume::StepIn | Resume::StepOver | Resume::StepOut => Mode::Stepping(Reason::Entry),
            Resume::Detach => Mode::Detached,
        };
    }

    pub(super) fn observe(
        &mut self,
        event: Event,
        run: &mut Run,
        context: &mut Context,
        interface: &mut dyn Interface,
    ) {
        if self.attention.load(Ordering::Relaxed) && !self.is_in_child_process() {
            self.attention.store(false, Ordering::SeqCst);
            if interface.attend(self) {
                self.mode = Mode::Stepping(Reason::Pause);
            }
        }
        if matches!(self.mode, Mode::Detached) {
            return;
        }
        if matches!(self.mode, Mode::Finishing(index) if run.activations.len() <= index + 1) {
            self.mode = Mode::Stepping(Reason::Step);
        }
        let reason =
            self.breakpoint(event, run, context).or_else(|| self.error(event, run)).or_else(|| self.step(event, run));
        let Some(reason) = reason.filter(|_| !self.is_in_child_process()) else { return };
        // What the program has printed comes first. If that cannot be written, the program finds out by itself.
        _ = context.host.stdout.flush();
        let resume = interface.stopped(&mut Stopped { session: self, run, context, event, reason });
        self.failures_seen = run.failure_count;
        self.mode = self.mode_after(resume, event, run);
    }

    /// A process that the program has forked cannot talk to the user.
    fn is_in_child_process(&self) -> bool {
        std::process::id() != self.process
    }

    fn breakpoint(&mut self, event: Event, run: &mut Run, context: &mut Context) -> Option<Reason> {
        let mut reached = Vec::new();
        for index in 0..self.breakpoints.len() {
            let Breakpoint { id, target, condition } = &self.breakpoints[index];
            // A condition may name a variable that is bound only later in the definition, or later on the line.
            let waits_in = condition.as_ref().and_then(|_| self.activation_to_wait_in(target, event, run));
            let was_waiting = waits_in.is_some_and(|index| run.activations[index].waiting.contains(id));
            if !was_waiting && !target.is_reached(event, run, &self.code) {
                continue;
            }
            let id = *id;
            let verdict = match condition.clone() {
                Some(condition) => {
                    Stopped { session: self, run, context, event, reason: Reason::Step }.test(&condition)
                }
                None => Verdict::Holds,
            };
            if let Some(activation) = waits_in.map(|index| &mut run.activations[index]) {
                activation.waiting.retain(|&waiting| waiting != id);
                activation.waiting.extend(matches!(verdict, Verdict::TooEarly).then_some(id));
            }
            match verdict {
                Verdict::Holds => reached.push(id),
                Verdict::Fails | Verdict::TooEarly => {}
                Verdict::Error(message) => return Some(Reason::BadCondition(id, message)),
            }
        }
        (!reached.is_empty()).then_some(Reason::Breakpoints(reached))
    }

    /// The activation that remembers a breakpoint whose condition came too early, if this is a moment to try it.
    fn activation_to_wait_in(&self, target: &Target, event: Event, run: &Run) -> Option<usize> {
        let site = self.code.site(run.activations.last()?.state.site);
        let is_moment = match (&site.kind, event) {
            (SiteKind::Definition(_) | SiteKind::Step { .. }, Event::Entered) => true,
            (SiteKind::Step { step, .. }, Event::Succeeded(_)) => matches!(step, Step::LeftSide(_) | Step::Match(_)),
            _ => false,
        };
        match target {
            Target::Call(name) if is_moment && *name == site.owner => {
                self.innermost(run, 0, |kind| matches!(kind, SiteKind::Definition(_)))
            }
            Target::Line(file, line) if is_moment && (site.at.file, site.at.line) == (*file, *line) => {
                self.innermost(run, 0, |kind| matches!(kind, SiteKind::Clause { .. }))
            }
            _ => None,
        }
    }

    fn error(&self, event: Event, run: &Run) -> Option<Reason> {
        let last = run.activations.last().filter(|_| self.stops_on_errors && matches!(event, Event::Failed))?;
        match self.code.kind(last.state.site) {
            SiteKind::With => Some(Reason::WithFailed),
            _ => (run.activations.len() == 1).then_some(Reason::RunFailed),
        }
    }

    fn step(&self, event: Event, run: &Run) -> Option<Reason> {
        let (Mode::Stepping(reason), Some(last)) = (&self.mode, run.activations.last()) else { return None };
        let is_worth_showing = match (self.code.kind(last.state.site), event) {
            (SiteKind::Step { step: Step::LeftSide(pattern), .. }, Event::Entered) => {
                root_matches(pattern, last.state.subject)
            }
            (SiteKind::Step { .. }, Event::Entered)
            | (SiteKind::Definition(_), Event::Succeeded(_) | Event::Failed) => true,
            (SiteKind::Definition(_), Event::Entered) => matches!(reason, Reason::Entry),
            _ => false,
        };
        is_worth_showing.then(|| reason.clone())
    }

    fn mode_after(&self, resume: Resume, event: Event, run: &Run) -> Mode {
        let has_ended = !matches!(event, Event::Entered);
        let is_step = |kind: &SiteKind| matches!(kind, SiteKind::Step { .. });
        let is_definition = |kind: &SiteKind| matches!(kind, SiteKind::Definition(_));
        let here = run.activations.last().map(|last| self.code.kind(last.state.site));
        let to_finish = match resume {
            Resume::Continue => return Mode::Running,
            Resume::Detach => return Mode::Detached,
            Resume::StepOut => {
                return self.innermost(run, has_ended.into(), is_definition).map_or(Mode::Running, Mode::Finishing);
            }
            // From the end of a definition, that is the rest of the step that has called it.
            Resume::StepOver if here.is_some_and(if has_ended { is_definition } else { is_step }) => {
                self.innermost(run, 0, is_step)
            }
            Resume::StepOver | Resume::StepIn => None,
        };
        to_finish.map_or(Mode::Stepping(Reason::Step), Mode::Finishing)
    }

    /// The index of the last activation of this kind, apart from the last `skipped`.
    fn innermost(&self, run: &Run, skipped: usize, is_wanted: impl Fn(&SiteKind) -> bool) -> Option<usize> {
        let searched = &run.activations[..run.activations.len().saturating_sub(skipped)];
        searched.iter().rposition(|activation| is_wanted(self.code.kind(activation.state.site)))
    }

    /// Gives whether there was such a breakpoint.
    pub fn remove_breakpoint(&mut self, id: BreakpointId) -> bool {
        self.breakpoints.extract_if(.., |breakpoint| breakpoint.id == id).count() > 0
    }
}
