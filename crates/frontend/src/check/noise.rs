//! Keeping the warnings few enough to be read.

use fxhash::FxHashSet;
use stratego_base::{Diagnostic, SourceMap, Span};

use crate::codes;
use crate::resolve::tree::Program;

/// The warnings in a definition that has an error often follow from that error.
pub(super) fn drop_warnings_beside_errors(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let definitions = program.modules.iter().flat_map(|module| &module.definitions);
    let mut broken: Vec<Span> = definitions.filter(|it| it.problems.has_errors).map(|it| it.span).collect();
    broken.sort_unstable();
    let is_in_broken = |span: Span| {
        let after = broken.partition_point(|it| (it.file, it.start) <= (span.file, span.start));
        broken[..after].last().is_some_and(|it| it.file == span.file && span.end <= it.end)
    };
    diagnostics.retain(|diagnostic| diagnostic.is_error() || !diagnostic.span().is_some_and(is_in_broken));
}

/// Older programs write thousands of constructors without `()`, and mean them. One warning stands for all of those.
/// A name in lower case was more likely meant as a variable, so each such name keeps a warning of its own.
pub(super) fn summarise_bare_constructors(sources: &SourceMap, diagnostics: &mut [Diagnostic]) {
    let mut bare: Vec<&mut Diagnostic> =
        diagnostics.iter_mut().filter(|it| it.code == &codes::BARE_CONSTRUCTOR).collect();
    bare.sort_by_key(|warning| warning.span());
    let (mut shown, mut hidden) = (FxHashSet::default(), FxHashSet::default());
    for warning in &mut bare {
        let name = warning.span().map(|span| sources.text(span)).filter(|name| !name.starts_with(char::is_uppercase));
        if !shown.insert(name) {
            warning.is_opt_in = true;
            hidden.insert(warning.span());
        }
    }
    // The body of an overlay is read twice, so the first place may be among the hidden ones too.
    bare.iter().filter(|warning| !warning.is_opt_in).for_each(|warning| _ = hidden.remove(&warning.span()));
    if let Some(first) = bare.first_mut().filter(|_| !hidden.is_empty()) {
        let id = codes::BARE_CONSTRUCTOR.id;
        first.notes.push(format!("there are {} more such places; `--warn {id}` lists them", hidden.len()));
    }
}
