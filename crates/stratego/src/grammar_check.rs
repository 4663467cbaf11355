//! Checking a grammar by itself, for `stratego check` and the language server.

use std::path::{Path, PathBuf};

use stratego_base::{Diagnostic, Files, SourceMap};
use stratego_sdf::{GRAMMAR_EXTENSIONS, Loader};

pub fn is_grammar(path: &Path) -> bool {
    path.extension().is_some_and(|extension| GRAMMAR_EXTENSIONS.iter().any(|known| extension == *known))
}

/// Takes the file for the main module. Whoever asks about the grammar itself also gets its opt-in warnings.
pub fn grammar_diagnostics(path: &Path, include: Vec<PathBuf>, files: &dyn Files) -> (Vec<Diagnostic>, SourceMap) {
    let mut loader = Loader::with_files(include, files);
    let error = loader.load(path).err();
    let warnings = loader.warnings.into_iter().map(|warning| Diagnostic { is_opt_in: false, ..warning });
    (warnings.chain(error).collect(), loader.sources)
}
