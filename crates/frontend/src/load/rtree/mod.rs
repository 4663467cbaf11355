//! `.rtree` files: modules that Stratego/XT has parsed already, stored as terms.
//!
//! The term is written out as source text, which is then compiled like any other. So such a module has the same
//! language as the rest, and messages and traces have a text to point into.

mod forms;
mod writer;

use std::path::{Path, PathBuf};

use stratego_base::{Diagnostic, FileId, decode_text};
use stratego_syntax::{Dialect, parse_module};
use stratego_term::{Heap, Term, read_term};

use crate::codes;
use crate::search::SearchPath;

pub(super) const EXTENSION: &str = "rtree";

const ONLY_AN_INTERFACE: &str = "is the interface of a library that Stratego/XT compiled, and holds none of its code";

/// The source text of the module in an `.rtree` file, which may have any term format. The error is the cause.
pub fn rtree_to_source(bytes: &[u8]) -> Result<String, String> {
    let mut heap = Heap::new();
    let module = read_term(&mut heap, bytes).map_err(|error| error.to_string())?;
    if declares_only_externals(module) {
        return Err(format!("it {ONLY_AN_INTERFACE}"));
    }
    writer::source_of(module)
}

/// Whether an `.rtree` file is what `strc --library` writes beside its C. No import can make use of that.
pub(super) fn is_interface(bytes: &[u8]) -> bool {
    read_term(&mut Heap::new(), bytes).is_ok_and(declares_only_externals)
}

/// Why the `.rtree` file of a missing module is of no use, if there is one.
pub(super) fn interface_note(module: &str, search: &SearchPath) -> Option<String> {
    let (path, _) = search.find(&format!("{module}.{EXTENSION}"))?;
    Some(format!("`{}` {ONLY_AN_INTERFACE}", path.display()))
}

fn declares_only_externals(module: Term) -> bool {
    let Some([sections]) = module.as_named("Specification") else { return false };
    let sections = sections.elements().into_iter().flatten();
    let lists = sections.filter_map(|section| section.as_named("Strategies").or_else(|| section.as_named("Rules")));
    let mut definitions = lists.filter_map(|[list]| list.elements()).flatten().peekable();
    let is_external = |definition: Term| definition.as_appl().is_some_and(|(head, _)| head.name().starts_with("Ext"));
    definitions.peek().is_some() && definitions.all(is_external)
}

/// The `.rtree` file to use in place of a source file, and a warning that says so.
///
/// Source comes first, so that an edit is never hidden by an old `.rtree`. But archives often hold both for a module
/// with quotations, and lack the `.meta` file without which the source cannot be read.
pub(super) fn stand_in_for(source: &Path, bytes: &[u8], search: &SearchPath) -> Option<(PathBuf, Diagnostic)> {
    let text = decode_text(bytes).ok().filter(|text| text.contains("|["))?;
    let parsed = source.with_extension(EXTENSION);
    if search.probe(&source.with_extension("meta")).is_some() || is_interface(&search.probe(&parsed)?.ok()?) {
        return None;
    }
    let diagnostics = parse_module(FileId::default(), &text, Dialect::of_path(source)).diagnostics;
    diagnostics.iter().any(Diagnostic::is_error).then(|| {
        let title = format!("`{}` is used in place of `{}`", parsed.display(), source.display());
        let warning = Diagnostic::warning(&codes::SOURCE_PASSED_OVER, title)
            .note("the source has quotations but no `.meta` file, so changes to it have no effect")
            .help("to compile the source, give it a `.meta` file that names its grammar");
        (parsed, warning)
    })
}
