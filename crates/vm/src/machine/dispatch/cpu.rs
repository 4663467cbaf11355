//! The steps that ops are made of. Their operands must come from the op at `pc`, which is what makes them valid.

use stratego_term::{Heap, Symbol, Term};

use super::{Ending, Registers, Slot};
use crate::machine::native::BuiltIn;
use crate::machine::op::{Jump, Op, Reg, Regs, TableIndex};
use crate::machine::run::{Point, Run};
use crate::machine::walk::Step;
use crate::{Outcome, Stop};

const CHECKED: bool = cfg!(any(debug_assertions, feature = "extra-checks"));

pub(super) struct Cpu<'r, 'a, const QUICK: bool> {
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
    NotQuick,
}

impl<'r, 'a, const QUICK: bool> Cpu<'r, 'a, QUICK> {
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

    /// Gives up the quick way. Nothing may have been changed yet.
    #[inline(always)]
    pub(super) fn generally(&self) -> Flow {
        if QUICK {
            std::hint::cold_path();
            return Err(Exit::NotQuick);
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
            self.generally()?;
            return self.end(Err(self.run.damaged(self.here(), otherwise)));
        };
        Ok(value)
    }

    #[inline(always)]
    pub(super) fn unpack<const N: usize>(
        &mut self,
        subject: Reg,
        symbol: Symbol,
        children: &[Reg; N],
        fail: &Jump,
    ) -> Flow {
        let subject = self.get(subject);
        if !subject.has_head(symbol) {
            return self.fail(fail);
        }
        for (index, &child) in children.iter().enumerate() {
            // SAFETY: the verifier has compared the number of children with the constructor's arity.
            self.put(child, unsafe { subject.field(index) });
        }
        self.next()
    }

    #[inline(always)]
    pub(super) fn search(&mut self, subject: Reg, count: u32, table: TableIndex, fail: &Jump) -> Flow {
        let subject = self.get(subject);
        let Some(symbol) = subject.head() else { return self.fail(fail) };
        let (all, range) = (&self.run.linked.tables.cases, table.0 as usize..table.0 as usize + count as usize);
        assert!(!CHECKED || range.end <= all.len());
        // SAFETY: the linker has put `count` groups of cases at `table`.
        for group in unsafe { all.get_unchecked(range) } {
            let Some(case) = group.iter().find(|case| case.symbol == symbol) else { continue };
            for index in 0..case.children.len() {
                if index < case.count.into() {
                    // SAFETY: the verifier has compared the number of children with the constructor's arity.
                    self.put(case.children[index], unsafe { subject.field(index) });
                }
            }
            return self.jump(case.to);
        }
        self.fail(fail)
    }

