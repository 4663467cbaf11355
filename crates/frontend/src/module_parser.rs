//! Parsing single modules, for tools that have no use for what they import.

use std::path::{Path, PathBuf};

use stratego_base::{FileId, Files, SourceMap};
use stratego_syntax::Parsed;
use stratego_syntax::tree::Module;

use crate::concrete::Grammars;
use crate::search::SearchPath;

/// Loads each grammar once, however many modules name it.
pub struct ModuleParser<'a> {
    search: SearchPath<'a>,
    grammars: Grammars,
    /// The modules to parse, and the `.meta` files and grammars that were read for them.
    pub sources: SourceMap,
}

impl<'a> ModuleParser<'a> {
    /// Grammars are looked for in `include`, and then beside the module.
    pub fn new(files: &'a dyn Files, include: Vec<PathBuf>) -> ModuleParser<'a> {
        let search = SearchPath::new(files, include);
        ModuleParser { search, grammars: Grammars::default(), sources: SourceMap::new() }
    }

    /// Parses a text of `sources` as the module at `path`, with the grammar that its `.meta` file names, if it has one.
    /// There is no tree if that grammar refuses the text or cannot be loaded. The latter is reported only once.
    pub fn parse(&mut self, path: &Path, file: FileId) -> Parsed<Option<Module>> {
        self.grammars.parse_module(path, file, &self.search, &mut self.sources)
    }
}
