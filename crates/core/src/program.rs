//! Whole programs and their top-level definitions.

use crate::{Name, Strategy, StrategyVar, Var};

/// A linked program: every [`DefinitionId`] and [`FileId`] in it is an index into its own tables.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub definitions: Vec<Definition>,
    /// What a user can apply by name. These take no parameters.
    pub entries: Vec<Entry>,
    /// What `run` applies, if the program can be run.
    pub main: Option<DefinitionId>,
    /// What `call(name | .. | ..)` can reach, by the definitions' own names and arities.
    pub callable_by_name: Vec<DefinitionId>,
    pub files: Vec<std::sync::Arc<SourceFile>>,
    /// Whether variables stay bound after a failure, as in Stratego/XT 0.17.
    pub keep_bindings: bool,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: Name,
    pub definition: DefinitionId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DefinitionId(pub u32);

/// All definitions of one signature. The clauses are tried in order; with none, it fails.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub strategy_arity: u32,
    pub term_arity: u32,
    pub clauses: Vec<Clause>,
}

/// One definition or rule as written. Each [`Var`] and [`StrategyVar`] in a top-level clause is declared exactly
/// once in it: as a parameter, by [`Strategy::Scope`] or by [`Strategy::Let`]. Other clauses may reuse the numbers.
#[derive(Clone, Debug)]
pub struct Clause {
    pub strategy_params: Vec<StrategyVar>,
    pub term_params: Vec<Var>,
    pub body: Strategy,
    pub at: Position,
    /// Only when compiling for the debugger, and only for a clause that is written in a source module.
    pub info: Option<std::sync::Arc<ClauseInfo>>,
}

/// What the debugger needs to know of a clause. The positions are in the clause's file, whatever file they name.
#[derive(Clone, Debug)]
pub struct ClauseInfo {
    /// From its name to its end.
    pub text: Position,
    /// For a rule.
    pub left_side: Option<Position>,
    /// The parts of a rule's `where` and `with` clauses, between their semicolons.
    pub conditions: Vec<Position>,
    /// Whether it is the text of a dynamic rule.
    pub is_dynamic: bool,
    /// The source names of the variables that it declares, apart from those of the clauses inside it.
    pub variables: Vec<(Var, Name)>,
}

/// What a trace needs to know of a source file.
#[derive(Clone, Debug, Default)]
pub struct SourceFile {
    /// Relative to the include path, so that the output does not depend on the folder it was compiled in.
    pub name: String,
    /// As messages have it: the path by which it was read, if it is a source module.
    pub path: String,
    /// Empty if stripped.
    pub text: String,
    pub in_standard_library: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// Lines and columns count from 1, columns in characters. Line 0, the default, is nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
    /// Of the construct that starts here, in bytes. It is 0 in code from a compiled library.
    pub length: u32,
}

impl Position {
    pub fn is_known(self) -> bool {
        self.line != 0
    }
}
