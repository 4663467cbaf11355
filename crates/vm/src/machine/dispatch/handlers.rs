//! What each op does.

use stratego_term::{Symbol, Term};

use super::cpu::{Cpu, Flow};
use super::{Behaviour, ExecutionPath, Handler, handle};
use crate::machine::RunError;
use crate::machine::op::Op;
use crate::machine::run::Point;

/// The operands are bound by reference, so that each is loaded only on the path that needs it.
macro_rules! behaviours {
    ($cpu:ident, $fast:ident; $($path:ident { $($op:ident { $($field:ident),* } => $body:expr,)* })*) => {
        /// A type for each kind of op.
        pub(super) mod kinds {
            $($(pub(in crate::machine::dispatch) struct $op;)*)*
        }

        $($(impl Behaviour for kinds::$op {
            const PATH: ExecutionPath = ExecutionPath::$path;

            #[inline(always)]
            unsafe fn run<const $fast: bool>($cpu: &mut Cpu<$fast>) -> Flow {
                // SAFETY: by the caller's promise.
                let Op::$op { $($field,)* .. } = $cpu.op() else { unsafe { std::hint::unreachable_unchecked() } };
                $body
            }
        })*)*

        pub(super) fn handler_of(op: &Op) -> Handler {
            match op {
                $($(Op::$op { .. } => handle::<kinds::$op>,)*)*
            }
        }
    };
}

