//! A compiled program, as stored.

use serde::{Deserialize, Serialize};
use stratego_term::FlatNode;

use crate::file::{self, Kind};
use crate::{DebugInfo, FunctionId, Instruction, Note};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub constructors: Vec<Constructor>,
    pub constants: Vec<FlatNode>,
    pub primitives: Vec<PrimitiveName>,
    /// The names of dynamic rules.
    pub rules: Vec<String>,
    pub functions: Vec<Function>,
    pub entries: Vec<Entry>,
    pub main: Option<FunctionId>,
    /// The strings in the source that fresh names must avoid. `None` if the program makes no fresh names.
    pub taken_names: Option<Vec<String>>,
    pub debug: DebugInfo,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Constructor {
    Nil,
    Cons,
    Named { name: String, quoted: bool, arity: u32 },
}

/// Primitives are linked by name, so adding one to the machine breaks no module.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PrimitiveName {
    pub name: String,
    pub arity: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    /// The definition that it came from.
    pub name: String,
    pub parameters: u32,
    pub registers: u32,
    pub code: Vec<Instruction>,
    /// In the order of their instructions. Empty if stripped.
    pub notes: Vec<Note>,
}

/// A strategy that can be applied by name. Its function has one parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub name: String,
    pub function: FunctionId,
}

impl Program {
    /// The contents of a `.strbc` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        file::encode(Kind::Program, self)
    }

    pub fn entry(&self, name: &str) -> Option<FunctionId> {
        self.entries.iter().find(|entry| entry.name == name).map(|entry| entry.function)
    }

    /// Whether it was compiled to keep track of origins, and has a use for them.
    pub fn tracks_origins(&self) -> bool {
        self.primitives.iter().any(|primitive| concerns_origins(&primitive.name))
    }

    /// Drops source positions and source lines.
    pub fn strip(&mut self) {
        self.debug = DebugInfo::default();
        self.functions.iter_mut().for_each(|function| function.notes.clear());
    }
}

/// Whether the primitive of this name reads origins or passes them on.
pub fn concerns_origins(primitive: &str) -> bool {
    primitive.starts_with("SSL_origin_")
}

impl Constructor {
    pub fn arity(&self) -> usize {
        match self {
            Constructor::Nil => 0,
            Constructor::Cons => 2,
            Constructor::Named { arity, .. } => *arity as usize,
        }
    }
}
