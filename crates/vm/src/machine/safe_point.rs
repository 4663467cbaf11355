//! What happens between instructions now and then: collection, growth of the stack, and the limits.
//!
//! The dispatch loop comes here when it has used up its fuel (a number of steps), when a frame passes the end of the stack,
//! and after a primitive that has filled the nursery.

use std::sync::atomic::Ordering;

use stratego_term::work::{self, Halt};
use stratego_term::{OutOfMemory, Term, Trace};

use super::run::{Point, Run};
use super::{Limit, RunError, State};

const FUEL: u64 = 2048;
/// The stack grows by at least this many words, unless the depth limit is nearer.
const LEAST_GROWTH: usize = 1024;
/// A link word and a register.
const SMALLEST_FRAME: usize = 2;
/// With `collect_always`, a run collects this many times before it goes on at the usual pace, and every so often
/// the collection is a major one.
const FORCED_COLLECTIONS: u64 = 3000;
const FORCED_MAJOR_EVERY: u64 = 64;

impl Run<'_> {
    /// Takes the fuel that is left (-1 if it was overrun), and gives new fuel. Afterwards the
    /// stack may have moved, and has room for two of the largest frames from `at.frame`.
    #[inline(never)]
    pub(super) fn safe_point(&mut self, at: Point, steps_left: i64) -> Result<i64, Box<RunError>> {
        self.last_safe_point = Some(at);
        let steps = work::add_steps((self.fuel as i64 - steps_left) as u64);
        self.safe_points += 1;
        let settings = &self.state.settings;
        let limits = settings.limits;
        if limits.steps.is_some_and(|most| steps > most) {
            return Err(Box::new(RunError::halted(Halt::Steps, limits, self.report_calls(at))));
        }
        if settings.interrupt.as_ref().is_some_and(|flag| flag.swap(false, Ordering::Relaxed)) {
            return Err(Box::new(RunError::Interrupted(self.report_calls(at))));
        }
        let forced = settings.collect_always && self.safe_points < FORCED_COLLECTIONS;
        if forced && self.safe_points.is_multiple_of(FORCED_MAJOR_EVERY) {
            self.heap().request_major_collection();
        }
        let collects = self.state.may_collect && (forced || self.heap().wants_collection());
        if collects {
            self.collect(at);
        }
        if collects || at.frame + self.headroom() > self.state.stacks.frames.len() {
            self.fit_stack(at)?;
        }
        let stacks = &mut self.state.stacks;
        OutOfMemory::unless_granted(|| stacks.walks.reserve(FUEL as usize) && stacks.trail.reserve(FUEL as usize));
        self.fuel = if forced { 0 } else { limits.steps.map_or(FUEL, |most| FUEL.min(most - steps)) };
        Ok(self.fuel as i64)
    }

    /// The words needed from the first register of a frame: its own, and the arguments of a call.
    pub(super) fn headroom(&self) -> usize {
        2 * self.linked.largest_frame
    }

    /// Leaves the stack ending at the top frame, since the words above it are stale from here on.
    #[allow(unsafe_code)]
    fn collect(&mut self, at: Point) {
        let top = at.frame + self.linked.function_at(at.op).map_or(1, |function| function.registers as usize);
        self.last_failure = (0, 0);
        let State { context, stacks, held, saved_rules, heap_is_poisoned, .. } = &mut *self.state;
        stacks.frames.truncate(top);
        // What an earlier, deeper recursion has touched no longer counts against the limit, so it must be given back.
        if context.heap.limit().is_some_and(|limit| size_of_val(stacks.frames.spare_capacity_mut()) > limit / 8)
            && stacks.frames.capacity() > 3 * top
        {
            stacks.frames.shrink_to(top + top / 2);
        }
        stacks.scratch.clear();
        let (heap, mut trace_context) = context.heap_and_roots();
        *heap_is_poisoned = true;
        // SAFETY: these are all the places that hold terms between instructions, constants being permanent. If
        // this unwinds, the flag stays set and keeps the machine from running again.
        unsafe {
            heap.collect(|tracer| {
                stacks.frames.trace(tracer);
                stacks.walks.trace(tracer);
                stacks.trail.trace(tracer);
                held.trace(tracer);
                saved_rules.trace(tracer);
                trace_context(tracer);
                stacks.frames.len() + stacks.walks.terms() + stacks.trail.terms()
            });
        }
        *heap_is_poisoned = false;
    }

    /// The end of the stack doubles as the check on depth: it is never further than the deepest call allowed.
    fn fit_stack(&mut self, at: Point) -> Result<(), Box<RunError>> {
        let most = self.state.settings.limits.depth;
        let mut growth = LEAST_GROWTH.max(at.frame / 4);
        if (at.frame + growth) / SMALLEST_FRAME > most {
            let depth = self.calls(at).count();
            let Some(left) = most.checked_sub(depth) else {
                let message = format!("the limit of {most} nested calls was reached: is there a runaway recursion?");
                return Err(self.limit_reached(at, Limit::Depth, message));
            };
            // Counting takes as long as the stack is deep, so a deep one is allowed to overshoot a little.
            let typical_frame = if depth > LEAST_GROWTH { at.frame / depth } else { SMALLEST_FRAME };
            growth = growth.min(left.saturating_mul(typical_frame).max(at.frame / 256));
        }
        let length = at.frame + self.headroom() + growth;
        let State { context, stacks, .. } = &mut *self.state;
        let more = length.saturating_sub(stacks.frames.len());
        context.heap.set_stack_bytes(stacks.bytes() + more * size_of::<Term>());
        OutOfMemory::unless_granted(|| {
            stacks.frames.try_reserve(more).is_ok() || stacks.frames.try_reserve_exact(more).is_ok()
        });
        stacks.frames.resize(length, Term::ZERO);
        Ok(())
    }

    #[cold]
    fn limit_reached(&self, at: Point, limit: Limit, message: String) -> Box<RunError> {
        Box::new(RunError::Limit { limit, message, report: self.report_calls(at) })
    }
}
