//! The terms that `import-term` embeds.

use std::sync::Arc;

use stratego_base::{Diagnostic, SourceMap, Span, describe_io_error};
use stratego_sdf::boxes::read_table_file;
use stratego_sdf::generate::tree_grammar;
use stratego_syntax::tree::{Name, Strategy, StrategyKind};
use stratego_syntax::visit::{self, Visitor};
use stratego_term::{FlatTerm, Heap, read_term};

use super::modules::Modules;
use crate::codes;
use crate::search::SearchPath;
use crate::search::grammars::{self, load_grammar};

/// Reads the term of each `import-term` in the source modules. An error is kept for resolution to report, which knows
/// whether that part of the program counts.
pub(super) fn read_all(modules: &mut Modules, search: &SearchPath, warnings: &mut Vec<Diagnostic>) {
    let mut found = ImportedNames(Vec::new());
    modules.source.iter().flat_map(|module| &module.tree.definitions).for_each(|it| found.definition(it));
    for name in found.0 {
        let term = imported_term(&name.text, name.span, search, &mut modules.sources, warnings);
        modules.imported_terms.insert(name.span, term.map(Arc::new));
    }
}

struct ImportedNames<'t>(Vec<&'t Name>);

impl<'t> Visitor<'t> for ImportedNames<'t> {
    fn strategy(&mut self, node: &'t Strategy) {
        match &node.kind {
            StrategyKind::ImportTerm(name) => self.0.push(name),
            _ => visit::strategy(self, node),
        }
    }
}

/// What `import-term(name)` builds: the term in that file, or what a build would have derived under that name.
fn imported_term(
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
        None if let Some(grammar) = name.strip_suffix(".tbl") => Err(grammars::missing(grammar, named_at, search)),
        None if let Some(grammar) = tree_grammar_source(name) => Err(grammars::missing(grammar, named_at, search)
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
