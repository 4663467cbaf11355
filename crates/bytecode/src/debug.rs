//! What explains a failure afterwards. None of it is read while a program runs well.

use serde::{Deserialize, Serialize};
use stratego_term::NodeId;

use crate::operand::index_types;
use crate::{ConstructorId, Label, Register};

index_types! {
    SiteId(u32);
    SourceLineId(u32);
    TextId(u32);
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DebugInfo {
    /// The names of files and strategies.
    pub texts: Vec<String>,
    pub lines: Vec<SourceLine>,
    pub sites: Vec<Site>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SourceLine {
    pub file: TextId,
    pub number: u32,
    pub in_standard_library: bool,
    /// The start of the line; empty in the standard library.
    pub text: String,
}

/// A place in the source, and the calls that were inlined on the way to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Site {
    pub line: SourceLineId,
    pub column: u32,
    pub strategy: TextId,
    pub strategy_arity: u32,
    pub term_arity: u32,
    /// An earlier site: the call that this one was inlined into.
    pub inlined_at: Option<SiteId>,
}

/// About one instruction that calls or can fail.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub instruction: Label,
    pub site: SiteId,
    pub reason: Reason,
    pub subject: Subject,
}

/// What it means in the source when the instruction fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reason {
    Call,
    Match,
    NoAlternative,
    ExplicitFail,
    Unbound,
    NotAList,
    NoChild,
    MissingLabel,
    UndefinedRule,
}

/// Where to find the term that the failing strategy was given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Subject {
    Whole(Shown),
    /// A term that the optimiser avoided building.
    Parts(ConstructorId, Vec<Shown>),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shown {
    Unknown,
    Register(Register),
    Constant(NodeId),
}

impl Subject {
    pub fn parts_mut(&mut self) -> &mut [Shown] {
        match self {
            Subject::Whole(shown) => std::slice::from_mut(shown),
            Subject::Parts(_, parts) => parts,
        }
    }
}
