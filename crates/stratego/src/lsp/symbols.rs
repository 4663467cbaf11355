//! The outline of a module, and the search for a declaration by name.

use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, OneOf, SymbolKind, WorkspaceSymbol,
    WorkspaceSymbolParams, WorkspaceSymbolResponse,
};
use stratego_frontend::{Declaration, DeclarationKind};

use super::protocol::{path_of, range_of};
use super::workspace::Workspace;

pub fn in_document(workspace: &mut Workspace, parameters: DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
    let (program, file) = workspace.module(&path_of(&parameters.text_document.uri))?;
    let mut declarations: Vec<_> = program.outline(file).iter().collect();
    declarations.retain(|declaration| !declaration.name.text.trim().is_empty());
    declarations.sort_by_key(|declaration| declaration.span);
    let source = program.sources.file(file);
    #[expect(deprecated, reason = "the field must be given a value")]
    let symbol = |declaration: &Declaration| DocumentSymbol {
        name: declaration.name.text.to_string(),
        detail: Some(program.heading(declaration)),
        kind: kind(declaration),
        tags: None,
        deprecated: None,
        range: range_of(source, declaration.span.to(declaration.name.span)),
        selection_range: range_of(source, declaration.name.span),
        children: None,
    };
    Some(declarations.into_iter().map(symbol).collect::<Vec<_>>().into())
}

pub fn in_workspace(workspace: &mut Workspace, parameters: WorkspaceSymbolParams) -> Option<WorkspaceSymbolResponse> {
    let wanted = parameters.query.to_lowercase();
    let mut found = Vec::new();
    for program in workspace.programs(None) {
        let fitting = program.declarations().filter(|it| {
            let name = it.declaration.name.text.to_lowercase();
            it.is_in_source() && !name.is_empty() && name.contains(&wanted)
        });
        found.extend(fitting.filter_map(|it| {
            let location = workspace.location(&program, it.declaration.name.span)?;
            Some((location, it.declaration.name.text.to_string(), kind(it.declaration), it.module.name.clone()))
        }));
    }
    found.sort_by(|(a, ..), (b, ..)| (a.uri.as_str(), a.range.start).cmp(&(b.uri.as_str(), b.range.start)));
    found.dedup_by(|(a, ..), (b, ..)| a == b);
    let symbols = found.into_iter().map(|(location, name, kind, module)| WorkspaceSymbol {
        name,
        kind,
        tags: None,
        container_name: Some(module),
        location: OneOf::Left(location),
        data: None,
    });
    Some(WorkspaceSymbolResponse::Nested(symbols.collect()))
}

fn kind(declaration: &Declaration) -> SymbolKind {
    match declaration.kind {
        DeclarationKind::Constructor => SymbolKind::CONSTRUCTOR,
        DeclarationKind::Overlay => SymbolKind::CONSTANT,
        DeclarationKind::Definition => SymbolKind::FUNCTION,
    }
}
