//! Keeping the warnings few enough to be read.

use fxhash::FxHashSet;
use stratego_base::{Diagnostic, SourceMap, Span};

use crate::codes;
use crate::resolve::tree::{Definition, Program};

/// The warnings in a definition that has an error often follow from that error.
pub(super) fn drop_warnings_beside_errors(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let broken = DefinitionSpans::of(program, |definition| definition.problems.has_errors);
    diagnostics.retain(|diagnostic| diagnostic.is_error() || broken.around(diagnostic).is_none());
}

/// One misspelt rule name is often copied to many scopes, and one branch often fails to bind several variables. So the
/// first of a kind is shown: for each such name, and in each definition.
pub(super) fn hide_repeats(program: &Program, diagnostics: &mut [Diagnostic]) {
    let definitions = DefinitionSpans::of(program, |_| true);
    let (mut rules, mut with_unbound) = (FxHashSet::default(), FxHashSet::default());
    for warning in diagnostics {
        if warning.code == &codes::UNKNOWN_DYNAMIC_RULE {
            warning.is_opt_in = !rules.insert(warning.title.clone());
        } else if warning.code == &codes::MAYBE_UNBOUND {
            warning.is_opt_in = !with_unbound.insert(definitions.around(warning));
        }
    }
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

/// Sorted.
struct DefinitionSpans(Vec<Span>);

impl DefinitionSpans {
    fn of(program: &Program, is_wanted: fn(&Definition) -> bool) -> DefinitionSpans {
        let definitions = program.modules.iter().flat_map(|module| &module.definitions);
        let mut spans: Vec<Span> = definitions.filter(|it| is_wanted(it)).map(|it| it.span).collect();
        spans.sort_unstable();
        DefinitionSpans(spans)
    }

    fn around(&self, diagnostic: &Diagnostic) -> Option<Span> {
        let span = diagnostic.span()?;
        let after = self.0.partition_point(|it| (it.file, it.start) <= (span.file, span.start));
        self.0[..after].last().copied().filter(|it| it.file == span.file && span.end <= it.end)
    }
}
