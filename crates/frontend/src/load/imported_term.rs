//! The terms that `import-term` embeds.

use stratego_base::{Diagnostic, SourceMap, Span, describe_io_error};
use stratego_sdf::boxes::read_table_file;
use stratego_sdf::generate::tree_grammar;
use stratego_term::{FlatTerm, Heap, read_term};

use super::SearchPath;
use super::grammar_files::{self, load_grammar};
use crate::codes;

/// What `import-term(name)` builds: the term in that file, or what a build would have derived under that name.
pub(crate) fn imported_term(
    name: &str,
    named_at: Span,
    search: &SearchPath,
    sources: &mut SourceMap,
    warnings: &mut Vec<Diagnostic>,
) -> Result<FlatTerm, Diagnostic> {
    let derived = parse_table(name, search, sources, warnings)
        .or_else(|| print_table(name, search, sources))
        .or_else(|| regular_tree_grammar(name, search, sources, warnings));
    if let Some(derived) = derived {
        return derived.map_err(|error| error.label(named_at, "imported here"));
    }
    let error = |title| Diagnostic::error(&codes::BAD_TERM_FILE, title).label(named_at, "imported here");
    match search.find(name) {
        None if let Some(grammar) = name.strip_suffix(".tbl") => Err(grammar_files::missing(grammar, named_at, search)),
        None if let Some(grammar) = tree_grammar_source(name) => Err(grammar_files::missing(grammar, named_at, search)
            .note(format!("there is no file `{name}`, which can be derived from that grammar"))),
        None => Err(error(format!("cannot find the term file `{name}`"))
            .note(search.describe())
            .help("add the folder that holds it with `-I FOLDER`")),
        Some((path, Err(cause))) => {
            Err(error(format!("cannot read the term in `{}`: {}", path.display(), describe_io_error(&cause))))
        }
        Some((path, Ok(bytes))) => read_term(&mut Heap::new(), &bytes).map(FlatTerm::of).map_err(|cause| {
            let malformed = cause.to_diagnostic(&codes::BAD_TERM_FILE, &path.display().to_string(), &bytes, sources);
            malformed.label(named_at, "imported here")
        }),
    }
}

/// `G.tbl` is made from the grammar `G` even if there is such a file, because the original's tables are of no use here.
fn parse_table(
    name: &str,
    search: &SearchPath,
    sources: &mut SourceMap,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Result<FlatTerm, Diagnostic>> {
    let grammar = load_grammar(name.strip_suffix(".tbl")?, None, search, sources, warnings)?;
    Some(grammar.map(|grammar| FlatTerm::of(grammar.to_term(&mut Heap::new()))))
}

/// The pretty-print table of `T.pp`, which also stands in for a `T.pp.af` that does not exist.
fn print_table(name: &str, search: &SearchPath, sources: &mut SourceMap) -> Option<Result<FlatTerm, Diagnostic>> {
    let source = name.strip_suffix(".af").filter(|_| search.find(name).is_none()).unwrap_or(name);
    let (path, bytes) = source.ends_with(".pp").then(|| search.find(source))??;
    Some(read_table_file(&path, &bytes.ok()?, sources))
}

/// `G.rtg` is made from the grammar `G` unless a file of that name holds a term. The original's holds plain text.
fn regular_tree_grammar(
    name: &str,
    search: &SearchPath,
    sources: &mut SourceMap,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Result<FlatTerm, Diagnostic>> {
    let source = tree_grammar_source(name)?;
    let is_text = |bytes: Vec<u8>| bytes.trim_ascii_start().starts_with(b"regular");
    if search.find(name).is_some_and(|(_, read)| !read.is_ok_and(is_text)) {
        return None;
    }
    let grammar = load_grammar(source, None, search, sources, warnings)?;
    Some(grammar.map(|grammar| FlatTerm::of(tree_grammar(&grammar, &mut Heap::new()))))
}

fn tree_grammar_source(name: &str) -> Option<&str> {
    [".rtg", ".rtg.af", ".rtg-nf"].into_iter().find_map(|extension| name.strip_suffix(extension))
}
