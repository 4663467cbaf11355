//! The outline of a module, and the search for a declaration by name.

use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind,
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
    let whole = |declaration: &Declaration| range_of(source, declaration.span.to(declaration.name.span));
    if !workspace.client.has_nested_symbols {
        let location = |declaration| Location::new(parameters.text_document.uri.clone(), whole(declaration));
        return Some(Vec::from_iter(declarations.into_iter().map(|it| flat_symbol(it, location(it), None))).into());
    }
    #[expect(deprecated, reason = "the field must be given a value")]
    let symbol = |declaration: &Declaration| DocumentSymbol {
        name: declaration.name.text.to_string(),
        detail: Some(program.heading(declaration)),
        kind: kind(declaration),
        tags: None,
        deprecated: None,
        range: whole(declaration),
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
            Some(flat_symbol(it.declaration, location, Some(it.module.name.clone())))
        }));
    }
    found.sort_by_cached_key(|symbol| (symbol.location.uri.to_string(), symbol.location.range.start));
    found.dedup_by(|later, first| later.location == first.location);
    Some(WorkspaceSymbolResponse::Flat(found))
}

#[expect(deprecated, reason = "the field must be given a value")]
fn flat_symbol(declaration: &Declaration, location: Location, container_name: Option<String>) -> SymbolInformation {
    let name = declaration.name.text.to_string();
    SymbolInformation { name, kind: kind(declaration), tags: None, deprecated: None, location, container_name }
}

fn kind(declaration: &Declaration) -> SymbolKind {
    match declaration.kind {
        DeclarationKind::Constructor => SymbolKind::CONSTRUCTOR,
        DeclarationKind::Overlay => SymbolKind::CONSTANT,
        DeclarationKind::Definition => SymbolKind::FUNCTION,
    }
}
