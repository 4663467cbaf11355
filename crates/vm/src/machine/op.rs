//! Instructions as the interpreter wants them: of one size, with symbols and constants in place, and the common
//! arities and sequences spelled out. These are free to change; the stored instructions are not.

use stratego_term::{Symbol, Term};

use super::native::BuiltIn;
use crate::rules::RuleId;

pub(super) type Reg = u16;

/// A distance in bytes from the op that holds it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Jump(pub(super) i32);

/// A range of `Tables::registers`.
#[derive(Clone, Copy)]
pub(super) struct Regs {
    pub(super) start: u32,
    pub(super) count: u32,
}

/// A case of a switch, which also does the work of the match that the case begins with, if that is a small one.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub(super) symbol: Symbol,
    pub(super) to: Jump,
    /// How many children are taken out: none or all.
    pub(super) count: u16,
    pub(super) children: [Reg; 3],
}

impl Case {
    /// A hole in a table of cases, known by its jump: a switch never jumps to itself.
    pub(super) const NONE: Case = Case { symbol: Symbol::NIL, to: Jump(0), count: 0, children: [0; 3] };
}

/// Cases are searched this many at a time, without a loop.
pub(super) type Cases = [Case; 4];

/// An index into one of the `Tables`; the op says which.
#[derive(Clone, Copy)]
pub(super) struct TableIndex(pub(super) u32);

#[derive(Clone, Copy)]
#[repr(u8)]
#[rustfmt::skip]
pub(super) enum Op {
    Match0 { subject: Reg, symbol: Symbol, fail: Jump },
    Match1 { subject: Reg, symbol: Symbol, fail: Jump, children: [Reg; 1] },
    Match2 { subject: Reg, symbol: Symbol, fail: Jump, children: [Reg; 2] },
    Match3 { subject: Reg, symbol: Symbol, fail: Jump, children: [Reg; 3] },
    Match4 { subject: Reg, symbol: Symbol, fail: Jump, children: [Reg; 4] },
    MatchMany { subject: Reg, symbol: Symbol, fail: Jump, children: Regs },
    MatchLiteral { subject: Reg, fail: Jump, literal: Term },
    MatchEqual { subject: Reg, other: Reg, fail: Jump },
    MatchList { subject: Reg, fail: Jump },
    /// The cases are a range of `Tables::cases`. Searching them makes the next op depend on a predicted branch,
    /// where a table makes it wait for a chain of four loads.
    SwitchFew { subject: Reg, count: u32, table: TableIndex, fail: Jump },
    /// The case for the symbol with index `first + n` is at `table + n` in `Tables::indexed_cases`.
    Switch { subject: Reg, first: u32, count: u32, table: TableIndex, fail: Jump },
    SwitchSparse { subject: Reg, table: TableIndex, fail: Jump },
    SwitchLiteral { subject: Reg, table: TableIndex, fail: Jump },

    Move { to: Reg, from: Reg },
    Load { to: Reg, constant: Term },
    Build1 { to: Reg, symbol: Symbol, children: [Reg; 1] },
    Build2 { to: Reg, symbol: Symbol, children: [Reg; 2] },
    Build3 { to: Reg, symbol: Symbol, children: [Reg; 3] },
    Build4 { to: Reg, symbol: Symbol, children: [Reg; 4] },
    BuildMany { to: Reg, symbol: Symbol, children: Regs },
    Cons { to: Reg, children: [Reg; 2] },
    Rebuild1 { to: Reg, original: Reg, children: [Reg; 1] },
    Rebuild2 { to: Reg, original: Reg, children: [Reg; 2] },
    Rebuild3 { to: Reg, original: Reg, children: [Reg; 3] },
    RebuildMany { to: Reg, original: Reg, children: Regs },

