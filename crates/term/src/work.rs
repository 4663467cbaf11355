//! Steps and interrupts inside long primitives, such as parsing a text or writing a term.
//!
//! A long loop calls [`spend`] as it goes. A unit is about one word made or one node visited. After each stretch of
//! units the [`Budget`] of this thread is checked, and a [`Halt`] unwinds to [`Budget::run`], as running out of memory
//! does. The machine starts a new stretch at each of its safe points, so short primitives are never cut off, and
//! count as one step.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const STRETCH: usize = 1 << 16;
const UNITS_PER_STEP: usize = 16;

thread_local! {
    static LEFT_IN_STRETCH: Cell<usize> = const { Cell::new(STRETCH) };
    static METER: RefCell<Option<Meter>> = const { RefCell::new(None) };
}

/// How much work is allowed.
pub struct Budget {
    pub steps: Option<u64>,
    /// Setting this halts the work, and clears it.
    pub interrupt: Option<Arc<AtomicBool>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Steps,
    Interrupted,
}

struct Meter {
    budget: Budget,
    steps: u64,
}

impl Budget {
    /// After a halt the heap is sound, but what was being built is incomplete.
    pub fn run<T>(self, work: impl FnOnce() -> T) -> Result<T, Halt> {
        let outer = METER.replace(Some(Meter { budget: self, steps: 0 }));
        LEFT_IN_STRETCH.set(STRETCH);
        let outcome = catch_unwind(AssertUnwindSafe(work));
        METER.set(outer);
        outcome.map_err(|payload| payload.downcast().map_or_else(|other| resume_unwind(other), |halt| *halt))
    }
}

/// May unwind, so call it only where all lasting state is consistent.
#[inline]
pub fn spend(units: usize) {
    match LEFT_IN_STRETCH.get().checked_sub(units) {
        Some(left) => LEFT_IN_STRETCH.set(left),
        None => end_stretch(units),
    }
}

/// Counts the machine's own steps, starts a new stretch, and gives the steps taken in all.
pub fn add_steps(steps: u64) -> u64 {
    LEFT_IN_STRETCH.set(STRETCH);
    METER.with_borrow_mut(|meter| meter.as_mut().map_or(0, |meter| meter.add(steps)))
}

#[cold]
fn end_stretch(last_units: usize) {
    let units = last_units.saturating_add(STRETCH - LEFT_IN_STRETCH.replace(STRETCH));
    let halt = METER.with_borrow_mut(|meter| {
        let meter = meter.as_mut()?;
        let steps = meter.add((units / UNITS_PER_STEP) as u64);
        if meter.budget.steps.is_some_and(|most| steps > most) {
            return Some(Halt::Steps);
        }
        meter.budget.interrupt.as_ref()?.swap(false, Ordering::Relaxed).then_some(Halt::Interrupted)
    });
    if let Some(halt) = halt {
        resume_unwind(Box::new(halt));
    }
}

impl Meter {
    fn add(&mut self, steps: u64) -> u64 {
        self.steps = self.steps.saturating_add(steps);
        self.steps
    }
}

#[test]
fn long_work_is_halted_and_short_work_is_free() {
    let steps = || Budget { steps: Some(10), interrupt: None };
    assert_eq!(steps().run(|| (0..=STRETCH).for_each(|_| spend(1))), Err(Halt::Steps));
    let short = || {
        spend(STRETCH);
        add_steps(1)
    };
    assert_eq!(steps().run(|| [short(), short()]), Ok([1, 2]));

    let flag = Arc::new(AtomicBool::new(true));
    let interruptible = Budget { steps: None, interrupt: Some(flag.clone()) };
    assert_eq!(interruptible.run(|| spend(usize::MAX)), Err(Halt::Interrupted));
    assert!(!flag.load(Ordering::Relaxed));
}
