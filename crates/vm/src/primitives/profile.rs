//! What a program compiled with `--profile` calls, and what that gathers.

use std::fmt;
use std::time::{Duration, Instant};

use fxhash::FxHashMap;
use stratego_term::Term;

use crate::{Context, OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_profile_enter", 1, |context, args| {
        Ok(Term::count(context.profile.enter(args[0].as_str().or_fail()?)))
    }),
    Primitive::stateful("SSL_profile_leave", 1, |context, args| leave(context, args[0], 0)),
    Primitive::stateful("SSL_profile_fail", 1, |context, args| leave(context, args[0], 1)),
];

/// Beyond this many distinct stacks, a new one is cut down to its last call.
const MAX_STACKS: usize = 200_000;

/// Calls and time, by strategy and by stack. It displays as a table.
#[derive(Default)]
pub struct Profile {
    by_name: FxHashMap<String, usize>,
    strategies: Vec<CallCounts>,
    stacks: Vec<Stack>,
    /// The stack that results when a strategy is called from a stack.
    pushed: FxHashMap<(Option<usize>, usize), usize>,
    /// The stack of each call in progress.
    calls: Vec<usize>,
    last_event: Option<Instant>,
    /// All the time that has been spent in any stack.
    clock: Duration,
}

#[derive(Default)]
struct CallCounts {
    name: String,
    calls: u64,
    failures: u64,
    /// From the start to the end of each outermost call.
    total: Duration,
    in_progress: usize,
    entered_at: Duration,
}

struct Stack {
    below: Option<usize>,
    strategy: usize,
    time: Duration,
}

fn leave(context: &mut Context, depth: Term, failures: u64) -> Outcome {
    let (profile, level) = (&mut context.profile, depth.as_int().and_then(|depth| depth.try_into().ok()).or_fail()?);
    let stack: usize = *profile.calls.get::<usize>(level).or_fail()?;
    profile.strategies[profile.stacks[stack].strategy].failures += failures;
    profile.end_calls(level);
    Ok(depth)
}

impl Profile {
    pub fn is_empty(&self) -> bool {
        self.strategies.is_empty()
    }

    /// Adds the figures of another run.
    pub fn add(&mut self, other: &Profile) {
        let strategies: Vec<usize> = other.strategies.iter().map(|tally| self.strategy(&tally.name)).collect();
        for (theirs, &index) in other.strategies.iter().zip(&strategies) {
            let ours = &mut self.strategies[index];
            ours.calls += theirs.calls;
            ours.failures += theirs.failures;
            ours.total += theirs.total;
        }
        let mut stacks: Vec<usize> = Vec::new();
        for theirs in &other.stacks {
            let ours = self.push(theirs.below.map(|below| stacks[below]), strategies[theirs.strategy]);
            self.stacks[ours].time += theirs.time;
            stacks.push(ours);
        }
        self.clock += other.clock;
    }

    /// A line for each stack: its names from the outside in, joined by `;`, and its own time in microseconds.
    pub fn folded_stacks(&self) -> impl Iterator<Item = String> {
        self.stacks.iter().enumerate().map(|(index, stack)| {
            let mut names: Vec<&str> = self.down_from(Some(index)).map(|at| self.name_of(at)).collect();
            names.reverse();
            format!("{} {}\n", names.join(";"), stack.time.as_nanos().div_ceil(1000))
        })
    }

    /// Ends the calls at this depth and deeper.
    pub(crate) fn end_calls(&mut self, depth: usize) {
        if depth < self.calls.len() {
            self.tick();
        }
        for stack in self.calls.drain(depth.min(self.calls.len())..) {
            let tally = &mut self.strategies[self.stacks[stack].strategy];
            tally.in_progress -= 1;
            if tally.in_progress == 0 {
                tally.total += self.clock - tally.entered_at;
            }
        }
    }

    fn enter(&mut self, name: &str) -> usize {
        self.tick();
        let strategy = self.strategy(name);
        let tally = &mut self.strategies[strategy];
        if tally.in_progress == 0 {
            tally.entered_at = self.clock;
        }
        tally.calls += 1;
        tally.in_progress += 1;
        let stack = self.push(self.calls.last().copied(), strategy);
        self.calls.push(stack);
        self.calls.len() - 1
    }

    fn tick(&mut self) {
        let now = Instant::now();
        if let (Some(before), Some(&stack)) = (self.last_event.replace(now), self.calls.last()) {
            self.stacks[stack].time += now - before;
            self.clock += now - before;
        }
    }

    fn strategy(&mut self, name: &str) -> usize {
        self.by_name.get(name).copied().unwrap_or_else(|| {
            self.by_name.insert(name.into(), self.strategies.len());
            self.strategies.push(CallCounts { name: name.into(), ..CallCounts::default() });
            self.strategies.len() - 1
        })
    }

    /// A call that the stack already holds, from the same caller, leads back to it. So recursion adds no depth.
    fn push(&mut self, below: Option<usize>, strategy: usize) -> usize {
        if let Some(&stack) = self.pushed.get(&(below, strategy)) {
            return stack;
        }
        let top = |stack: Option<usize>| stack.map(|stack| self.stacks[stack].strategy);
        let repeats = |&at: &usize| {
            top(Some(at)) == Some(strategy) && (Some(at) == below || top(self.stacks[at].below) == top(below))
        };
        let earlier = self.down_from(below).find(repeats);
        let stack = match earlier {
            Some(earlier) => earlier,
            None if self.stacks.len() >= MAX_STACKS && below.is_some() => self.push(None, strategy),
            None => {
                self.stacks.push(Stack { below, strategy, time: Duration::ZERO });
                self.stacks.len() - 1
            }
        };
        self.pushed.insert((below, strategy), stack);
        stack
    }

    fn down_from(&self, stack: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(stack, |&at| self.stacks[at].below)
    }

    fn name_of(&self, stack: usize) -> &str {
        &self.strategies[self.stacks[stack].strategy].name
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut rows: Vec<_> = self.strategies.iter().map(|tally| (Duration::ZERO, tally)).collect();
        self.stacks.iter().for_each(|stack| rows[stack.strategy].0 += stack.time);
        rows.sort_by_key(|&(own, tally)| (std::cmp::Reverse(own), &tally.name));
        writeln!(f, "{:>12} {:>12} {:>10} {:>7} {:>10}  strategy", "calls", "failures", "self ms", "self", "total ms")?;
        for (own, CallCounts { name, calls, failures, total, .. }) in rows {
            let share = 100.0 * own.as_secs_f64() / self.clock.as_secs_f64().max(f64::MIN_POSITIVE);
            let [own, total] = [own, *total].map(|time| time.as_secs_f64() * 1000.0);
            writeln!(f, "{calls:>12} {failures:>12} {own:>10.2} {share:>6.1}% {total:>10.2}  {name}")?;
        }
        Ok(())
    }
}
