//! The interpreter, which checks neither registers nor jumps.
//!
//! Each op has a handler: a function that takes the machine's registers as its arguments. In an optimised build it
//! ends by calling the next op's handler, which the compiler turns into a jump; each kind of op then has its own
//! indirect branch to predict. Other builds, where the call would use up the native stack, return to a loop after each
//! op. All builds return there at each safe point.
//!
//! A handler tries the *fast path* of its op, which calls no function and so needs no native frame. An op that cannot
//! finish there has changed nothing, and is run again on the *slow path*. `Build2`, for example, bumps the allocation
//! pointer on its fast path, and needs the slow one only to get a new chunk. Both are compiled from one body, in which
//! `require_slow_path` marks where the fast one gives up.
//!
//! The `unsafe` here rests on three invariants, which debug builds and the feature `extra-checks` check:
//! 1. `pc` points at an op of the linked program. The verifier has checked every jump, and that no function runs
//!    past its end; the linker keeps both true.
//! 2. The stack has room for two of the largest frames from `fp`, and the verifier has checked every register
//!    against its frame and every call against its function's parameters. A call that passes `last_frame` pauses.
//! 3. The word under `fp` is the address of a `Resume` op, plus one. Only calls write there: no register of any
//!    frame covers it.
#![allow(unsafe_code)]

mod cpu;
mod handlers;
mod pairs;

use stratego_term::Term;

use super::RunError;
use super::op::{OP_BYTES, Op};
use super::run::{Point, Run};
use cpu::{Cpu, Exit, Flow};

type Handler = unsafe fn(*const Slot, *mut Term, &mut Run, i64);

/// An op, with its handler.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Slot {
    handler: Handler,
    pub(super) op: Op,
}

const _: () = assert!(size_of::<Slot>() == OP_BYTES);

/// The machine's registers while no handler has them.
#[derive(Clone, Copy, Default)]
pub(super) struct Registers {
    pc: *const Slot,
    fp: *mut Term,
    steps_left: i64,
    wants_safe_point: bool,
}

pub(super) type Ending = Result<Term, Box<RunError>>;

impl Slot {
    pub(super) fn for_all(ops: &[Op]) -> Vec<Slot> {
        let handler = |index| pairs::handler_of_pair(ops, index).unwrap_or_else(|| handlers::handler_of(&ops[index]));
        ops.iter().enumerate().map(|(index, &op)| Slot { handler: handler(index), op }).collect()
    }
}

impl Run<'_> {
    /// `start` must be the first op of a function, in a frame whose link and arguments are in place.
    pub(super) fn dispatch(&mut self, start: Point) -> Ending {
        self.resume_after_safe_point(start)?;
        loop {
            let Registers { pc, fp, steps_left, .. } = self.registers;
            // SAFETY: the registers are as a safe point or a handler left them, so the invariants hold.
            unsafe { ((*pc).handler)(pc, fp, self, steps_left) };
            if let Some(ending) = self.ending.take() {
                return ending;
            }
            if self.registers.wants_safe_point {
                self.resume_after_safe_point(self.point(self.registers.pc, self.registers.fp))?;
            }
        }
    }

    fn resume_after_safe_point(&mut self, at: Point) -> Result<(), Box<RunError>> {
        let steps_left = self.safe_point(at, self.registers.steps_left)?;
        let last_frame = self.state.stacks.frames.len() - self.headroom();
        (_, self.last_frame) = self.addresses(Point { frame: last_frame, ..at });
        let (pc, fp) = self.addresses(at);
        self.registers = Registers { pc, fp, steps_left, wants_safe_point: false };
        Ok(())
    }

    #[inline(always)]
    fn point(&self, pc: *const Slot, fp: *mut Term) -> Point {
        Point {
            op: (pc.addr() - self.linked.ops.as_ptr().addr()) / size_of::<Slot>(),
            frame: (fp.addr() - self.state.stacks.frames.as_ptr().addr()) / size_of::<Term>(),
        }
    }

    #[inline(always)]
    fn addresses(&mut self, at: Point) -> (*const Slot, *mut Term) {
        (self.linked.ops.as_ptr().wrapping_add(at.op), self.state.stacks.frames.as_mut_ptr().wrapping_add(at.frame))
    }
}

/// What one kind of op does.
trait Behaviour {
    const PATH: ExecutionPath;

    /// # Safety
    /// The op at `pc` must be of this kind.
    unsafe fn run<const FAST: bool>(cpu: &mut Cpu<FAST>) -> Flow;
}

/// How a handler first tries its op.
enum ExecutionPath {
    Fast,
    /// The slow path, within the handler. The op must lend no local to a function, and so must call only
    /// functions that are not inlined.
    InlineSlow,
    Slow,
}

/// # Safety
/// The invariants must hold of the registers, and the op at `pc` must be of this kind. So also below.
unsafe fn handle<B: Behaviour>(pc: *const Slot, fp: *mut Term, run: &mut Run, steps_left: i64) {
    let registers = Registers { pc, fp, steps_left, wants_safe_point: false };
    // SAFETY: by the caller's promise. An op that gives up has left the registers as they were.
    unsafe {
        let (flow, after) = match B::PATH {
            ExecutionPath::Fast => attempt::<B, true>(registers, run),
            ExecutionPath::InlineSlow => attempt::<B, false>(registers, run),
            ExecutionPath::Slow => (Err(Exit::NeedsSlowPath), registers),
        };
        match flow {
            Ok(()) => dispatch_next(after, run),
            Err(Exit::Pause) => run.registers = Registers { wants_safe_point: true, ..after },
            Err(Exit::NeedsSlowPath) => handle_slow_path::<B>(pc, fp, run, steps_left),
        }
    }
}

#[inline(never)]
unsafe fn handle_slow_path<B: Behaviour>(pc: *const Slot, fp: *mut Term, run: &mut Run, steps_left: i64) {
    run.registers = Registers { pc, fp, steps_left, wants_safe_point: false };
    // SAFETY: by the caller's promise.
    unsafe {
        if run_slow_path::<B>(run) {
            dispatch_next(run.registers, run);
        }
    }
}

/// Whether to go on. Its locals stay in a frame of their own, where they cannot keep a call from becoming a jump.
#[inline(never)]
unsafe fn run_slow_path<B: Behaviour>(run: &mut Run) -> bool {
    // SAFETY: by the caller's promise.
    let (flow, after) = unsafe { attempt::<B, false>(run.registers, run) };
    run.registers = Registers { wants_safe_point: flow.is_err(), ..after };
    flow.is_ok()
}

#[inline(always)]
unsafe fn attempt<B: Behaviour, const FAST: bool>(registers: Registers, run: &mut Run) -> (Flow, Registers) {
    // SAFETY: by the caller's promise.
    unsafe {
        let mut cpu = Cpu::<FAST>::new(registers, run);
        (B::run(&mut cpu), cpu.registers())
    }
}

#[inline(always)]
unsafe fn dispatch_next(registers: Registers, run: &mut Run) {
    if cfg!(threaded) {
        let Registers { pc, fp, steps_left, .. } = registers;
        // SAFETY: each op keeps the invariants, and `Slot::for_all` gave the next one a handler for its kind.
        unsafe { ((*pc).handler)(pc, fp, run, steps_left) }
    } else {
        run.registers = registers;
    }
}
