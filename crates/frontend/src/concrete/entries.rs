//! Quotations in text that is no file of the program, such as an entry of the REPL.

use std::path::{Path, PathBuf};

use stratego_base::{FileId, Files, SourceMap};
use stratego_syntax::Parsed;
use stratego_syntax::tree::Module;

use super::Grammars;
use crate::search::SearchPath;

/// Parses the text of `file` as if it were the module at `path`: by the grammar that the `.meta` file beside that
/// names. The files that are read for this are added to `sources`.
pub fn parse_with_quotations(
    (path, file): (&Path, FileId),
    files: &dyn Files,
    include: &[PathBuf],
    sources: &mut SourceMap,
) -> Parsed<Option<Module>> {
    Grammars::default().parse_module(path, file, &SearchPath::new(files, include.iter().cloned()), sources)
}
