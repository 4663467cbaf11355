//! Whole programs and their top-level definitions.

use crate::{Clause, DefinitionId, Name};

/// A linked program: every [`DefinitionId`] and [`crate::FileId`] in it is an index into its own tables.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub definitions: Vec<Definition>,
    /// What a user can apply by name. These take no parameters.
    pub entries: Vec<Entry>,
    /// What `run` applies, if the program can be run.
    pub main: Option<DefinitionId>,
    /// What `call(name | .. | ..)` can reach, by the definitions' own names and arities.
    pub callable_by_name: Vec<DefinitionId>,
    pub files: Vec<std::sync::Arc<TraceFile>>,
    /// Whether variables stay bound after a failure, as in Stratego/XT 0.17.
    pub keep_bindings: bool,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: Name,
    pub definition: DefinitionId,
}

/// All definitions of one signature. The clauses are tried in order; with none, it fails.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub strategy_arity: u32,
    pub term_arity: u32,
    pub clauses: Vec<Clause>,
}

/// What a trace needs to know of a source file.
#[derive(Clone, Debug, Default)]
pub struct TraceFile {
    /// Relative to the include path, so that the output does not depend on the folder it was compiled in.
    pub name: String,
    /// As messages have it: the path by which it was read, if it is a source module.
    pub path: String,
    /// Empty if stripped.
    pub text: String,
    pub in_standard_library: bool,
}
