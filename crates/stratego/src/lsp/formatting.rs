//! Formatting a document, as `stratego fmt` would.

use lsp_types::{DocumentFormattingParams, TextEdit};
use stratego_base::{FileId, SourceFile, Span};

use super::protocol::{path_of, range_of};
use super::workspace::Workspace;
use crate::codes;
use crate::formatter::Formatter;
use crate::grammar_check::is_grammar;

/// A text with a syntax error is left alone without a word: the editor shows that error already, and may be formatting
/// on every save.
pub fn format(
    workspace: &mut Workspace,
    parameters: DocumentFormattingParams,
) -> Result<Option<Vec<TextEdit>>, String> {
    let path = path_of(&parameters.text_document.uri);
    let Some(document) = workspace.documents().get(&path).filter(|_| !is_grammar(&path)) else { return Ok(None) };
    let (mut formatter, mut diagnostics) = (Formatter::new(workspace.grammar_path(&path)), Vec::new());
    let file = Some(path.as_path()).filter(|path| path.is_absolute());
    let formatted = formatter.format(file, document.text.as_bytes(), &mut diagnostics);
    match diagnostics.into_iter().find(|diagnostic| diagnostic.code == &codes::NOT_FORMATTED) {
        Some(refusal) => Err(refusal.title),
        None => Ok(formatted.map(|bytes| white_space_edits(&document.text, &String::from_utf8_lossy(&bytes)))),
    }
}

/// One edit for each stretch of white space that differs, so that the editor's cursor and marks stay with their text.
fn white_space_edits(old: &str, new: &str) -> Vec<TextEdit> {
    let gap_end = |text: &str, start: usize| {
        start + text.as_bytes()[start..].iter().take_while(|byte| byte.is_ascii_whitespace()).count()
    };
    let (file, mut edits) = (SourceFile::new("", old), Vec::new());
    let (mut in_old, mut in_new) = (0, 0);
    while in_old <= old.len() && in_new <= new.len() {
        let (old_gap, new_gap) = (in_old..gap_end(old, in_old), in_new..gap_end(new, in_new));
        (in_old, in_new) = (old_gap.end + 1, new_gap.end + 1);
        if old.as_bytes()[old_gap.clone()] != new.as_bytes()[new_gap.clone()] {
            edits.push(TextEdit::new(range_of(&file, Span::new(FileId(0), old_gap)), new[new_gap].into()));
        }
    }
    edits
}
