//! The compiler's suggestions, as code actions.

use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionResponse, TextEdit};
use stratego_base::Diagnostic;

use super::diagnostics::for_editor;
use super::protocol::{path_of, range_of};
use super::workspace::Workspace;

/// Offers the fixes of all problems on the selected lines, so that the cursor need not be on the very word.
pub fn quick_fixes(workspace: &mut Workspace, parameters: CodeActionParams) -> Option<CodeActionResponse> {
    let wanted = parameters.context.only;
    if wanted.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX) && !kinds.contains(&CodeActionKind::EMPTY))
    {
        return Some(Vec::new());
    }
    let path = path_of(&parameters.text_document.uri);
    let (program, file) = workspace.program_of(&path)?;
    let source = program.sources.file(file);
    let is_selected = |diagnostic: &&Diagnostic| {
        let range = diagnostic.span().filter(|span| span.file == file).map(|span| range_of(source, span));
        range.is_some_and(|it| it.start.line <= parameters.range.end.line && parameters.range.start.line <= it.end.line)
    };
    let mut actions = Vec::new();
    for diagnostic in program.diagnostics.iter().filter(is_selected) {
        for fix in diagnostic.fixes.iter().filter(|fix| fix.span.file == file) {
            let edit = TextEdit::new(range_of(source, fix.span), fix.replacement.clone());
            actions.push(CodeActionOrCommand::CodeAction(CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![for_editor(workspace, &program, diagnostic)]),
                edit: workspace.workspace_edit([(path.clone(), vec![edit])]),
                is_preferred: Some(diagnostic.fixes.len() == 1),
                ..CodeAction::default()
            }));
        }
    }
    Some(actions)
}
