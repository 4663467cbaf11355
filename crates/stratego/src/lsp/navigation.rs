//! Going to a definition, and finding the uses of a name.

use lsp_types::{
    DocumentHighlight, DocumentHighlightParams, GotoDefinitionParams, GotoDefinitionResponse, Location, ReferenceParams,
};

use super::lookup::symbol_at;
use super::protocol::range_of;
use super::workspace::Workspace;

pub fn definition(workspace: &mut Workspace, parameters: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let cursor = workspace.cursor(&parameters.text_document_position_params)?;
    let spans = symbol_at(&cursor)?.1.declarations();
    Some(spans.into_iter().filter_map(|span| workspace.location(&cursor.program, span)).collect::<Vec<_>>().into())
}

pub fn references(workspace: &mut Workspace, parameters: ReferenceParams) -> Option<Vec<Location>> {
    let cursor = workspace.cursor(&parameters.text_document_position)?;
    let (_, symbol) = symbol_at(&cursor)?;
    let mut locations = Vec::new();
    for program in &symbol.programs(&cursor, workspace) {
        let symbol = symbol.in_program(program);
        let mut spans = symbol.uses(program);
        if !parameters.context.include_declaration {
            symbol.declarations().iter().for_each(|declaration| _ = spans.remove(declaration));
        }
        locations.extend(spans.into_iter().filter_map(|span| workspace.location(program, span)));
    }
    locations.sort_by(|a, b| (a.uri.as_str(), a.range.start).cmp(&(b.uri.as_str(), b.range.start)));
    locations.dedup();
    Some(locations)
}

pub fn highlights(workspace: &mut Workspace, parameters: DocumentHighlightParams) -> Option<Vec<DocumentHighlight>> {
    let cursor = workspace.cursor(&parameters.text_document_position_params)?;
    let file = cursor.program.sources.file(cursor.file);
    let here = symbol_at(&cursor)?.1.uses(&cursor.program).into_iter().filter(|span| span.file == cursor.file);
    Some(here.map(|span| DocumentHighlight { range: range_of(file, span), kind: None }).collect())
}
