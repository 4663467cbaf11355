//! The grammar for quotations in Stratego that has no `.meta` file of its own: an expression, an entry of the REPL or
//! a test case.
//!
//! An embedding parses whole modules only. So a strategy gets a line before it that makes it the body of a module's one
//! definition, and messages about it count lines from there.

use std::path::{Path, PathBuf};

use stratego_base::{FileId, Files, InMemory, SourceMap};
use stratego_command::{CommandError, CommandResult, SourceFiles};
use stratego_frontend::parse_with_quotations;
use stratego_syntax::tree::{DefinitionBody, Module, Strategy};
use stratego_term::quote_string;

use crate::messages::MessageFlags;

pub const BEFORE_DEFINITIONS: &str = "module entry strategies";
pub const BEFORE_STRATEGY: &str = "module entry strategies entry =";

#[derive(Clone)]
pub struct Embedding {
    /// The contents of a `.meta` file.
    meta: Vec<u8>,
    /// Where else to look for the grammar that it names.
    folder: PathBuf,
}

impl Embedding {
    /// `grammar` is the name of an SDF module, or the path of its file from `folder`.
    pub fn named(grammar: &str, folder: &Path) -> Embedding {
        let path = folder.join(grammar);
        let (name, folder) = match (path.extension(), path.file_stem(), path.parent()) {
            (Some(extension), Some(stem), Some(parent)) if extension == "sdf" || extension == "def" => {
                (stem.to_string_lossy(), parent)
            }
            _ => (grammar.into(), folder),
        };
        Embedding { meta: format!("Meta([Syntax({})])", quote_string(&name)).into(), folder: folder.into() }
    }

    /// That of the first of these modules that has a `.meta` file.
    pub fn of_imports<'a>(modules: impl IntoIterator<Item = &'a str>, include: &[PathBuf]) -> Option<Embedding> {
        let candidates = |module| include.iter().map(move |folder| folder.join(format!("{module}.meta")));
        modules
            .into_iter()
            .flat_map(candidates)
            .find_map(|path| Some(Embedding { meta: SourceFiles.read(&path).ok()?, folder: path.parent()?.into() }))
    }

    /// The files with which the module at `path` has this embedding. Adds to the include path.
    pub fn files_for(&self, path: &Path, include: &mut Vec<PathBuf>) -> InMemory<'static> {
        include.push(self.folder.clone());
        InMemory { files: [(path.with_extension("meta"), self.meta.clone())].into(), beneath: Some(&SourceFiles) }
    }

    /// Parses the module that takes the first file of `sources` from `start` to its end, and reports its errors.
    pub fn parse(
        &self,
        sources: &SourceMap,
        start: usize,
        include: &[PathBuf],
        messages: &MessageFlags,
    ) -> CommandResult<Module> {
        let whole = sources.file(FileId::default());
        let blanks = whole.text().bytes().take(start).map(|byte| if byte == b'\n' { '\n' } else { ' ' });
        let (path, mut include, mut sources) = (Path::new(whole.name()), include.to_vec(), SourceMap::new());
        let file = sources.add(whole.name(), blanks.collect::<String>() + &whole.text()[start..]);
        let files = self.files_for(path, &mut include);
        let parsed = parse_with_quotations((path, file), &files, &include, &mut sources);
        messages.report(&parsed.diagnostics, &sources)?;
        parsed.tree.ok_or(CommandError::Status(1))
    }
}

/// The strategy of a module that starts with [`BEFORE_STRATEGY`].
pub fn only_strategy(module: &mut Module) -> CommandResult<Strategy> {
    match module.definitions.pop().map(|definition| definition.body) {
        Some(DefinitionBody::Strategy(strategy)) if module.definitions.is_empty() => Ok(strategy),
        _ => Err(CommandError::message("a strategy cannot be followed by definitions")),
    }
}
