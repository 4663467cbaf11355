//! Chooses the ops for each instruction.

mod primitive;
mod switch;

use stratego_bytecode::{ConstructorId, FunctionId, Goto, Instruction, Label, OnFailure, Program, Source, Target};
use stratego_term::{NodeId, Symbol, Term, TermMap};

use super::atoms::walk_keeps_atoms;
use super::native::Primitives;
use super::op::{Jump, Op, Reg, Regs, TableIndex};
use super::tables::{LinkedFunction, Names, Tables};
use primitive::fast_path;

pub(super) struct Selector<'a> {
    pub(super) program: &'a Program,
    pub(super) names: &'a Names,
    pub(super) primitives: Primitives<'a>,
    pub(super) functions: &'a [LinkedFunction],
    /// The first op of each instruction of the function.
    pub(super) labels: &'a [usize],
    pub(super) frame: Reg,
    pub(super) use_marks: bool,
    pub(super) ops: &'a mut Vec<Op>,
    pub(super) tables: &'a mut Tables,
}

impl Selector<'_> {
    pub(super) fn op_count(primitives: Primitives, instruction: &Instruction) -> usize {
        match instruction {
            Instruction::Call { .. } | Instruction::CallClosure { .. } => 2,
            Instruction::Primitive { primitive, .. } if fast_path(primitives, *primitive).is_some() => 2,
            _ => 1,
        }
    }

    /// An op may do the work of the next instruction too, which still gets its own op for those who jump to it.
    pub(super) fn select(&mut self, code: &[Instruction], index: usize) {
        use Instruction as I;
        let (instruction, next) = (&code[index], code.get(index + 1));
        let is_returned = |to: &Target| matches!(next, Some(I::Return { result }) if result.0 == to.0);
        let op = match instruction {
            I::MatchAppl { subject, constructor, children, fail } => {
                self.match_appl(source(subject), self.symbol(*constructor), children, self.fail(fail))
            }
            I::MatchLiteral { subject, literal, fail } => {
                Op::MatchLiteral { subject: source(subject), literal: self.constant(*literal), fail: self.fail(fail) }
            }
            I::MatchEqual { subject, other, fail } => {
                Op::MatchEqual { subject: source(subject), other: source(other), fail: self.fail(fail) }
            }
            I::MatchList { subject, fail } => Op::MatchList { subject: source(subject), fail: self.fail(fail) },
            I::Switch { subject, cases, fail } => self.switch(code, source(subject), cases, self.fail(fail)),
            I::SwitchLiteral { subject, cases, fail } => {
                let mut jumps = TermMap::default();
                for (literal, to) in cases.iter().rev() {
                    jumps.insert(self.constant(*literal), self.goto(to));
                }
                let table = push(&mut self.tables.literal_switches, jumps);
                Op::SwitchLiteral { subject: source(subject), table, fail: self.fail(fail) }
            }

            I::Move { to, from } if is_returned(to) => Op::Return { result: source(from) },
            I::Move { to, from } => Op::Move { to: target(to), from: source(from) },
            I::Load { to, constant } if is_returned(to) => Op::ReturnConstant { constant: self.constant(*constant) },
            I::Load { to, constant } => Op::Load { to: target(to), constant: self.constant(*constant) },
            I::Build { to, constructor, children } => {
                self.build(target(to), self.symbol(*constructor), children, is_returned(to))
            }
            I::Rebuild { to, original, children } => self.rebuild(target(to), source(original), children),

            I::Jump { to } => Op::Jump { to: self.goto(to) },
            I::Fail { fail } => Op::Fail { fail: self.fail(fail) },
            I::Call { to, function, arguments, fail } => {
                let call = self.call(self.function(*function), arguments);
                self.resume(call, to, fail)
            }
            I::CallClosure { to, closure, arguments, fail } => {
                let call =
                    Op::CallClosure { frame: self.frame, closure: source(closure), arguments: self.sources(arguments) };
                self.resume(call, to, fail)
            }
            I::TailCall { function, arguments } => self.tail_call(self.function(*function), arguments),
            I::TailCallClosure { closure, arguments } => {
                Op::TailCallClosure { closure: source(closure), arguments: self.sources(arguments) }
            }
            I::Return { result } => Op::Return { result: source(result) },
            I::ReturnFailure {} => Op::ReturnFailure,
            I::Primitive { to, primitive, arguments, fail } => self.primitive(target(to), *primitive, arguments, fail),

            I::MakeClosure { to, function, captured } => {
                Op::MakeClosure { to: target(to), function: TableIndex(function.0), captured: self.sources(captured) }
            }
            I::MakeCell { to, value } => Op::MakeCell { to: target(to), value: value.as_ref().map(source) },
            I::BindCell { cell, value, fail } => {
                Op::BindCell { cell: source(cell), value: source(value), fail: self.fail(fail) }
            }
            I::ReadCell { to, cell, fail } => {
                Op::ReadCell { to: target(to), cell: source(cell), fail: self.fail(fail) }
            }
            I::PushChoice {} => Op::PushChoice,
            I::PopChoice {} => Op::PopChoice,
            I::Backtrack {} => Op::Backtrack,

            I::FirstSon { to, subject, childless, .. }
                if walk_keeps_atoms(self.program, self.primitives, code, index) =>
            {
                Op::FirstCompoundSon { to: target(to), subject: source(subject), childless: self.goto(childless) }
            }
            I::FirstSon { to, subject, keep_tails, childless } => Op::FirstSon {
                to: target(to),
                subject: source(subject),
                keep_tails: *keep_tails,
                childless: self.goto(childless),
            },
            I::NextSon { to, replacement, again } => {
                Op::NextSon { to: target(to), replacement: source(replacement), again: self.goto(again) }
            }
            I::SkipSon { to, again } => Op::SkipSon { to: target(to), again: self.goto(again) },
            I::LastSon { to, replacement } => Op::LastSon { to: target(to), replacement: source(replacement) },
            I::AbandonWalk {} => Op::AbandonWalk,
            I::JumpIfNormal { .. } | I::MarkNormal { .. } if !self.use_marks => Op::Jump { to: Jump::between(0, 1) },
            I::JumpIfNormal { subject, mark, to } => {
                Op::JumpIfNormal { subject: source(subject), mark: mark.0, to: self.goto(to) }
            }
            I::MarkNormal { subject, mark } => Op::MarkNormal { subject: source(subject), mark: mark.0 },

            I::FailWith { subject, computed, message } => Op::FailWith {
                subject: source(subject),
                computed: computed.as_ref().map(source),
                message: self.constant(*message),
            },
            I::PushCatch { to, handler } => Op::PushCatch { to: target(to), handler: self.goto(handler) },
            I::PopCatch {} => Op::PopCatch,

            I::EnterScope { rule } => Op::EnterScope { rule: self.names.rules[rule.0 as usize] },
            I::LeaveScope { rule } => Op::LeaveScope { rule: self.names.rules[rule.0 as usize] },
            I::LabelScope { rule, label } => {
                Op::LabelScope { rule: self.names.rules[rule.0 as usize], label: source(label) }
            }
            I::SetRule { rule, label, key, fail, .. }
            | I::AddRule { rule, label, key, fail, .. }
            | I::UndefineRule { rule, label, key, fail } => Op::DefineRule {
                rule: self.names.rules[rule.0 as usize],
                label: label.as_ref().map(source),
                key: source(key),
                instance: match instruction {
                    I::SetRule { instance, .. } | I::AddRule { instance, .. } => Some(source(instance)),
                    _ => None,
                },
                keep_others: matches!(instruction, I::AddRule { .. }),
                fail: self.fail(fail),
            },
            I::LookupRule { to, rule, key } => {
                Op::LookupRule { to: target(to), rule: self.names.rules[rule.0 as usize], key: source(key) }
            }
        };
        self.ops.push(op);
    }

    fn match_appl(&mut self, subject: Reg, symbol: Symbol, children: &[Target], fail: Jump) -> Op {
        match children {
            [] => Op::Match0 { subject, symbol, fail },
            [a] => Op::Match1 { subject, symbol, fail, children: [a].map(target) },
            [a, b] => Op::Match2 { subject, symbol, fail, children: [a, b].map(target) },
            [a, b, c] => Op::Match3 { subject, symbol, fail, children: [a, b, c].map(target) },
            [a, b, c, d] => Op::Match4 { subject, symbol, fail, children: [a, b, c, d].map(target) },
            _ => Op::MatchMany { subject, symbol, fail, children: self.regs(children.iter().map(target)) },
        }
    }

    fn build(&mut self, to: Reg, symbol: Symbol, children: &[Source], is_returned: bool) -> Op {
        match children {
            [] if symbol == Symbol::NIL => Op::Load { to, constant: Term::nil() },
            [a, b] if symbol == Symbol::CONS => Op::Cons { to, children: [a, b].map(source) },
            [a] if is_returned => Op::ReturnBuild1 { symbol, children: [a].map(source) },
            [a, b] if is_returned => Op::ReturnBuild2 { symbol, children: [a, b].map(source) },
            [a] => Op::Build1 { to, symbol, children: [a].map(source) },
            [a, b] => Op::Build2 { to, symbol, children: [a, b].map(source) },
            [a, b, c] => Op::Build3 { to, symbol, children: [a, b, c].map(source) },
            [a, b, c, d] => Op::Build4 { to, symbol, children: [a, b, c, d].map(source) },
            _ => Op::BuildMany { to, symbol, children: self.sources(children) },
        }
    }

    fn rebuild(&mut self, to: Reg, original: Reg, children: &[Source]) -> Op {
        match children {
            [a] => Op::Rebuild1 { to, original, children: [a].map(source) },
            [a, b] => Op::Rebuild2 { to, original, children: [a, b].map(source) },
            [a, b, c] => Op::Rebuild3 { to, original, children: [a, b, c].map(source) },
            _ => Op::RebuildMany { to, original, children: self.sources(children) },
        }
    }

    fn call(&mut self, function: Jump, arguments: &[Source]) -> Op {
        let frame = self.frame;
        match arguments {
            [a] => Op::Call1 { frame, function, arguments: [a].map(source) },
            [a, b] => Op::Call2 { frame, function, arguments: [a, b].map(source) },
            [a, b, c] => Op::Call3 { frame, function, arguments: [a, b, c].map(source) },
            [a, b, c, d] => Op::Call4 { frame, function, arguments: [a, b, c, d].map(source) },
            _ => Op::CallMany { frame, function, arguments: self.sources(arguments) },
        }
    }

    fn resume(&mut self, call: Op, to: &Target, fail: &OnFailure) -> Op {
        self.ops.push(call);
        Op::Resume { to: target(to), frame: self.frame.into(), fail: self.fail(fail) }
    }

    fn tail_call(&mut self, function: Jump, arguments: &[Source]) -> Op {
        match arguments {
            [a] => Op::TailCall1 { function, arguments: [a].map(source) },
            [a, b] => Op::TailCall2 { function, arguments: [a, b].map(source) },
            [a, b, c] => Op::TailCall3 { function, arguments: [a, b, c].map(source) },
            [a, b, c, d] => Op::TailCall4 { function, arguments: [a, b, c, d].map(source) },
            _ => Op::TailCallMany { function, arguments: self.sources(arguments) },
        }
    }

    fn sources(&mut self, sources: &[Source]) -> Regs {
        self.regs(sources.iter().map(source))
    }

    fn regs(&mut self, registers: impl ExactSizeIterator<Item = Reg>) -> Regs {
        let regs = Regs { start: self.tables.registers.len() as u32, count: registers.len() as u32 };
        self.tables.registers.extend(registers);
        regs
    }

    fn symbol(&self, id: ConstructorId) -> Symbol {
        self.names.symbols[id.0 as usize]
    }

    fn constant(&self, id: NodeId) -> Term {
        self.names.constants[id.0 as usize]
    }

    fn function(&self, id: FunctionId) -> Jump {
        Jump::between(self.ops.len(), self.functions[id.0 as usize].start)
    }

    fn fail(&self, fail: &OnFailure) -> Jump {
        self.jump(fail.0)
    }

    fn goto(&self, goto: &Goto) -> Jump {
        self.jump(goto.0)
    }

    /// From the op that is pushed next.
    fn jump(&self, label: Label) -> Jump {
        Jump::between(self.ops.len(), self.labels[label.0 as usize])
    }
}

fn push<T>(table: &mut Vec<T>, item: T) -> TableIndex {
    table.push(item);
    TableIndex(table.len() as u32 - 1)
}

// The verifier has bounded all registers by `MAX_REGISTERS`, which fits.
fn source(source: &Source) -> Reg {
    source.0.0 as Reg
}

fn target(target: &Target) -> Reg {
    target.0.0 as Reg
}
