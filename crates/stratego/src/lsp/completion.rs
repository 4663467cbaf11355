//! What could be typed at the cursor.

use std::collections::BTreeSet;

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionParams, CompletionResponse, Documentation, TextEdit,
};
use stratego_base::Span;
use stratego_frontend::{DeclarationKind, Origin};

use super::client::Markup;
use super::protocol::range_of;
use super::workspace::{Cursor, Workspace};

const SECTIONS: [&str; 5] = ["imports", "overlays", "rules", "signature", "strategies"];
const KEYWORDS: &str = "all case constructors else end extend external fail id if import-term in internal let module \
    not one otherwise override prim proceed rec some sorts switch then where with";

pub fn complete(workspace: &mut Workspace, parameters: CompletionParams) -> Option<CompletionResponse> {
    let cursor = workspace.cursor(&parameters.text_document_position)?;
    let file = cursor.program.sources.file(cursor.file);
    let before = &file.text()[..cursor.offset as usize];
    let is_import = is_in_imports(before);
    let start = before.trim_end_matches(if is_import { is_in_path } else { is_in_name }).len();
    let mut items =
        if is_import { modules(workspace, &cursor) } else { names(&cursor, workspace.client.completion_markup) };
    items.extend(SECTIONS.map(|word| item(word, CompletionItemKind::KEYWORD)));

    // Editors disagree on whether `-` is part of a word, so we filter, and say what to replace.
    let typed = before[start..].to_lowercase();
    items.retain(|item| item.label.to_lowercase().contains(&typed));
    items.sort_by_cached_key(|item| !item.label.to_lowercase().starts_with(&typed));
    let range = range_of(file, Span::new(cursor.file, start..before.len()));
    for (rank, item) in items.iter_mut().enumerate() {
        item.sort_text = Some(format!("{rank:06}"));
        item.text_edit = Some(TextEdit::new(range, item.label.clone()).into());
    }
    Some(CompletionList { is_incomplete: true, items }.into())
}

/// The nearest first: variables, the program's own names, keywords, and the libraries' names.
fn names(cursor: &Cursor, markup: Markup) -> Vec<CompletionItem> {
    let program = &cursor.program;
    let mut declarations: Vec<_> =
        program.declarations().filter(|it| it.is_in_source() || !it.declaration.internal).collect();
    declarations.sort_by_key(|it| {
        (!it.is_in_source(), &it.declaration.name.text, it.declaration.arities, it.declaration.doc.is_none())
    });
    declarations.dedup_by(|later, first| later.merges_with(first));
    let own_count = declarations.partition_point(|it| it.is_in_source());

    let mut known: BTreeSet<&str> = declarations.iter().map(|it| &*it.declaration.name.text).collect();
    known.extend(KEYWORDS.split(' ').chain(SECTIONS));
    let starts = || program.outline(cursor.file).iter().map(|declaration| declaration.span.start);
    let definition = starts().filter(|&start| start <= cursor.offset).max().unwrap_or(0)
        ..starts().filter(|&start| start > cursor.offset).min().unwrap_or(u32::MAX);
    let written = program.names(cursor.file);
    let local =
        written.iter().filter(|name| definition.contains(&name.span.start) && !name.span.touches(cursor.offset));
    let mut items: Vec<_> = local
        .filter(|name| known.insert(&name.text))
        .map(|name| item(&name.text, CompletionItemKind::VARIABLE))
        .collect();

    let mut declared = declarations.iter().map(|it| {
        let is_strategy = it.declaration.kind == DeclarationKind::Definition;
        let kind = if is_strategy { CompletionItemKind::FUNCTION } else { CompletionItemKind::CONSTRUCTOR };
        let doc = it.declaration.doc.as_deref().map(|doc| markup.content(doc));
        CompletionItem {
            detail: Some(program.heading(it.declaration)),
            documentation: doc.map(Documentation::MarkupContent),
            ..item(&it.declaration.name.text, kind)
        }
    });
    items.extend(declared.by_ref().take(own_count));
    items.extend(KEYWORDS.split(' ').map(|word| item(word, CompletionItemKind::KEYWORD)));
    items.extend(declared);
    items
}

fn modules(workspace: &Workspace, cursor: &Cursor) -> Vec<CompletionItem> {
    let libraries = cursor.program.analysis.modules.iter().filter_map(|module| match &module.origin {
        Origin::Standard { import } => Some(import.clone()),
        Origin::Source { .. } | Origin::Library { .. } => None,
    });
    let own = cursor.program.path(cursor.file).map(|path| workspace.module_names(path)).unwrap_or_default();
    let names: BTreeSet<String> = libraries.chain(own).collect();
    names.iter().map(|name| item(name, CompletionItemKind::MODULE)).collect()
}

fn item(label: &str, kind: CompletionItemKind) -> CompletionItem {
    CompletionItem { label: label.into(), kind: Some(kind), ..CompletionItem::default() }
}

/// Whether only module names stand between an `imports` and the word being typed.
fn is_in_imports(before: &str) -> bool {
    let lines = before.trim_end_matches(is_in_path).lines().rev();
    let mut words = lines.flat_map(|line| line.split("//").next().unwrap_or(line).split_whitespace().rev());
    words.find(|word| SECTIONS.contains(word) || !word.chars().all(is_in_path)) == Some("imports")
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '-' | '\'')
}

fn is_in_path(character: char) -> bool {
    is_in_name(character) || matches!(character, '/' | '.')
}
