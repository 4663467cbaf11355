//! Grammars and pretty-print tables on the include path.

use std::path::{Path, PathBuf};

use stratego_base::{Diagnostic, SourceMap, Span, decode_text, describe_io_error};
use stratego_sdf::{Grammar, GrammarFiles, Loader};
use stratego_term::{FlatTerm, Heap};

use super::SearchPath;
use crate::grammar::{self, codes};

/// What `import-term(G.tbl)` builds, if the name is of that form and there is a grammar `G`.
pub(crate) fn parse_table(
    name: &str,
    search: &mut SearchPath,
    sources: &mut SourceMap,
) -> Option<Result<FlatTerm, Diagnostic>> {
    let grammar = load_grammar(name.strip_suffix(".tbl")?, None, search, sources)?;
    Some(grammar.map(|grammar| FlatTerm::of(grammar.to_term(&mut Heap::new()))))
}

/// The pretty-print table of `T.pp`, which also stands in for a `T.pp.af` that does not exist.
pub(crate) fn print_table(
    name: &str,
    search: &mut SearchPath,
    sources: &mut SourceMap,
) -> Option<Result<FlatTerm, Diagnostic>> {
    let source = name.strip_suffix(".af").filter(|_| search.find(name).is_none()).unwrap_or(name);
    let (path, bytes) = source.ends_with(".pp").then(|| search.find(source))??;
    Some(grammar::print_table(&path, &bytes.ok()?, sources))
}

/// `None` if there is no such grammar.
pub(crate) fn load_grammar(
    name: &str,
    also_in: Option<&Path>,
    search: &mut SearchPath,
    sources: &mut SourceMap,
) -> Option<Result<Grammar, Diagnostic>> {
    let mut folders = search.folders.clone();
    folders.extend(also_in.map(PathBuf::from).filter(|folder| !search.folders.contains(folder)));
    let mut loader = Loader::with_files(folders, Searching(search));
    loader.load_module(name).map_err(|error| grammar::grammar_error(error, loader.files(), sources)).transpose()
}

pub(crate) fn missing(name: &str, named_at: Span, search: &SearchPath) -> Diagnostic {
    Diagnostic::error(&codes::MISSING_GRAMMAR, format!("cannot find the grammar `{name}`"))
        .label(named_at, "named here")
        .note(search.describe())
        .help(format!("add the folder that holds `{name}.sdf` or `{name}.def` with `-I FOLDER`"))
}

/// Reads through the search path, so that grammars are among the inputs of the compilation.
pub(crate) struct Searching<'s, 'a>(pub &'s mut SearchPath<'a>);

impl GrammarFiles for Searching<'_, '_> {
    fn read(&mut self, path: &Path) -> Result<Option<String>, String> {
        let bytes = self.0.probe(path).transpose().map_err(|error| describe_io_error(&error))?;
        bytes.map(|bytes| decode_text(&bytes).map(String::from).map_err(|error| error.to_string())).transpose()
    }

    fn list(&mut self, folder: &Path) -> Vec<PathBuf> {
        self.0.list(folder).and_then(Result::ok).unwrap_or_default().iter().map(|name| folder.join(name)).collect()
    }
}