behaviours! {
    cpu, FAST;

    Fast {
        Match0 { subject, symbol, fail } => cpu.unpack(*subject, *symbol, &[], fail),
        Match1 { subject, symbol, fail, children } => cpu.unpack(*subject, *symbol, children, fail),
        Match2 { subject, symbol, fail, children } => cpu.unpack(*subject, *symbol, children, fail),
        Match3 { subject, symbol, fail, children } => cpu.unpack(*subject, *symbol, children, fail),
        Match4 { subject, symbol, fail, children } => cpu.unpack(*subject, *symbol, children, fail),
        MatchMany { subject, symbol, fail, children } => {
            let subject = cpu.get(*subject);
            if !subject.has_head(*symbol) {
                return cpu.fail(fail);
            }
            cpu.require_slow_path()?;
            cpu.list(*children).iter().zip(subject.fields()).for_each(|(&to, &child)| cpu.put(to, child));
            cpu.next()
        },
        MatchLiteral { subject, fail, literal } => {
            let subject = cpu.get(*subject);
            if subject.is(*literal) || subject.head().is_none() {
                return cpu.require(subject.is(*literal), fail);
            }
            if literal.head().is_some_and(|head| !subject.has_head(head)) {
                return cpu.fail(fail);
            }
            cpu.require_slow_path()?;
            cpu.require(subject.matches_literal(*literal), fail)
        },
        MatchEqual { subject, other, fail } => {
            let (subject, other) = (cpu.get(*subject), cpu.get(*other));
            if let Some(are_equal) = subject.shallow_equal(other) {
                return cpu.require(are_equal, fail);
            }
            cpu.require_slow_path()?;
            cpu.require(subject == other, fail)
        },
        MatchList { subject, fail } => cpu.require(cpu.get(*subject).is_list(), fail),
        SwitchFew { subject, count, table, fail } => cpu.search(*subject, *count, *table, fail),
        Switch { subject, first, count, table, fail } => cpu.switch(*subject, *first, *count, *table, fail),

        Move { to, from } => cpu.set(*to, cpu.get(*from)),
        Load { to, constant } => cpu.set(*to, *constant),
        Build1 { to, symbol, children } => cpu.build(*symbol, children).and_then(|term| cpu.set(*to, term)),
        Build2 { to, symbol, children } => cpu.build(*symbol, children).and_then(|term| cpu.set(*to, term)),
        Build3 { to, symbol, children } => cpu.build(*symbol, children).and_then(|term| cpu.set(*to, term)),
        Build4 { to, symbol, children } => cpu.build(*symbol, children).and_then(|term| cpu.set(*to, term)),
        Cons { to, children } => {
            cpu.expect(cpu.get(children[1]).is_list().then_some(()), "the tail of a list is not a list")?;
            cpu.build(Symbol::CONS, children).and_then(|list| cpu.set(*to, list))
        },
        Rebuild1 { to, original, children } => cpu.rebuild(*to, *original, children),
        Rebuild2 { to, original, children } => cpu.rebuild(*to, *original, children),
        Rebuild3 { to, original, children } => cpu.rebuild(*to, *original, children),
        RebuildMany { to, original, children } => cpu.rebuild_any(*to, cpu.get(*original), cpu.list(*children)),

        Jump { to } => cpu.jump(*to),
        Fail { fail } => cpu.fail(fail),
        Call1 { frame, function, arguments } => cpu.call(*frame, *function, arguments),
        Call2 { frame, function, arguments } => cpu.call(*frame, *function, arguments),
        Call3 { frame, function, arguments } => cpu.call(*frame, *function, arguments),
        Call4 { frame, function, arguments } => cpu.call(*frame, *function, arguments),
        CallMany { frame, function, arguments } => cpu.call(*frame, *function, cpu.list(*arguments)),
        TailCall1 { function, arguments } => cpu.tail_call(*function, arguments),
        TailCall2 { function, arguments } => cpu.tail_call(*function, arguments),
        TailCall3 { function, arguments } => cpu.tail_call(*function, arguments),
        TailCall4 { function, arguments } => cpu.tail_call(*function, arguments),
        Return { result } => cpu.return_with(cpu.get(*result)),
        ReturnConstant { constant } => cpu.return_with(*constant),
        ReturnBuild1 { symbol, children } => cpu.build(*symbol, children).and_then(|term| cpu.return_with(term)),
        ReturnBuild2 { symbol, children } => cpu.build(*symbol, children).and_then(|term| cpu.return_with(term)),
        ReturnFailure {} => cpu.return_failure(),

        Add { to, operands } => cpu.arithmetic(*to, operands, Term::plain_add),
        Subtract { to, operands } => cpu.arithmetic(*to, operands, Term::plain_subtract),
        Multiply { to, operands } => cpu.arithmetic(*to, operands, Term::plain_multiply),
        Divide { to, operands } => cpu.arithmetic(*to, operands, Term::plain_divide),
        Remainder { to, operands } => cpu.arithmetic(*to, operands, Term::plain_remainder),
        Less { to, result, operands, slack, fail } => {
            let (left, right) = (cpu.get(operands[0]).as_plain_int(), cpu.get(operands[1]).as_plain_int());
            let (Some(left), Some(right)) = (left, right) else { return cpu.next() };
            if left >= right + i64::from(*slack) {
                return cpu.fail(fail);
            }
            cpu.put(*to, cpu.get(*result));
            cpu.skip(1)
        },
        Lookup { to, operands, pair, fail } => {
            let (key, mut rest) = (cpu.get(operands[0]), cpu.get(operands[1]));
            while let Some((entry, tail)) = rest.as_cons() {
                rest = tail;
                let Some([found, value]) = entry.fields_if(*pair) else { continue };
                match found.shallow_equal(key) {
                    Some(false) => continue,
                    Some(true) => cpu.put(*to, value),
                    None => return cpu.next(),
                }
                return cpu.skip(1);
            }
            cpu.fail(fail)
        },
        IsInt { to, subject, fail } => match cpu.get(*subject) {
            subject if subject.as_int().is_none() => cpu.fail(fail),
            subject => cpu.set(*to, subject),
        },
        IsString { to, subject, fail } => match cpu.get(*subject) {
            subject if subject.as_str().is_none() => cpu.fail(fail),
            subject => cpu.set(*to, subject),
        },
        IsList { to, subject, fail } => match cpu.get(*subject) {
            subject if !subject.is_list() => cpu.fail(fail),
            subject => cpu.set(*to, subject),
        },
        Arguments { to, subject } => cpu.arguments(*to, cpu.get(*subject)),

        ReadCell { to, cell, fail } => match cpu.expect(cpu.get(*cell).as_cell(), "a term is used as a cell")? {
            (Some(value), _) => cpu.set(*to, value),
            (None, _) => cpu.fail(fail),
        },
        PushChoice {} => {
            if !cpu.run.state.stacks.trail.has_room() {
                cpu.require_slow_path()?;
            }
            cpu.run.state.stacks.trail.push();
            cpu.next()
        },
        PopChoice {} => {
            if !cpu.run.state.stacks.trail.pop_if_nothing_filled() {
                cpu.require_slow_path()?;
                cpu.run.state.stacks.trail.commit();
            }
            cpu.next()
        },
        Backtrack {} => {
            if !cpu.run.state.stacks.trail.pop_if_nothing_filled() {
                cpu.require_slow_path()?;
                cpu.run.state.stacks.trail.backtrack(&mut cpu.run.state.context.heap);
            }
            cpu.next()
        },

        FirstSon { keep_tails, to, subject, childless } => {
            let subject = cpu.get(*subject);
            cpu.begin_walk(*to, subject, subject.fields().first().map(|&child| (0, child)), *keep_tails, *childless)
        },
        FirstCompoundSon { to, subject, childless } => {
            let subject = cpu.get(*subject);
            let is_list = subject.has_head(Symbol::CONS);
            let first = (0..).zip(subject.fields().iter().copied()).find(|(_, child)| is_list || !child.is_atom());
            cpu.begin_walk(*to, subject, first, false, *childless)
        },
        NextSon { to, replacement, again } => {
            let (replacement, state) = (cpu.get(*replacement), &mut *cpu.run.state);
            let walks = &mut state.stacks.walks;
            let heap = &mut state.context.heap;
            let step = if FAST { walks.next_fast(replacement, heap) } else { walks.next(replacement, heap) };
            cpu.take_child(step, *to, *again)
        },
        SkipSon { to, again } => {
            let step = cpu.run.state.stacks.walks.skip();
            cpu.take_child(step, *to, *again)
        },
        AbandonWalk {} => {
            cpu.run.state.stacks.walks.abandon();
            cpu.next()
        },
        JumpIfNormal { mark, subject, to } => if cpu.get(*subject).mark() == *mark { cpu.jump(*to) } else { cpu.next() },
        MarkNormal { mark, subject } => {
            cpu.get(*subject).set_mark(*mark);
            cpu.next()
        },
    }

    InlineSlow {
        Primitive1 { to, function, fail, arguments } => cpu.built_in(*to, *function, arguments, fail),
        Primitive2 { to, function, fail, arguments } => cpu.built_in(*to, *function, arguments, fail),
        DefineRule { keep_others, key, label, instance, rule, fail } => {
            let (label, instance) = (label.map(|label| cpu.get(label)), instance.map(|instance| cpu.get(instance)));
            let (key, context) = (cpu.get(*key), &mut cpu.run.state.context);
            let (rules, heap) = (&mut context.rules, &mut context.heap);
            let found_scope = match instance {
                Some(instance) if *keep_others => rules.add(heap, *rule, label, key, instance),
                Some(instance) => rules.set(heap, *rule, label, key, instance),
                None => rules.undefine(heap, *rule, label, key),
            };
            cpu.require(found_scope, fail)
        },
        LookupRule { to, key, rule } => {
            let key = cpu.get(*key);
            let instances = cpu.run.state.context.rules.lookup(*rule, key);
            cpu.set(*to, instances)
        },
    }

    Slow {
        SwitchSparse { subject, table, fail } => {
            let (subject, cases) = (cpu.get(*subject), &cpu.run.linked.tables.sparse_switches[table.0 as usize]);
            match subject.head().and_then(|head| cases.get(&head)) {
                Some(case) => cpu.enter_case(case, subject),
                None => cpu.fail(fail),
            }
        },
        SwitchLiteral { subject, table, fail } => match cpu.run.switch_literal(*table, cpu.get(*subject)) {
            Some(to) => cpu.jump(to),
            None => cpu.fail(fail),
        },
        BuildMany { to, symbol, children } => {
            cpu.gather(cpu.list(*children));
            let state = &mut *cpu.run.state;
            let term = state.context.heap.appl(*symbol, &state.stacks.scratch);
            cpu.set(*to, term)
        },

        Resume {} => cpu.expect(None, "a jump leads to the second half of a call"),
        CallClosure { frame, closure, arguments } => cpu.call_closure(Some(*frame), *closure, *arguments),
        TailCallClosure { closure, arguments } => cpu.call_closure(None, *closure, *arguments),
        TailCallMany { function, arguments } => {
            cpu.gather(cpu.list(*arguments));
            cpu.jump(*function)?;
            cpu.enter_with_scratch()
        },
        Primitive { to, primitive, fail, arguments } => {
            cpu.gather(cpu.list(*arguments));
            let outcome = cpu.run.call_primitive(&cpu.run.linked.primitives[primitive.0 as usize], cpu.here());
            cpu.after_primitive(*to, outcome, fail)
        },

        MakeClosure { to, function, captured } => {
            cpu.gather(cpu.list(*captured));
            let closure = cpu.run.make_closure(*function);
            cpu.set(*to, closure)
        },
        MakeCell { to, value } => {
            let (value, state) = (value.map(|register| cpu.get(register)), &mut *cpu.run.state);
            let cell = state.stacks.trail.make_cell(value, &mut state.context.heap);
            cpu.set(*to, cell)
        },
        BindCell { cell, value, fail } => {
            let (cell, value, state) = (cpu.get(*cell), cpu.get(*value), &mut *cpu.run.state);
            let holds_value = state.stacks.trail.bind(cell, value, &mut state.context.heap);
            cpu.expect(holds_value, "a term is used as a cell").and_then(|holds| cpu.require(holds, fail))
        },

        LastSon { to, replacement } => {
            let (replacement, state) = (cpu.get(*replacement), &mut *cpu.run.state);
            let result = state.stacks.walks.last(replacement, &mut state.context.heap);
            cpu.expect(result, "no walk is open").and_then(|term| cpu.set(*to, term))
        },

        FailWith { subject, computed, message } => {
            let message = computed.map_or(*message, |register| cpu.get(register));
            match cpu.run.fail_with(cpu.here(), message, cpu.get(*subject)) {
                Ok(handler) => cpu.go_to(handler),
                Err(error) => cpu.end(Err(error)),
            }
        },
        PushCatch { to, handler } => {
            let here = cpu.here();
            cpu.run.push_handler(Point { op: handler.from(here.op), ..here }, *to);
            cpu.next()
        },
        PopCatch {} => {
            cpu.run.pop_handler();
            cpu.next()
        },

        EnterScope { rule } => {
            cpu.run.state.context.rules.enter_scope(*rule);
            cpu.next()
        },
        LeaveScope { rule } => {
            cpu.run.state.context.rules.leave_scope(*rule);
            cpu.next()
        },
        LabelScope { label, rule } => {
            let label = cpu.get(*label);
            cpu.run.state.context.rules.label(*rule, label);
            cpu.next()
        },

        Succeeded {} => cpu.end(Ok(cpu.get(0))),
        Failed {} => cpu.end(Err(Box::new(RunError::Failed(cpu.run.report_failure(cpu.here()))))),
    }
}
