//! Errors and warnings for the open documents and the modules that share a program with them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, PublishDiagnosticsParams, Uri};
use stratego_base::Diagnostic;

use super::program::{Program, is_library_copy};
use super::protocol::range_of;
use super::workspace::Workspace;

/// The files that the editor is showing problems in.
#[derive(Default)]
pub struct PublishedDiagnostics(BTreeMap<PathBuf, Uri>);

impl PublishedDiagnostics {
    /// A list for each open document, each other file with problems, and each file that had some.
    pub fn updates(&mut self, workspace: &mut Workspace) -> Vec<PublishDiagnosticsParams> {
        let open: Vec<PathBuf> = workspace.documents().keys().filter(|path| !is_library_copy(path)).cloned().collect();
        let mut lists = BTreeMap::new();
        for path in &open {
            let programs = [workspace.program_of(path).map(|(program, _)| program), workspace.project_problems(path)];
            let mut found = BTreeMap::new();
            programs.iter().flatten().for_each(|program| add_by_file(&mut found, workspace, program, path));
            // A module in several programs is judged by its own.
            lists.insert(path.clone(), found.remove(path).unwrap_or_default());
            found.into_iter().for_each(|(other, list)| _ = lists.entry(other).or_insert(list));
        }
        let mut cleared = std::mem::take(&mut self.0);
        let mut updates = Vec::new();
        for (path, diagnostics) in lists {
            let Some(uri) = workspace.uri(&path) else { continue };
            let version = workspace.documents().get(&path).map(|document| document.version);
            cleared.remove(&path);
            self.0.extend((!diagnostics.is_empty()).then(|| (path, uri.clone())));
            updates.push(PublishDiagnosticsParams { uri, diagnostics, version });
        }
        updates.extend(cleared.into_values().map(|uri| PublishDiagnosticsParams {
            uri,
            diagnostics: Vec::new(),
            version: None,
        }));
        updates
    }
}

type ByFile = BTreeMap<PathBuf, Vec<lsp_types::Diagnostic>>;

/// A problem that is in none of the user's files is shown at the top of `open`.
fn add_by_file(lists: &mut ByFile, workspace: &Workspace, program: &Program, open: &Path) {
    for diagnostic in &program.diagnostics {
        let path = place(program, diagnostic).map_or(open, |(path, _)| path);
        lists.entry(path.into()).or_default().push(for_editor(workspace, program, diagnostic));
    }
}

pub fn for_editor(workspace: &Workspace, program: &Program, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let range = place(program, diagnostic).map(|(_, range)| range);
    let related = diagnostic.labels.iter().skip(usize::from(range.is_some())).filter_map(|label| {
        let location = workspace.location(program, label.span)?;
        Some(DiagnosticRelatedInformation { location, message: label.message.clone() })
    });
    lsp_types::Diagnostic {
        range: range.unwrap_or_default(),
        severity: Some(if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        code: Some(NumberOrString::String(diagnostic.code.id.into())),
        source: Some("stratego".into()),
        message: message(diagnostic),
        related_information: Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty()),
        ..lsp_types::Diagnostic::default()
    }
}

/// `None` if it is in none of the user's files.
fn place<'p>(program: &'p Program, diagnostic: &Diagnostic) -> Option<(&'p Path, lsp_types::Range)> {
    let span = diagnostic.span()?;
    let path = program.path(span.file).filter(|path| !is_library_copy(path))?;
    Some((path, range_of(program.sources.file(span.file), span)))
}

fn message(diagnostic: &Diagnostic) -> String {
    let label = diagnostic.labels.first().map(|label| label.message.clone());
    let label = label.filter(|label| !diagnostic.title.contains(label.as_str()));
    let notes = diagnostic.notes.iter().map(|note| format!("note: {note}"));
    let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
    [diagnostic.title.clone()].into_iter().chain(label).chain(notes).chain(help).collect::<Vec<_>>().join("\n")
}
