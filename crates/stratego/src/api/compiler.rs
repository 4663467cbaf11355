use std::fmt;
use std::path::{Path, PathBuf};

use stratego_base::Disk;
use stratego_bytecode::Verified;
use stratego_driver::pipeline::{self, Options};
use stratego_frontend::{Source, TypeChecking};
use stratego_sdf::Loader;
use stratego_term::{FlatTerm, Heap};
use stratego_vm::Rewriter;

use crate::{Diagnostic, Error, ErrorKind, Primitive, Program, Term};

/// Compiles a module, with what it imports, into a [`Program`].
///
/// ```
/// let error = stratego::Compiler::new().compile_source("m.str", "module m strategies f = g").unwrap_err();
/// assert_eq!(error.diagnostics()[0].position(), Some(("m.str", 1, 25)));
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Compiler {
    options: Options,
    grammar: Option<(PathBuf, Option<String>)>,
}

impl Compiler {
    /// A compiler that optimises fully, and looks for imports beside the main module.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Looks for modules, compiled libraries and grammars in this folder too.
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Compiler {
        self.options.include.push(folder.into());
        self
    }

    /// From 0 to 2, the default. Higher levels mean 2. Results do not depend on the level.
    pub fn optimisation_level(mut self, level: u8) -> Compiler {
        self.options.level = level;
        self
    }

    /// Makes this strategy one that can be applied. If none is named, all the strategies of the main module that take
    /// no parameters can be.
    pub fn export(mut self, strategy: impl Into<String>) -> Compiler {
        self.options.entries.exports.get_or_insert_default().push(strategy.into());
        self
    }

    /// Makes `prim("name")` give this term, as `-D` does.
    pub fn define(mut self, name: impl Into<String>, term: &Term) -> Compiler {
        self.options.defines.insert(name, FlatTerm::of(term.to_heap(&mut Heap::new())));
        self
    }

    /// Whether variables stay bound after a failure, as in Stratego/XT 0.17. By default failure undoes bindings.
    pub fn keep_bindings(mut self, keep: bool) -> Compiler {
        self.options.keep_bindings = keep;
        self
    }

    /// What becomes of the types in `.str2` modules. By default mismatches are warnings.
    pub fn types(mut self, checking: TypeChecking) -> Compiler {
        self.options.types = Some(checking);
        self
    }

    /// Lets the program call this primitive.
    pub fn primitive(mut self, primitive: Primitive) -> Compiler {
        self.options.natives.push(primitive.0);
        self
    }

    /// Stores the grammar in this file with the program, for [`Machine::rewrite`](crate::Machine::rewrite). `start` is
    /// the sort of a whole source file; without it, that is any start symbol.
    pub fn grammar(mut self, path: impl Into<PathBuf>, start: Option<&str>) -> Compiler {
        self.options.track_origins = true;
        Compiler { grammar: Some((path.into(), start.map(Into::into))), ..self }
    }

    /// Compiles the module in this file.
    pub fn compile_file(&self, path: impl AsRef<Path>) -> Result<Program, Error> {
        self.compile(Source::File(path.as_ref().into()))
    }

    /// Compiles text as if it were the file at `path`, which need not exist. The path names the module in messages,
    /// its extension gives the dialect, and its folder is searched for imports.
    pub fn compile_source(&self, path: impl AsRef<Path>, text: &str) -> Result<Program, Error> {
        self.compile(Source::Text { path: path.as_ref().into(), text: text.into() })
    }

    fn compile(&self, source: Source) -> Result<Program, Error> {
        let outcome = pipeline::compile(source, &self.options, &Disk).map_err(|e| Error::new(ErrorKind::Compile, e))?;
        let mut diagnostics: Vec<_> =
            outcome.diagnostics.iter().map(|it| Diagnostic::new(it, &outcome.sources)).collect();
        let Some(mut program) = outcome.product else { return Err(Error::rejected(diagnostics)) };
        if let Some((path, start)) = &self.grammar {
            let mut loader = Loader::new(self.options.include.clone());
            let loaded = loader.load(path);
            let problems =
                loader.warnings.iter().filter(|it| self.options.warnings.shows(it)).chain(loaded.as_ref().err());
            diagnostics.extend(problems.map(|problem| Diagnostic::new(problem, &loader.sources)));
            let Ok(grammar) = loaded else { return Err(Error::rejected(diagnostics)) };
            Rewriter::store(&mut program, &grammar, start.as_deref());
        }
        let program = Verified::new(program).map_err(|error| Error::new(ErrorKind::Compile, error))?;
        Ok(Program { code: program.into(), natives: self.options.natives.clone(), warnings: diagnostics.into() })
    }
}

impl fmt::Debug for Compiler {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Options { include, level, .. } = &self.options;
        f.debug_struct("Compiler").field("include", include).field("level", level).finish_non_exhaustive()
    }
}
