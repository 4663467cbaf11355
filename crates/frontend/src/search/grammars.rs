//! Grammars on the include path.

use std::mem;
use std::path::{Path, PathBuf};

use stratego_base::{Diagnostic, SourceMap, Span};
use stratego_sdf::{Grammar, Loader, codes};

use super::path::SearchPath;

/// `None` if there is no such grammar.
pub(crate) fn load_grammar(
    name: &str,
    also_in: Option<&Path>,
    search: &SearchPath,
    sources: &mut SourceMap,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Result<Grammar, Diagnostic>> {
    let mut folders = search.folders.clone();
    folders.extend(also_in.map(PathBuf::from).filter(|folder| !search.folders.contains(folder)));
    let mut loader = Loader::with_files(folders, search.files());
    loader.sources = mem::take(sources);
    let loaded = loader.load_module(name);
    *sources = loader.sources;
    warnings.append(&mut loader.warnings);
    loaded.transpose()
}

pub(crate) fn missing(name: &str, named_at: Span, search: &SearchPath) -> Diagnostic {
    Diagnostic::error(&codes::MISSING_GRAMMAR, format!("cannot find the grammar `{name}`"))
        .label(named_at, "named here")
        .note(search.describe())
        .help(format!("add the folder that holds `{name}.sdf`, `{name}.sdf3` or `{name}.def` with `-I FOLDER`"))
}
