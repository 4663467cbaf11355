//! The instruction set, declared once. The encoding, the verifier's checks of operands, the disassembler and the
//! table in the manual all follow from this declaration.
//!
//! A function gets its arguments in its first registers, the subject first, and returns a term or fails. Failure
//! is a jump: whatever can fail names the place to go. Only the `..-son` instructions jump backwards.

use serde::{Deserialize, Serialize};
use stratego_term::NodeId;

use crate::operand::Field;
use crate::{ConstructorId, FunctionId, Goto, Mark, OnFailure, Operand, PrimitiveId, RuleId, Source, Target};

macro_rules! instructions {
    ($($(#[doc = $doc:literal])+ $variant:ident = $name:literal { $($field:ident: $kind:ty),* })*) => {
        #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Instruction {
            $($(#[doc = $doc])+ $variant { $($field: $kind),* },)*
        }

        impl Instruction {
            /// The name, operands and meaning of each instruction, in the order of their opcodes.
            pub const DESCRIPTIONS: &[(&str, &[(&str, &str)], &str)] =
                &[$(($name, &[$((stringify!($field), stringify!($kind))),*], concat!($($doc),+))),*];

            pub fn name(&self) -> &'static str {
                match self {
                    $(Instruction::$variant { .. } => $name,)*
                }
            }

            /// Visits each operand in order, with the name of its field.
            pub fn visit_fields(&mut self, mut visit: impl FnMut(&'static str, Operand)) {
                match self {
                    $(Instruction::$variant { $($field),* } => {
                        $($field.visit(&mut |operand| visit(stringify!($field), operand));)*
                    })*
                }
            }
        }
    };
}

instructions! {
    /// Fails unless the subject has the constructor; else loads its children.
    MatchAppl = "match-appl" { subject: Source, constructor: ConstructorId, children: Vec<Target>, fail: OnFailure }
    /// Fails unless the subject is this number or string, annotations aside.
    MatchLiteral = "match-literal" { subject: Source, literal: NodeId, fail: OnFailure }
    /// Fails unless the terms are equal, annotations included.
    MatchEqual = "match-equal" { subject: Source, other: Source, fail: OnFailure }
    /// Fails unless the subject is a list.
    MatchList = "match-list" { subject: Source, fail: OnFailure }
    /// Jumps by the subject's constructor; fails if it has no case.
    Switch = "switch" { subject: Source, cases: Vec<(ConstructorId, Goto)>, fail: OnFailure }
    /// Jumps by the number or string that the subject is; fails if it has no case.
    SwitchLiteral = "switch-literal" { subject: Source, cases: Vec<(NodeId, Goto)>, fail: OnFailure }

    /// Copies a register.
    Move = "move" { to: Target, from: Source }
    /// Loads a constant.
    Load = "load" { to: Target, constant: NodeId }
    /// Makes an application or a list cell. It is an error if the tail of a cell is not a list.
    Build = "build" { to: Target, constructor: ConstructorId, children: Vec<Source> }
    /// Gives the original other children and keeps its annotations; gives the original itself if none differs.
    Rebuild = "rebuild" { to: Target, original: Source, children: Vec<Source> }

    /// Jumps.
    Jump = "jump" { to: Goto }
    /// Fails.
    Fail = "fail" { fail: OnFailure }
    /// Calls a function; fails if it does.
    Call = "call" { to: Target, function: FunctionId, arguments: Vec<Source>, fail: OnFailure }
    /// Replaces the running function by another.
    TailCall = "tail-call" { function: FunctionId, arguments: Vec<Source> }
    /// Returns a term.
    Return = "return" { result: Source }
    /// Makes the call of the running function fail.
    ReturnFailure = "return-failure" {}
    /// Calls a native function; fails if it does.
    Primitive = "primitive" { to: Target, primitive: PrimitiveId, arguments: Vec<Source>, fail: OnFailure }

    /// Makes a closure: a function with its last arguments given.
    MakeClosure = "make-closure" { to: Target, function: FunctionId, captured: Vec<Source> }
    /// As `call`. It is an error if the closure lacks another number of arguments.
    CallClosure = "call-closure" { to: Target, closure: Source, arguments: Vec<Source>, fail: OnFailure }
    /// As `tail-call`, for a closure.
    TailCallClosure = "tail-call-closure" { closure: Source, arguments: Vec<Source> }

    /// Makes a cell, for a variable that may or may not be bound.
    MakeCell = "make-cell" { to: Target, value: Option<Source> }
    /// Fills an empty cell and notes it on the trail; fails if the cell holds another term.
    BindCell = "bind-cell" { cell: Source, value: Source, fail: OnFailure }
    /// Loads what a cell holds; fails if it is empty.
    ReadCell = "read-cell" { to: Target, cell: Source, fail: OnFailure }
    /// Pushes a choicepoint, which records the height of the trail.
    PushChoice = "push-choice" {}
    /// Pops a choicepoint and keeps the bindings made since.
    PopChoice = "pop-choice" {}
    /// Pops a choicepoint and empties the cells filled since.
    Backtrack = "backtrack" {}

    /// Starts a walk over the subject's children and loads the first. With none, loads the subject and jumps.
    /// The flag keeps the annotations on the inner tails of a list.
    FirstSon = "all-first-son" { to: Target, subject: Source, keep_tails: bool, childless: Goto }
    /// Replaces the current child, loads the next and jumps. After the last, ends the walk and loads its result.
    NextSon = "all-next-son" { to: Target, replacement: Source, again: Goto }
    /// Loads the next child and jumps. After the last, ends the walk and loads its subject.
    SkipSon = "one-skip-son" { to: Target, again: Goto }
    /// Replaces the current child, keeps those after it, ends the walk and loads its result.
    LastSon = "one-last-son" { to: Target, replacement: Source }
    /// Ends the walk without a result.
    AbandonWalk = "abandon-walk" {}

    /// Jumps if the subject has the mark. A machine may forget marks at any time.
    JumpIfNormal = "jump-if-normal" { subject: Source, mark: Mark, to: Goto }
    /// Marks the subject as a normal form.
    MarkNormal = "mark-normal" { subject: Source, mark: Mark }

    /// Unwinds to the innermost `push-catch`, or ends the run. Without a computed message, the constant is used.
    FailWith = "fail-with" { subject: Source, computed: Option<Source>, message: NodeId }
    /// Pushes a handler for `fail-with`, which jumps with (message, subject, trace) loaded.
    PushCatch = "push-catch" { to: Target, handler: Goto }
    /// Pops a handler.
    PopCatch = "pop-catch" {}

    /// Opens a scope of a dynamic rule.
    EnterScope = "dr-enter" { rule: RuleId }
    /// Closes the innermost scope.
    LeaveScope = "dr-leave" { rule: RuleId }
    /// Labels the innermost scope.
    LabelScope = "dr-label" { rule: RuleId, label: Source }
    /// Gives the key this one instance, in the innermost scope or the labelled one; fails if none has the label.
    SetRule = "dr-set" { rule: RuleId, label: Option<Source>, key: Source, instance: Source, fail: OnFailure }
    /// As `dr-set`, but keeps the key's other instances in that scope.
    AddRule = "dr-add" { rule: RuleId, label: Option<Source>, key: Source, instance: Source, fail: OnFailure }
    /// As `dr-set`, but leaves the key without instances.
    UndefineRule = "dr-undefine" { rule: RuleId, label: Option<Source>, key: Source, fail: OnFailure }
    /// Loads the list of the key's instances in the innermost scope that has it, newest first.
    LookupRule = "dr-lookup" { to: Target, rule: RuleId, key: Source }
}

impl Instruction {
    pub fn visit_operands(&mut self, mut visit: impl FnMut(Operand)) {
        self.visit_fields(|_, operand| visit(operand));
    }

    /// Whether the instruction after this one can run next.
    pub fn falls_through(&self) -> bool {
        use Instruction::*;
        !matches!(
            self,
            Switch { .. }
                | SwitchLiteral { .. }
                | Jump { .. }
                | Fail { .. }
                | TailCall { .. }
                | TailCallClosure { .. }
                | Return { .. }
                | ReturnFailure {}
                | FailWith { .. }
        )
    }

    pub fn may_jump_backwards(&self) -> bool {
        matches!(self, Instruction::NextSon { .. } | Instruction::SkipSon { .. })
    }
}