    /// A case mostly begins by taking the subject apart. Doing that here saves going through its handler.
    #[inline(always)]
    fn enter_case(&mut self, to: Jump) -> Flow {
        self.jump(to)?;
        match self.op() {
            Op::Match1 { subject, symbol, fail, children } => self.unpack(*subject, *symbol, children, fail),
            Op::Match2 { subject, symbol, fail, children } => self.unpack(*subject, *symbol, children, fail),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    pub(super) fn switch(&mut self, subject: Reg, first: u32, count: u32, table: TableIndex, fail: &Jump) -> Flow {
        let Some(symbol) = self.get(subject).head() else { return self.fail(fail) };
        let (case, jumps) = (symbol.index().wrapping_sub(first as usize), &self.run.linked.tables.jumps);
        if case >= count as usize {
            return self.fail(fail);
        }
        assert!(!CHECKED || table.0 as usize + case < jumps.len());
        // SAFETY: the linker has put `count` jumps at `table`.
        match *unsafe { jumps.get_unchecked(table.0 as usize + case) } {
            Jump(0) => self.fail(fail),
            to => self.enter_case(to),
        }
    }

    #[inline(always)]
    pub(super) fn build<const N: usize>(&mut self, symbol: Symbol, children: &[Reg; N]) -> Flow<Term> {
        if !self.heap().has_room_at_hand(1 + N) {
            self.generally()?;
        }
        let children = self.get_all(children);
        // SAFETY: the verifier has compared the number of children with the constructor's arity.
        Ok(unsafe { self.heap().object(symbol, &children) })
    }

    #[inline(always)]
    pub(super) fn rebuild<const N: usize>(&mut self, to: Reg, original: Reg, children: &[Reg; N]) -> Flow {
        let (original, values) = (self.get(original), self.get_all(children));
        if let Some((symbol, fields)) = original.as_appl().filter(|(_, fields)| fields.len() == N) {
            if fields.iter().zip(values).all(|(old, new)| old.is(new)) {
                return self.set(to, original);
            }
            if !original.is_annotated() {
                return self.build(symbol, children).and_then(|term| self.set(to, term));
            }
        }
        self.rebuild_any(to, original, children)
    }

    #[inline(always)]
    pub(super) fn rebuild_any(&mut self, to: Reg, original: Term, children: &[Reg]) -> Flow {
        let fields = original.fields();
        if fields.len() == children.len() && fields.iter().zip(children).all(|(old, &new)| old.is(self.get(new))) {
            return self.set(to, original);
        }
        self.generally()?;
        self.gather(children);
        let rebuilt = self.run.rebuild(original);
        self.expect(rebuilt, "children do not fit their term").and_then(|term| self.set(to, term))
    }

    /// The children of a term, as a list.
    #[inline(always)]
    pub(super) fn arguments(&mut self, to: Reg, subject: Term) -> Flow {
        if subject.is_list() {
            return self.set(to, subject);
        }
        let mut list = Term::nil();
        for &field in subject.fields().iter().rev() {
            if !self.heap().has_room_at_hand(3) {
                // The cells made so far are garbage.
                self.generally()?;
            }
            // SAFETY: a list cell has two children, of which the second is a list.
            list = unsafe { self.heap().object(Symbol::CONS, &[field, list]) };
        }
        self.set(to, list)
    }

    /// Skips the general primitive that follows, if the operation gives a result.
    #[inline(always)]
    pub(super) fn arithmetic(
        &mut self,
        to: Reg,
        operands: &[Reg; 2],
        operation: impl FnOnce(Term, Term) -> Option<Term>,
    ) -> Flow {
        let Some(result) = operation(self.get(operands[0]), self.get(operands[1])) else { return self.next() };
        self.put(to, result);
        self.skip(1)
    }

    #[inline(always)]
    pub(super) fn call(&mut self, frame: Reg, function: Jump, arguments: &[Reg]) -> Flow {
        for (index, &register) in arguments.iter().enumerate() {
            self.put_at(usize::from(frame) + index, self.get(register));
        }
        self.push_frame(frame);
        self.jump(function)?;
        self.enter()
    }

    #[inline(always)]
    pub(super) fn tail_call<const N: usize>(&mut self, function: Jump, arguments: &[Reg; N]) -> Flow {
        let values = self.get_all(arguments);
        for (index, &value) in values.iter().enumerate() {
            self.put_at(index, value);
        }
        self.jump(function)?;
        self.step()
    }

    /// With a frame, this is a call; without, a tail call.
    #[inline(always)]
    pub(super) fn call_closure(&mut self, frame: Option<Reg>, closure: Reg, arguments: Regs) -> Flow {
        self.gather(self.list(arguments));
        let function = self.run.open_closure(self.get(closure), self.here()).or_else(|error| self.end(Err(error)))?;
        frame.into_iter().for_each(|frame| self.push_frame(frame));
        self.pc = self.run.linked.ops.as_ptr().wrapping_add(function);
        self.enter_with_scratch()
    }

    /// The scratch vector must hold as many terms as the function at `pc` has parameters.
    #[inline(always)]
    pub(super) fn enter_with_scratch(&mut self) -> Flow {
        for index in 0..self.run.state.stacks.scratch.len() {
            self.put_at(index, self.run.state.stacks.scratch[index]);
        }
        self.enter()
    }

    #[inline(always)]
    pub(super) fn return_with(&mut self, result: Term) -> Flow {
        let (to, _) = self.pop_frame();
        self.set(to, result)
    }

    #[inline(always)]
    pub(super) fn return_failure(&mut self) -> Flow {
        let (_, fail) = self.pop_frame();
        self.jump(fail)
    }

    #[inline(always)]
    pub(super) fn built_in<const N: usize>(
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
    pub(super) fn after_primitive(&mut self, to: Reg, outcome: Outcome, fail: &Jump) -> Flow {
        match outcome {
            Ok(result) => self.set(to, result)?,
            Err(Stop::Fail) => return self.fail(fail),
            Err(Stop::Abort(abort)) => return self.end(Err(self.run.aborted(self.here(), &abort))),
        }
        if self.heap().wants_collection() || (CHECKED && self.run.stretch == 0) { Err(Exit::Pause) } else { Ok(()) }
    }

    /// `first` is the index of the first child to visit, and that child.
    #[inline(always)]
    pub(super) fn begin_walk(
        &mut self,
        to: Reg,
        subject: Term,
        first: Option<(u32, Term)>,
        keep_tails: bool,
        childless: Jump,
    ) -> Flow {
        let Some((index, son)) = first else {
            self.put(to, subject);
            return self.jump(childless);
        };
        if !self.run.state.stacks.walks.has_room() {
            self.generally()?;
        }
        self.run.state.stacks.walks.begin(subject, index, son, keep_tails);
        self.set(to, son)
    }

    #[inline(always)]
    pub(super) fn take_son(&mut self, step: Option<Step>, to: Reg, again: Jump) -> Flow {
        match self.expect(step, "no such walk is open")? {
            Step::Son(son) => {
                self.put(to, son);
                self.jump(again)?;
                self.step()
            }
            Step::Done(result) => self.set(to, result),
        }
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
