//! What the name under the cursor means: where it is declared, where it is used, and what its comment says.

use std::collections::BTreeSet;

use lsp_types::{
    DocumentHighlight, DocumentHighlightParams, GotoDefinitionParams, GotoDefinitionResponse, Hover, HoverContents,
    HoverParams, Location, MarkupContent, MarkupKind, ReferenceParams,
};
use stratego_base::Span;
use stratego_frontend::Origin;

use super::program::{Declared, Program};
use super::protocol::range_of;
use super::workspace::{Cursor, Workspace};

enum Meaning<'a> {
    /// Never empty.
    TopLevel(Vec<Declared<'a>>),
    /// A variable, a parameter, a local definition or a module, by where it is declared.
    Other(Span),
}

pub fn definition(workspace: &mut Workspace, parameters: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let cursor = workspace.cursor(&parameters.text_document_position_params)?;
    let spans = meaning(&cursor)?.1.declarations();
    Some(spans.into_iter().filter_map(|span| workspace.location(&cursor.program, span)).collect::<Vec<_>>().into())
}

pub fn references(workspace: &mut Workspace, parameters: ReferenceParams) -> Option<Vec<Location>> {
    let cursor = workspace.cursor(&parameters.text_document_position)?;
    let (_, meaning) = meaning(&cursor)?;
    let others = match &meaning {
        Meaning::TopLevel(all) if all[0].is_in_source() => workspace.programs(cursor.program.path(all[0].module.file)),
        Meaning::TopLevel(_) => workspace.programs(None),
        Meaning::Other(_) => Vec::new(),
    };
    let mut locations = Vec::new();
    for program in [&cursor.program].into_iter().chain(&others) {
        let meaning = meaning.in_program(program);
        let mut spans = meaning.uses(program);
        if !parameters.context.include_declaration {
            meaning.declarations().iter().for_each(|declaration| _ = spans.remove(declaration));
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
    let here = meaning(&cursor)?.1.uses(&cursor.program).into_iter().filter(|span| span.file == cursor.file);
    Some(here.map(|span| DocumentHighlight { range: range_of(file, span), kind: None }).collect())
}

pub fn hover(workspace: &mut Workspace, parameters: HoverParams) -> Option<Hover> {
    let cursor = workspace.cursor(&parameters.text_document_position_params)?;
    let program = &cursor.program;
    let (span, meaning) = meaning(&cursor)?;
    let value = match meaning {
        Meaning::TopLevel(mut all) => {
            // Of the rules of one name, the first with a comment speaks for all.
            all.sort_by_key(|it| (it.declaration.arities, !it.is_in_source(), it.declaration.doc.is_none()));
            all.dedup_by(|later, first| later.merges_with(first));
            all.iter().map(|declared| describe(program, declared)).collect::<Vec<_>>().join("\n\n---\n\n")
        }
        Meaning::Other(declaration) => {
            let module =
                program.analysis.modules.iter().find(|it| it.file == declaration.file && declaration.start == 0)?;
            let Origin::Source { tree, .. } = &module.origin else { return None };
            format!("```stratego\nmodule {}\n```\n\n{}", module.name, markdown(tree.doc.as_deref().unwrap_or_default()))
        }
    };
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value }),
        range: Some(range_of(program.sources.file(cursor.file), span)),
    })
}

fn describe(program: &Program, Declared { module, declaration }: &Declared) -> String {
    let doc = declaration.doc.as_deref().map(|doc| markdown(doc) + "\n\n").unwrap_or_default();
    let home = match &module.origin {
        Origin::Standard { import } => format!("`{}` of `{import}`", module.name),
        Origin::Source { .. } | Origin::Library { .. } => format!("`{}`", module.name),
    };
    format!("```stratego\n{}\n```\n\n{doc}From {home}.", program.heading(declaration))
}

/// Keeps lines such as `@param s ...` from running together.
pub fn markdown(doc: &str) -> String {
    doc.replace("\n@", "\n\n@")
}

/// The name under the cursor and what it means. Where the compiler could not tell, as in a half-typed definition, it
/// means everything that has that name.
fn meaning(cursor: &Cursor) -> Option<(Span, Meaning<'_>)> {
    let program = &cursor.program;
    if let Some(occurrence) = program.occurrence_at(cursor.file, cursor.offset) {
        let declared = program.declared_at(occurrence.declaration);
        let meaning = declared.map_or(Meaning::Other(occurrence.declaration), |it| Meaning::TopLevel(vec![it]));
        return Some((occurrence.span, meaning.in_program(program)));
    }
    let name = program.names(cursor.file).into_iter().rfind(|name| name.span.touches(cursor.offset))?;
    if let Some(declared) = program.declared_at(name.span) {
        return Some((name.span, Meaning::TopLevel(vec![declared]).in_program(program)));
    }
    let all: Vec<_> = program.declarations().filter(|it| it.declaration.name.text == name.text).collect();
    (!all.is_empty()).then_some((name.span, Meaning::TopLevel(all)))
}

impl Meaning<'_> {
    /// With every declaration of the same thing that `program` has.
    fn in_program<'a>(&self, program: &'a Program) -> Meaning<'a> {
        match self {
            Meaning::TopLevel(known) => Meaning::TopLevel(
                program.declarations().filter(|it| known.iter().any(|known| known.merges_with(it))).collect(),
            ),
            Meaning::Other(span) => Meaning::Other(*span),
        }
    }

    fn declarations(&self) -> Vec<Span> {
        match self {
            Meaning::TopLevel(all) => all.iter().map(|it| it.declaration.name.span).collect(),
            Meaning::Other(span) => vec![*span],
        }
    }

    /// Declarations included.
    fn uses(&self, program: &Program) -> BTreeSet<Span> {
        let declarations: BTreeSet<Span> = self.declarations().into_iter().collect();
        let uses = program.analysis.occurrences.iter().filter(|it| declarations.contains(&it.declaration));
        uses.map(|it| it.span).chain(declarations.iter().copied()).collect()
    }
}
