//! What callers ask of the front end.

use std::path::{Path, PathBuf};

use stratego_core::Program;
use stratego_syntax::{Diagnostic, SourceMap, tree};

use crate::{Files, Inputs};

/// Compiles a main module together with what it imports.
pub struct Compiler<'a> {
    pub standard_library: &'a StandardLibrary,
    pub files: &'a dyn Files,
    /// Where modules are looked for, after the folder of the main module.
    pub include: Vec<PathBuf>,
    /// `-la`: compiled libraries, by name or by path, that the main module imports without saying so.
    pub libraries: Vec<String>,
    /// Whether there is a primitive of this name and number of arguments. Without it, any is accepted.
    pub primitive_exists: Option<&'a dyn Fn(&str, usize) -> bool>,
}

/// A main module.
pub enum Source {
    File(PathBuf),
    /// The path need not exist. It gives the name in messages, the dialect, and the first folder to search.
    Text {
        path: PathBuf,
        text: String,
    },
    /// A tree whose spans point into `sources`. Its imports are looked for in the include path alone.
    Parsed {
        module: tree::Module,
        sources: SourceMap,
    },
}

/// What can be applied in a compiled program.
#[derive(Clone, Debug)]
pub struct Entries {
    /// What `run` applies.
    pub main: String,
    /// Whether it is an error if `main` is not defined.
    pub require_main: bool,
    /// The other entries, which may be library strategies. Without a list they are all parameterless definitions of
    /// the main module, and those of other modules of the user's that are reachable.
    pub exports: Option<Vec<String>>,
}

pub struct Outcome<T> {
    /// `None` if there is an error among the diagnostics.
    pub product: Option<T>,
    /// By file, then in text order.
    pub diagnostics: Vec<Diagnostic>,
    pub sources: SourceMap,
    pub inputs: Inputs,
}

impl<'a> Compiler<'a> {
    pub fn new(standard_library: &'a StandardLibrary, files: &'a dyn Files) -> Compiler<'a> {
        Compiler { standard_library, files, include: Vec::new(), libraries: Vec::new(), primitive_exists: None }
    }

    pub fn program(&self, _source: Source, _entries: &Entries) -> Outcome<Program> {
        todo!()
    }

    /// Gives the bytes of a `.strbc` library.
    pub fn library(&self, _source: Source) -> Outcome<Vec<u8>> {
        todo!()
    }
}

impl Default for Entries {
    fn default() -> Entries {
        Entries { main: "main".into(), require_main: false, exports: None }
    }
}

/// The compiled form of the `stdlib` folder.
pub struct StandardLibrary;

impl StandardLibrary {
    pub fn compile(_folder: &Path, _files: &dyn Files) -> Outcome<Vec<u8>> {
        todo!()
    }

    pub fn decode(_bytes: &[u8]) -> Result<StandardLibrary, String> {
        Ok(StandardLibrary)
    }
}
