//! The steps that ops are made of. Their operands must come from the op at `pc`, which is what makes them valid.

mod calls;
mod terms;

use stratego_term::{Heap, Term};

use super::{Ending, Registers, Slot};
use crate::machine::op::{Jump, Op, Reg, Regs};
use crate::machine::run::{Point, Run};

const CHECKED: bool = cfg!(any(debug_assertions, feature = "extra-checks"));

pub(super) struct Cpu<'r, 'a, const FAST: bool> {
    pc: *const Slot,
    fp: *mut Term,
    steps_left: i64,
    pub(super) run: &'r mut Run<'a>,
}

/// `Ok` means that `pc` is at the op to run next.
pub(super) type Flow<T = ()> = Result<T, Exit>;

pub(super) enum Exit {
    /// For a safe point before the op at `pc`, or because the run has ended.
    Pause,
    NeedsSlowPath,
}

impl<'r, 'a, const FAST: bool> Cpu<'r, 'a, FAST> {
    /// # Safety
    /// The invariants of the module above must hold of the registers.
    #[inline(always)]
    pub(super) unsafe fn new(registers: Registers, run: &'r mut Run<'a>) -> Self {
        let Registers { pc, fp, steps_left, .. } = registers;
        assert!(!CHECKED || (run.linked.op_index(pc.addr()).is_some() && fp <= run.last_frame));
        Cpu { pc, fp, steps_left, run }
    }

    #[inline(always)]
    pub(super) fn registers(&self) -> Registers {
        let Cpu { pc, fp, steps_left, .. } = *self;
        Registers { pc, fp, steps_left, wants_safe_point: false }
    }

    #[inline(always)]
    pub(super) fn op(&self) -> &'a Op {
        // SAFETY: invariant 1.
        unsafe { &(*self.pc).op }
    }

    #[inline(always)]
    pub(super) fn here(&self) -> Point {
        self.run.point(self.pc, self.fp)
    }

    /// Leaves the fast path. Nothing may have been changed yet.
    #[inline(always)]
    pub(super) fn require_slow_path(&self) -> Flow {
        if FAST {
            std::hint::cold_path();
            return Err(Exit::NeedsSlowPath);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn heap(&mut self) -> &mut Heap {
        self.run.heap()
    }

    #[inline(always)]
    pub(super) fn get(&self, register: Reg) -> Term {
        // SAFETY: invariant 2, and every word of the stack is a term.
        unsafe { self.word(register.into()).read() }
    }

    #[inline(always)]
    pub(super) fn get_all<const N: usize>(&self, registers: &[Reg; N]) -> [Term; N] {
        let mut values = [Term::ZERO; N];
        for index in 0..N {
            values[index] = self.get(registers[index]);
        }
        values
    }

    #[inline(always)]
    pub(super) fn put(&mut self, register: Reg, value: Term) {
        self.put_at(register.into(), value);
    }

    /// Ends an op by writing its result.
    #[inline(always)]
    pub(super) fn set(&mut self, register: Reg, value: Term) -> Flow {
        self.put(register, value);
        self.next()
    }

    #[inline(always)]
    pub(super) fn list(&self, regs: Regs) -> &'a [Reg] {
        let (all, range) =
            (&self.run.linked.tables.registers, regs.start as usize..regs.start as usize + regs.count as usize);
        assert!(!CHECKED || range.end <= all.len());
        // SAFETY: the linker made the range when it stored the registers.
        unsafe { all.get_unchecked(range) }
    }

    /// Copies registers to the scratch vector.
    #[inline(always)]
    pub(super) fn gather(&mut self, registers: &[Reg]) {
        self.run.state.stacks.scratch.clear();
        for &register in registers {
            let value = self.get(register);
            self.run.state.stacks.scratch.push(value);
        }
    }

    #[inline(always)]
    pub(super) fn next(&mut self) -> Flow {
        self.skip(0)
    }

    #[inline(always)]
    pub(super) fn skip(&mut self, ops: usize) -> Flow {
        self.pc = self.pc.wrapping_add(1 + ops);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn jump(&mut self, Jump(bytes): Jump) -> Flow {
        self.pc = self.pc.wrapping_byte_offset(bytes as isize);
        Ok(())
    }

    /// For a point in a frame that is on the stack.
    #[inline(always)]
    pub(super) fn go_to(&mut self, point: Point) -> Flow {
        (self.pc, self.fp) = self.run.addresses(point);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn fail(&mut self, to: &Jump) -> Flow {
        self.run.last_failure = (self.pc.addr(), self.fp.addr());
        self.jump(*to)
    }

    #[inline(always)]
    pub(super) fn require(&mut self, holds: bool, fail: &Jump) -> Flow {
        if holds { self.next() } else { self.fail(fail) }
    }

    #[inline(always)]
    pub(super) fn end<T>(&mut self, ending: Ending) -> Flow<T> {
        self.run.ending = Some(ending);
        Err(Exit::Pause)
    }

    /// For what only a damaged module can get wrong.
    #[inline(always)]
    pub(super) fn expect<T>(&mut self, value: Option<T>, otherwise: &str) -> Flow<T> {
        let Some(value) = value else {
            self.require_slow_path()?;
            return self.end(Err(self.run.damaged(self.here(), otherwise)));
        };
        Ok(value)
    }

    #[inline(always)]
    fn step(&mut self) -> Flow {
        self.steps_left -= 1;
        if self.steps_left < 0 {
            std::hint::cold_path();
            return Err(Exit::Pause);
        }
        Ok(())
    }

    #[inline(always)]
    fn put_at(&mut self, index: usize, value: Term) {
        // SAFETY: invariant 2.
        unsafe { self.word(index).write(value) }
    }

    #[inline(always)]
    fn word(&self, index: usize) -> *mut Term {
        let word = self.fp.wrapping_add(index);
        assert!(!CHECKED || self.run.state.stacks.frames.as_ptr_range().contains(&word.cast_const()));
        word
    }
}
