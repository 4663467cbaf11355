//! Calling functions and primitives, and returning.

use stratego_term::Term;

use super::{CHECKED, Cpu, Exit, Flow, Slot};
use crate::machine::native::BuiltIn;
use crate::machine::op::{Jump, Op, Reg, Regs};
use crate::{Outcome, Stop};

impl<const FAST: bool> Cpu<'_, '_, FAST> {
    #[inline(always)]
    pub(in crate::machine::dispatch) fn call(&mut self, frame: Reg, function: Jump, arguments: &[Reg]) -> Flow {
        for (index, &register) in arguments.iter().enumerate() {
            self.put_at(usize::from(frame) + index, self.get(register));
        }
        self.push_frame(frame);
        self.jump(function)?;
        self.enter()
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn tail_call<const N: usize>(
        &mut self,
        function: Jump,
        arguments: &[Reg; N],
    ) -> Flow {
        let values = self.get_all(arguments);
        for (index, &value) in values.iter().enumerate() {
            self.put_at(index, value);
        }
        self.jump(function)?;
        self.step()
    }

    /// With a frame, this is a call; without, a tail call.
    #[inline(always)]
    pub(in crate::machine::dispatch) fn call_closure(
        &mut self,
        frame: Option<Reg>,
        closure: Reg,
        arguments: Regs,
    ) -> Flow {
        self.gather(self.list(arguments));
        let function = self.run.open_closure(self.get(closure), self.here()).or_else(|error| self.end(Err(error)))?;
        frame.into_iter().for_each(|frame| self.push_frame(frame));
        self.pc = self.run.linked.ops.as_ptr().wrapping_add(function);
        self.enter_with_scratch()
    }

    /// The scratch vector must hold as many terms as the function at `pc` has parameters.
    #[inline(always)]
    pub(in crate::machine::dispatch) fn enter_with_scratch(&mut self) -> Flow {
        for index in 0..self.run.state.stacks.scratch.len() {
            self.put_at(index, self.run.state.stacks.scratch[index]);
        }
        self.enter()
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn return_with(&mut self, result: Term) -> Flow {
        let (to, _) = self.pop_frame();
        self.set(to, result)
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn return_failure(&mut self) -> Flow {
        let (_, fail) = self.pop_frame();
        self.jump(fail)
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn built_in<const N: usize>(
        &mut self,
        to: Reg,
        function: BuiltIn,
        arguments: &[Reg; N],
        fail: &Jump,
    ) -> Flow {
        let arguments = self.get_all(arguments);
        self.run.operands[..N].copy_from_slice(&arguments);
        let outcome = function(&mut self.run.state.context, &self.run.operands[..N]);
        self.after_primitive(to, outcome, fail)
    }

    #[inline(always)]
    pub(in crate::machine::dispatch) fn after_primitive(&mut self, to: Reg, outcome: Outcome, fail: &Jump) -> Flow {
        match outcome {
            Ok(result) => self.set(to, result)?,
            Err(Stop::Fail) => return self.fail(fail),
            Err(Stop::Abort(abort)) => return self.end(Err(self.run.aborted(self.here(), &abort))),
        }
        if self.heap().wants_collection() || (CHECKED && self.run.fuel == 0) { Err(Exit::Pause) } else { Ok(()) }
    }

    #[inline(always)]
    fn enter(&mut self) -> Flow {
        self.step()?;
        if self.fp > self.run.last_frame {
            std::hint::cold_path();
            return Err(Exit::Pause);
        }
        Ok(())
    }

    /// For an op that a `Resume` follows.
    #[inline(always)]
    fn push_frame(&mut self, frame: Reg) {
        let link = self.pc.wrapping_add(1).wrapping_byte_add(1);
        // SAFETY: invariant 2: this is the word after the registers of the current frame.
        unsafe { self.word(usize::from(frame) - 1).cast::<*const Slot>().write(link) };
        self.fp = self.fp.wrapping_add(frame.into());
    }

    /// Leaves `pc` at the caller's `Resume`, and gives its operands.
    #[inline(always)]
    fn pop_frame(&mut self) -> (Reg, Jump) {
        // SAFETY: invariant 3.
        unsafe {
            self.pc = self.fp.sub(1).cast::<*const Slot>().read().byte_sub(1);
            assert!(
                !CHECKED
                    || (self.run.linked.op_index(self.pc.addr()).is_some() && matches!(self.op(), Op::Resume { .. }))
            );
            let Op::Resume { to, frame, fail } = *self.op() else { std::hint::unreachable_unchecked() };
            self.fp = self.fp.sub(frame as usize);
            (to, fail)
        }
    }
}