    Jump { to: Jump },
    Fail { fail: Jump },
    /// Each call is followed by a `Resume`. `frame` is the distance to the callee's registers.
    Call1 { frame: Reg, function: Jump, arguments: [Reg; 1] },
    Call2 { frame: Reg, function: Jump, arguments: [Reg; 2] },
    Call3 { frame: Reg, function: Jump, arguments: [Reg; 3] },
    Call4 { frame: Reg, function: Jump, arguments: [Reg; 4] },
    CallMany { frame: Reg, function: Jump, arguments: Regs },
    CallClosure { frame: Reg, closure: Reg, arguments: Regs },
    /// Never run: a return reads it, through the link word under the callee's registers.
    Resume { to: Reg, frame: u32, fail: Jump },
    TailCall1 { function: Jump, arguments: [Reg; 1] },
    TailCall2 { function: Jump, arguments: [Reg; 2] },
    TailCall3 { function: Jump, arguments: [Reg; 3] },
    TailCall4 { function: Jump, arguments: [Reg; 4] },
    TailCallMany { function: Jump, arguments: Regs },
    TailCallClosure { closure: Reg, arguments: Regs },
    Return { result: Reg },
    ReturnConstant { constant: Term },
    ReturnBuild1 { symbol: Symbol, children: [Reg; 1] },
    ReturnBuild2 { symbol: Symbol, children: [Reg; 2] },
    ReturnFailure,
    Primitive1 { to: Reg, arguments: [Reg; 1], fail: Jump, function: BuiltIn },
    Primitive2 { to: Reg, arguments: [Reg; 2], fail: Jump, function: BuiltIn },
    Primitive { to: Reg, primitive: TableIndex, fail: Jump, arguments: Regs },

    /// Each of these stands before the `Primitive` that it is a fast path for, and skips it on plain integers.
    Add { to: Reg, operands: [Reg; 2] },
    Subtract { to: Reg, operands: [Reg; 2] },
    Multiply { to: Reg, operands: [Reg; 2] },
    Divide { to: Reg, operands: [Reg; 2] },
    Remainder { to: Reg, operands: [Reg; 2] },
    /// Succeeds if the first operand is less than the second plus `slack`, and then gives `result`.
    Less { to: Reg, result: Reg, operands: [Reg; 2], slack: u8, fail: Jump },
    /// The same for `lookup`, on keys that compare by their first words.
    Lookup { to: Reg, operands: [Reg; 2], pair: Symbol, fail: Jump },
    /// These stand for their primitives.
    IsInt { to: Reg, subject: Reg, fail: Jump },
    IsString { to: Reg, subject: Reg, fail: Jump },
    IsList { to: Reg, subject: Reg, fail: Jump },
    Arguments { to: Reg, subject: Reg },

    MakeClosure { to: Reg, function: TableIndex, captured: Regs },
    MakeCell { to: Reg, value: Option<Reg> },
    BindCell { cell: Reg, value: Reg, fail: Jump },
    ReadCell { to: Reg, cell: Reg, fail: Jump },
    PushChoice,
    PopChoice,
    Backtrack,

    FirstSon { keep_tails: bool, to: Reg, subject: Reg, childless: Jump },
    /// For a walk that leaves atoms as they are: it begins at the first child that is not one.
    FirstCompoundSon { to: Reg, subject: Reg, childless: Jump },
    NextSon { to: Reg, replacement: Reg, again: Jump },
    SkipSon { to: Reg, again: Jump },
    LastSon { to: Reg, replacement: Reg },
    AbandonWalk,
    JumpIfNormal { mark: u8, subject: Reg, to: Jump },
    MarkNormal { mark: u8, subject: Reg },

    FailWith { subject: Reg, computed: Option<Reg>, message: Term },
    PushCatch { to: Reg, handler: Jump },
    PopCatch,

    EnterScope { rule: RuleId },
    LeaveScope { rule: RuleId },
    LabelScope { label: Reg, rule: RuleId },
    DefineRule { keep_others: bool, key: Reg, label: Option<Reg>, instance: Option<Reg>, rule: RuleId, fail: Jump },
    LookupRule { to: Reg, key: Reg, rule: RuleId },

    /// These two end a run; its first call returns to them.
    Succeeded,
    Failed,
}

/// With its handler.
pub(super) const OP_BYTES: usize = 32;

impl Jump {
    pub(super) fn between(from: usize, to: usize) -> Jump {
        Jump(((to as isize - from as isize) * OP_BYTES as isize) as i32)
    }

    /// The index of the op that it leads to.
    pub(super) fn from(self, op: usize) -> usize {
        op.wrapping_add_signed(self.0 as isize / OP_BYTES as isize)
    }
}
