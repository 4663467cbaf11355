//! What `:doc` says of each name.

use std::fmt::Write;

use stratego_base::SourceMap;
use stratego_frontend::{AnalysedModule, Declaration, DeclarationKind};

use super::program::Names;

/// For each name: the headings of its declarations, where they are, and their doc comments. Of several rules with one
/// heading, those after the first are shown only if they have a comment.
pub fn describe(modules: &[AnalysedModule], sources: &SourceMap) -> Names {
    let mut names = Names::new();
    for declarations in modules.iter().map(|module| &module.declarations) {
        let mut previous: Option<&Declaration> = None;
        for declared in declarations.iter().filter(|declared| !declared.internal) {
            let repeats =
                previous.is_some_and(|it| it.name.text == declared.name.text && it.arities == declared.arities);
            previous = Some(declared);
            if repeats && declared.doc.is_none() {
                continue;
            }
            let (text, at) = (names.entry(declared.name.text.clone()).or_default(), declared.name.span);
            let (file, line) = (sources.file(at.file).name(), sources.line_column(at).line);
            _ = writeln!(text, "{}  ({file}:{line})", heading(declared, sources));
            declared.doc.iter().flat_map(|doc| doc.trim().lines()).for_each(|line| _ = writeln!(text, "  {line}"));
        }
    }
    names
}

/// The declaration up to its body. A stripped library has no text, and gives the name alone.
fn heading(declared: &Declaration, sources: &SourceMap) -> String {
    let range = declared.name.span.range().start..declared.span.range().end;
    let text = sources.file(declared.span.file).text().get(range).unwrap_or(&declared.name.text);
    let mut depth = 0;
    let starts_body = |character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && matches!(character, '=' | ':') && declared.kind != DeclarationKind::Constructor
    };
    text.split(starts_body).next().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}
