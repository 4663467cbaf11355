//! What the editor says of itself when it starts a session.

use std::path::PathBuf;

use lsp_types::{MarkupContent, MarkupKind};
use serde_json::Value;

use super::protocol::path_of;

/// Each field is read by itself, so that one that is malformed or new cannot spoil the others.
pub struct Client {
    pub folders: Vec<PathBuf>,
    pub include: Vec<PathBuf>,
    pub process: Option<i32>,
    pub hover_markup: Markup,
    pub completion_markup: Markup,
    pub signature_markup: Markup,
    pub has_nested_symbols: bool,
    pub has_parameter_offsets: bool,
    pub has_versioned_edits: bool,
    pub can_watch_files: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Markup {
    Markdown,
    PlainText,
}

impl Client {
    /// `parameters` are those of `initialize`.
    pub fn new(parameters: &Value) -> Client {
        let list = |pointer: &str| parameters.pointer(pointer).and_then(Value::as_array).into_iter().flatten();
        let has = |capability: &str| parameters["capabilities"].pointer(capability) == Some(&Value::Bool(true));
        let markup = |capability: &str| {
            let mut formats = list(&format!("/capabilities/textDocument/{capability}")).peekable();
            let is_plain = formats.peek().is_some() && formats.all(|format| format != "markdown");
            if is_plain { Markup::PlainText } else { Markup::Markdown }
        };
        let uris = list("/workspaceFolders").map(|folder| &folder["uri"]).chain([&parameters["rootUri"]]);
        let mut folders: Vec<_> = uris.filter_map(|uri| Some(path_of(&uri.as_str()?.parse().ok()?))).collect();
        if folders.is_empty() {
            folders.extend(parameters["rootPath"].as_str().map(PathBuf::from));
        }
        folders.dedup();
        Client {
            folders,
            include: list("/initializationOptions/include").filter_map(Value::as_str).map(PathBuf::from).collect(),
            process: parameters["processId"].as_i64().and_then(|id| id.try_into().ok()),
            hover_markup: markup("hover/contentFormat"),
            completion_markup: markup("completion/completionItem/documentationFormat"),
            signature_markup: markup("signatureHelp/signatureInformation/documentationFormat"),
            has_nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            has_parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            has_versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            can_watch_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
        }
    }
}

impl Markup {
    /// As plain text, it loses the fences around code.
    pub fn content(self, markdown: &str) -> MarkupContent {
        match self {
            // Lines such as `@param s ...` would run together.
            Markup::Markdown => MarkupContent { kind: MarkupKind::Markdown, value: markdown.replace("\n@", "\n\n@") },
            Markup::PlainText => {
                let lines: Vec<_> = markdown.lines().filter(|line| !line.starts_with("```")).collect();
                MarkupContent { kind: MarkupKind::PlainText, value: lines.join("\n") }
            }
        }
    }
}
