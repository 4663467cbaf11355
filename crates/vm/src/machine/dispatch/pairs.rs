//! Handlers that run two ops, which spares the indirect jump between them. The second op keeps its own handler, for
//! those who come to it from elsewhere.

use stratego_term::Term;

use super::cpu::Exit;
use super::handlers::kinds;
use super::{Behaviour, Handler, Registers, Slot, attempt, dispatch_next, handle_slow_path};
use crate::machine::op::Op;
use crate::machine::run::Run;

/// Stands for the distance to the second op, where the first always jumps there.
const JUMP: usize = 0;

macro_rules! pair_with {
    ($first:ty, $distance:expr, $second:expr; $($kind:ident)*) => {
        match $second {
            $(Op::$kind { .. } => Some(handle_pair::<$first, kinds::$kind, $distance> as Handler),)*
            _ => None,
        }
    };
}

/// `None` unless the op at the index and the one that usually runs after it are a common pair.
pub(super) fn handler_of_pair(ops: &[Op], index: usize) -> Option<Handler> {
    let rest = &ops[index..];
    match ops[index] {
        Op::Match0 { .. } => within_function::<kinds::Match0, 1>(rest),
        Op::Match1 { .. } => within_function::<kinds::Match1, 1>(rest),
        Op::Match2 { .. } => within_function::<kinds::Match2, 1>(rest),
        Op::Move { .. } => within_function::<kinds::Move, 1>(rest),
        Op::Load { .. } => within_function::<kinds::Load, 1>(rest),
        Op::Build1 { .. } => within_function::<kinds::Build1, 1>(rest),
        Op::Build2 { .. } => within_function::<kinds::Build2, 1>(rest),
        Op::Arguments { .. } => within_function::<kinds::Arguments, 1>(rest),
        Op::Add { .. } => within_function::<kinds::Add, 2>(rest),
        Op::Subtract { .. } => within_function::<kinds::Subtract, 2>(rest),
        Op::Jump { to } => after_jump::<kinds::Jump>(ops.get(to.from(index))?),
        Op::Call1 { function, .. } => after_jump::<kinds::Call1>(ops.get(function.from(index))?),
        Op::Call2 { function, .. } => after_jump::<kinds::Call2>(ops.get(function.from(index))?),
        Op::Call3 { function, .. } => after_jump::<kinds::Call3>(ops.get(function.from(index))?),
        Op::TailCall1 { function, .. } => after_jump::<kinds::TailCall1>(ops.get(function.from(index))?),
        Op::TailCall2 { function, .. } => after_jump::<kinds::TailCall2>(ops.get(function.from(index))?),
        Op::TailCall3 { function, .. } => after_jump::<kinds::TailCall3>(ops.get(function.from(index))?),
        _ => None,
    }
}

fn within_function<First: Behaviour, const DISTANCE: usize>(ops: &[Op]) -> Option<Handler> {
    pair_with!(First, DISTANCE, ops.get(DISTANCE)?;
        Match1 Match2 Load Build1 Build2 Add Jump Call1 Call2 Call3 TailCall1 TailCall2 Return ReturnConstant)
}

fn after_jump<First: Behaviour>(target: &Op) -> Option<Handler> {
    pair_with!(First, JUMP, target; Match0 Match1 Match2 SwitchFew Switch FirstCompoundSon Add)
}

/// # Safety
/// As for a single op. The op `DISTANCE` further on, or else the one jumped to, must be of the second kind.
unsafe fn handle_pair<First: Behaviour, Second: Behaviour, const DISTANCE: usize>(
    pc: *const Slot,
    fp: *mut Term,
    run: &mut Run,
    steps_left: i64,
) {
    // SAFETY: by the caller's promise. An op that gives up has left the registers as they were.
    unsafe {
        let registers = Registers { pc, fp, steps_left, wants_safe_point: false };
        let (flow, after) = match attempt::<First, true>(registers, run) {
            (Err(Exit::NeedsSlowPath), _) => return handle_slow_path::<First>(pc, fp, run, steps_left),
            (Ok(()), between) if DISTANCE == JUMP || between.pc == pc.wrapping_add(DISTANCE) => {
                attempt::<Second, true>(between, run)
            }
            outcome => outcome,
        };
        match flow {
            Ok(()) => dispatch_next(after, run),
            Err(Exit::Pause) => run.registers = Registers { wants_safe_point: true, ..after },
            Err(Exit::NeedsSlowPath) => handle_slow_path::<Second>(after.pc, after.fp, run, after.steps_left),
        }
    }
}
