//! The interpreter's inner loop, which checks neither registers nor jumps.
//!
//! It rests on three invariants:
//! 1. `pc` points at an op of the linked program. The verifier has checked every jump, and that no function runs
//!    past its end; the linker keeps both true.
//! 2. The stack has room for two of the largest frames from `fp`, and the verifier has checked every register
//!    against its frame and every call against its function's parameters. `poll!` restores this after a call.
//! 3. The word under `fp` is the address of a `Resume` op, plus one. Only calls write there: no register of any
//!    frame covers it.
//!
//! The feature `extra-checks` turns all three into checks.
#![allow(unsafe_code)]

use stratego_term::{Symbol, Term};

use super::RunError;
use super::native::Callable;
use super::op::{Jump, Op, Reg};
use super::run::{Point, Run};
use super::walk::Step;
use crate::Stop;

const CHECKED: bool = cfg!(any(debug_assertions, feature = "extra-checks"));

impl Run<'_> {
    /// `start` must be the first op of a function, in a frame whose link and arguments are in place.
    pub(super) fn dispatch(&mut self, start: Point) -> Result<Term, Box<RunError>> {
        let linked = self.linked;
        let mut pc: *const Op;
        let mut fp: *mut Term;
        // The highest `fp` that has its headroom.
        let mut last_frame: *mut Term;
        let mut steps_left: i64 = 0;

        macro_rules! here {
            () => {
                Point {
                    op: pc.offset_from_unsigned(linked.ops.as_ptr()),
                    frame: fp.offset_from_unsigned(self.state.stacks.frames.as_ptr()),
                }
            };
        }
        macro_rules! go_to {
            ($point:expr) => {{
                let (point, headroom) = ($point, self.headroom());
                let frames = &mut self.state.stacks.frames;
                pc = linked.ops.as_ptr().add(point.op);
                fp = frames.as_mut_ptr().add(point.frame);
                last_frame = frames.as_mut_ptr().add(frames.len() - headroom);
            }};
        }
        macro_rules! safe_point {
            ($point:expr) => {{
                std::hint::cold_path();
                let point = $point;
                steps_left = self.safe_point(point, steps_left)?;
                go_to!(point);
            }};
        }
        macro_rules! step {
            () => {{
                steps_left -= 1;
                if steps_left < 0 {
                    safe_point!(here!());
                }
                continue;
            }};
        }
        macro_rules! poll {
            () => {{
                if fp > last_frame {
                    safe_point!(here!());
                }
                step!()
            }};
        }
        macro_rules! slot {
            ($index:expr) => {{
                let slot = fp.add($index);
                assert!(!CHECKED || self.state.stacks.frames.as_ptr_range().contains(&slot.cast_const()));
                slot
            }};
        }
        macro_rules! get {
            ($register:expr) => {
                slot!(usize::from($register)).read()
            };
        }
        macro_rules! set {
            ($register:expr, $value:expr) => {{
                let value: Term = $value;
                slot!(usize::from($register)).write(value)
            }};
        }
        macro_rules! jump {
            ($jump:expr) => {{
                let Jump(bytes) = $jump;
                pc = pc.byte_offset(bytes as isize);
            }};
        }
        macro_rules! fail {
            ($jump:expr) => {{
                self.last_failure = (pc.addr(), fp.addr());
                jump!($jump);
                continue;
            }};
        }
        macro_rules! gather {
            ($regs:expr) => {{
                self.state.stacks.scratch.clear();
                for &register in linked.tables.registers($regs) {
                    let value = get!(register);
                    self.state.stacks.scratch.push(value);
                }
            }};
        }
        // Makes the next frame current; the caller stores the arguments.
        macro_rules! enter {
            ($frame:expr) => {{
                let frame = usize::from($frame);
                slot!(frame - 1).cast::<*const u8>().write(pc.add(1).cast::<u8>().add(1));
                fp = fp.add(frame);
            }};
        }
        macro_rules! store_arguments {
            ($values:expr) => {
                for index in 0..$values.len() {
                    slot!(index).write($values[index]);
                }
            };
        }
        macro_rules! call {
            ($frame:expr, $function:expr, $arguments:expr) => {{
                let values = $arguments.map(|register| get!(register));
                enter!($frame);
                store_arguments!(values);
                jump!($function);
                poll!()
            }};
        }
        macro_rules! tail_call {
            ($function:expr, $arguments:expr) => {{
                let values = $arguments.map(|register| get!(register));
                store_arguments!(values);
                jump!($function);
                step!()
            }};
        }
        // Makes the caller's frame current, with `pc` at its `Resume`, and gives that op's operands.
        macro_rules! leave {
            () => {{
                pc = fp.sub(1).cast::<*const u8>().read().sub(1).cast();
                assert!(!CHECKED || linked.op_index(pc.addr()).is_some_and(|_| matches!(*pc, Op::Resume { .. })));
                let Op::Resume { to, frame, fail } = *pc else { std::hint::unreachable_unchecked() };
                fp = fp.sub(frame as usize);
                (to, fail)
            }};
        }
        macro_rules! return_with {
            ($value:expr) => {{
                let result = $value;
                let (to, _) = leave!();
                set!(to, result);
            }};
        }
        macro_rules! unpack {
            ($subject:expr, $symbol:expr, $children:expr, $fail:expr) => {{
                let subject = get!($subject);
                if !subject.has_head($symbol) {
                    fail!($fail);
                }
                for (index, child) in $children.into_iter().enumerate() {
                    set!(child, subject.field(index));
                }
            }};
        }
        macro_rules! build {
            ($symbol:expr, $children:expr) => {{
                let children = $children.map(|register| get!(register));
                self.heap().object($symbol, &children)
            }};
        }
        macro_rules! arithmetic {
            ($to:expr, $operands:expr, $operation:path) => {{
                let [left, right] = $operands.map(|register| get!(register));
                if let Some(result) = $operation(left, right) {
                    set!($to, result);
                    pc = pc.add(1);
                }
            }};
        }
        macro_rules! or_damaged {
            ($option:expr, $cause:literal) => {
                match $option {
                    Some(value) => value,
                    None => return Err(self.damaged(here!(), $cause)),
                }
            };
        }
        macro_rules! take_son {
            ($step:expr, $to:expr, $again:expr) => {
                match or_damaged!($step, "no walk is open") {
                    Step::Son(son) => {
                        set!($to, son);
                        jump!($again);
                        step!()
                    }
                    Step::Done(result) => set!($to, result),
                }
            };
        }

        // SAFETY: by the invariants at the top of this file. `Term::field` and `Heap::object` get arities that the
        // verifier has compared with their constructors.
        unsafe {
            safe_point!(start);
            loop {
                assert!(!CHECKED || (linked.op_index(pc.addr()).is_some() && fp <= last_frame));
                match *pc {
                    Op::Match0 { subject, symbol, fail } => unpack!(subject, symbol, [0 as Reg; 0], fail),
                    Op::Match1 { subject, symbol, fail, children } => unpack!(subject, symbol, children, fail),
                    Op::Match2 { subject, symbol, fail, children } => unpack!(subject, symbol, children, fail),
                    Op::Match3 { subject, symbol, fail, children } => unpack!(subject, symbol, children, fail),
                    Op::Match4 { subject, symbol, fail, children } => unpack!(subject, symbol, children, fail),
                    Op::MatchMany { subject, symbol, fail, children } => {
                        let subject = get!(subject);
                        if !subject.has_head(symbol) {
                            fail!(fail);
                        }
                        for (&to, &child) in linked.tables.registers(children).iter().zip(subject.fields()) {
                            set!(to, child);
                        }
                    }
                    Op::MatchLiteral { subject, fail, literal } => {
                        let subject = get!(subject);
                        if !subject.is(literal) && (subject.head().is_none() || !subject.matches_literal(literal)) {
                            fail!(fail);
                        }
                    }
                    Op::MatchEqual { subject, other, fail } => {
                        if get!(subject) != get!(other) {
                            fail!(fail);
                        }
                    }
                    Op::MatchList { subject, fail } => {
                        if !get!(subject).is_list() {
                            fail!(fail);
                        }
                    }
                    Op::Switch { subject, first, count, table, fail } => {
                        let Some(symbol) = get!(subject).head() else { fail!(fail) };
                        let case = symbol.index().wrapping_sub(first as usize);
                        if case >= count as usize {
                            fail!(fail);
                        }
                        assert!(!CHECKED || table.0 as usize + case < linked.tables.jumps.len());
                        match *linked.tables.jumps.get_unchecked(table.0 as usize + case) {
                            Jump(0) => fail!(fail),
                            to => jump!(to),
                        }
                        continue;
                    }
                    Op::SwitchSparse { subject, table, fail } => {
                        let cases = &linked.tables.sparse_switches[table.0 as usize];
                        let Some(&to) = get!(subject).head().and_then(|head| cases.get(&head)) else { fail!(fail) };
                        jump!(to);
                        continue;
                    }
                    Op::SwitchLiteral { subject, table, fail } => {
                        let subject = get!(subject);
                        let Some(to) = self.switch_literal(table, subject) else { fail!(fail) };
                        jump!(to);
                        continue;
                    }

                    Op::Move { to, from } => set!(to, get!(from)),
                    Op::Load { to, constant } => set!(to, constant),
                    Op::Build1 { to, symbol, children } => set!(to, build!(symbol, children)),
                    Op::Build2 { to, symbol, children } => set!(to, build!(symbol, children)),
                    Op::Build3 { to, symbol, children } => set!(to, build!(symbol, children)),
                    Op::BuildMany { to, symbol, children } => {
                        gather!(children);
                        set!(to, self.state.context.heap.appl(symbol, &self.state.stacks.scratch));
                    }
                    Op::Cons { to, children } => {
                        or_damaged!(get!(children[1]).is_list().then_some(()), "the tail of a list is not a list");
                        set!(to, build!(Symbol::CONS, children));
                    }
                    Op::Rebuild { to, original, children } => {
                        gather!(children);
                        let original = get!(original);
                        set!(to, or_damaged!(self.rebuild(original), "children do not fit their term"));
                    }

                    Op::Jump { to } => {
                        jump!(to);
                        continue;
                    }
                    Op::Fail { fail } => fail!(fail),
                    Op::Call1 { frame, function, arguments } => call!(frame, function, arguments),
                    Op::Call2 { frame, function, arguments } => call!(frame, function, arguments),
                    Op::Call3 { frame, function, arguments } => call!(frame, function, arguments),
                    Op::Call4 { frame, function, arguments } => call!(frame, function, arguments),
                    Op::CallMany { frame, function, arguments } => {
                        for (index, &register) in linked.tables.registers(arguments).iter().enumerate() {
                            slot!(usize::from(frame) + index).write(get!(register));
                        }
                        enter!(frame);
                        jump!(function);
                        poll!()
                    }
                    Op::CallClosure { frame, closure, arguments } => {
                        gather!(arguments);
                        let (closure, at) = (get!(closure), here!());
                        let function = self.open_closure(closure, at)?;
                        enter!(frame);
                        store_arguments!(self.state.stacks.scratch);
                        pc = linked.ops.as_ptr().add(function);
                        poll!()
                    }
                    Op::Resume { .. } => unreachable!("no jump leads to the second half of a call"),
                    Op::TailCall1 { function, arguments } => tail_call!(function, arguments),
                    Op::TailCall2 { function, arguments } => tail_call!(function, arguments),
                    Op::TailCall3 { function, arguments } => tail_call!(function, arguments),
                    Op::TailCall4 { function, arguments } => tail_call!(function, arguments),
                    Op::TailCallMany { function, arguments } => {
                        gather!(arguments);
                        store_arguments!(self.state.stacks.scratch);
                        jump!(function);
                        step!()
                    }
                    Op::TailCallClosure { closure, arguments } => {
                        gather!(arguments);
                        let (closure, at) = (get!(closure), here!());
                        pc = linked.ops.as_ptr().add(self.open_closure(closure, at)?);
                        store_arguments!(self.state.stacks.scratch);
                        step!()
                    }
                    Op::Return { result } => return_with!(get!(result)),
                    Op::ReturnConstant { constant } => return_with!(constant),
                    Op::ReturnBuild1 { symbol, children } => return_with!(build!(symbol, children)),
                    Op::ReturnBuild2 { symbol, children } => return_with!(build!(symbol, children)),
                    Op::ReturnFailure => {
                        let (_, fail) = leave!();
                        jump!(fail);
                        continue;
                    }
                    Op::Primitive { to, primitive, fail, arguments } => {
                        gather!(arguments);
                        let outcome = match &linked.primitives[primitive.0 as usize] {
                            Callable::BuiltIn(function) => {
                                function(&mut self.state.context, &self.state.stacks.scratch)
                            }
                            Callable::Special(special) => self.call_special(special, here!()),
                        };
                        match outcome {
                            Ok(result) => set!(to, result),
                            Err(Stop::Fail) => fail!(fail),
                            Err(Stop::Abort(abort)) => return Err(self.aborted(here!(), *abort)),
                        }
                        if self.heap().wants_collection() || (CHECKED && self.stretch == 0) {
                            safe_point!(here!());
                        }
                    }

                    Op::Add { to, operands } => arithmetic!(to, operands, Term::plain_add),
                    Op::Subtract { to, operands } => arithmetic!(to, operands, Term::plain_subtract),
                    Op::Multiply { to, operands } => arithmetic!(to, operands, Term::plain_multiply),
                    Op::Divide { to, operands } => arithmetic!(to, operands, Term::plain_divide),
                    Op::Remainder { to, operands } => arithmetic!(to, operands, Term::plain_remainder),
                    Op::Less { to, result, operands, slack, fail } => {
                        if let [Some(left), Some(right)] = operands.map(|register| get!(register).as_plain_int()) {
                            if left >= right + i64::from(slack) {
                                fail!(fail);
                            }
                            set!(to, get!(result));
                            pc = pc.add(1);
                        }
                    }

                    Op::MakeClosure { to, function, captured } => {
                        gather!(captured);
                        set!(to, self.make_closure(function));
                    }
                    Op::MakeCell { to, value } => {
                        let value = value.map(|register| get!(register));
                        set!(to, self.state.stacks.trail.make_cell(value, &mut self.state.context.heap));
                    }
                    Op::BindCell { cell, value, fail } => {
                        let (cell, value) = (get!(cell), get!(value));
                        let bound = self.state.stacks.trail.bind(cell, value, &mut self.state.context.heap);
                        if !or_damaged!(bound, "a term is used as a cell") {
                            fail!(fail);
                        }
                    }
                    Op::ReadCell { to, cell, fail } => {
                        let (held, _) = or_damaged!(get!(cell).as_cell(), "a term is used as a cell");
                        let Some(value) = held else { fail!(fail) };
                        set!(to, value);
                    }
                    Op::PushChoice => self.state.stacks.trail.push(),
                    Op::PopChoice => self.state.stacks.trail.commit(),
                    Op::Backtrack => self.state.stacks.trail.backtrack(&mut self.state.context.heap),

                    Op::FirstSon { keep_tails, to, subject, childless } => {
                        let subject = get!(subject);
                        let Some(son) = self.state.stacks.walks.begin(subject, keep_tails) else {
                            set!(to, subject);
                            jump!(childless);
                            continue;
                        };
                        set!(to, son);
                    }
                    Op::NextSon { to, replacement, again } => {
                        let replacement = get!(replacement);
                        take_son!(self.state.stacks.walks.next(replacement, &mut self.state.context.heap), to, again);
                    }
                    Op::SkipSon { to, again } => take_son!(self.state.stacks.walks.skip(), to, again),
                    Op::LastSon { to, replacement } => {
                        let replacement = get!(replacement);
                        let result = self.state.stacks.walks.last(replacement, &mut self.state.context.heap);
                        set!(to, or_damaged!(result, "no walk is open"));
                    }
                    Op::AbandonWalk => self.state.stacks.walks.abandon(),
                    Op::JumpIfNormal { mark, subject, to } => {
                        if get!(subject).mark() == mark {
                            jump!(to);
                            continue;
                        }
                    }
                    Op::MarkNormal { mark, subject } => get!(subject).set_mark(mark),

                    Op::FailWith { subject, computed, message } => {
                        let (subject, at) = (get!(subject), here!());
                        let message = computed.map_or(message, |register| get!(register));
                        go_to!(self.fail_with(at, message, subject)?);
                        continue;
                    }
                    Op::PushCatch { to, handler } => {
                        let op = pc.byte_offset(handler.0 as isize).offset_from_unsigned(linked.ops.as_ptr());
                        self.push_handler(Point { op, ..here!() }, to);
                    }
                    Op::PopCatch => self.pop_handler(),

                    Op::EnterScope { rule } => self.state.context.rules.enter_scope(rule),
                    Op::LeaveScope { rule } => self.state.context.rules.leave_scope(rule),
                    Op::LabelScope { label, rule } => {
                        let label = get!(label);
                        self.state.context.rules.label(rule, label);
                    }
                    Op::DefineRule { keep_others, key, label, instance, rule, fail } => {
                        let [label, instance] = [label, instance].map(|operand| operand.map(|register| get!(register)));
                        let key = get!(key);
                        let (rules, heap) = (&mut self.state.context.rules, &mut self.state.context.heap);
                        let found_scope = match instance {
                            Some(instance) if keep_others => rules.add(heap, rule, label, key, instance),
                            Some(instance) => rules.set(heap, rule, label, key, instance),
                            None => rules.undefine(heap, rule, label, key),
                        };
                        if !found_scope {
                            fail!(fail);
                        }
                    }
                    Op::LookupRule { to, key, rule } => {
                        let key = get!(key);
                        set!(to, self.state.context.rules.lookup(rule, key));
                    }

                    Op::Succeeded => return Ok(get!(0 as Reg)),
                    Op::Failed => return Err(Box::new(RunError::Failed(self.report_failure(here!())))),
                }
                pc = pc.add(1);
            }
        }
    }
}
