//! The heading, the type and the doc comment of the name under the cursor.

use lsp_types::{Hover, HoverContents, HoverParams};
use stratego_frontend::Origin;

use super::lookup::{Symbol, symbol_at};
use super::program::{Declared, Program};
use super::protocol::range_of;
use super::workspace::Workspace;

pub fn hover(workspace: &mut Workspace, parameters: HoverParams) -> Option<Hover> {
    let cursor = workspace.cursor(&parameters.text_document_position_params)?;
    let program = &cursor.program;
    let (span, symbol) = symbol_at(&cursor)?;
    let value = match symbol {
        Symbol::TopLevel(mut all) => {
            // Of the rules of one name, the first with a comment speaks for all.
            all.sort_by_key(|it| (it.declaration.arities, !it.is_in_source(), it.declaration.doc.is_none()));
            all.dedup_by(|later, first| later.merges_with(first));
            all.iter().map(|declared| describe(program, declared)).collect::<Vec<_>>().join("\n\n---\n\n")
        }
        Symbol::Other(_)
            if let Some((_, found)) = program.analysis.variable_types.iter().find(|(at, _)| *at == span) =>
        {
            format!("```stratego\n{} :: {found}\n```", program.sources.text(span))
        }
        Symbol::Other(declaration) => {
            let module =
                program.analysis.modules.iter().find(|it| it.file == declaration.file && declaration.start == 0)?;
            let Origin::Source { tree, .. } = &module.origin else { return None };
            format!("```stratego\nmodule {}\n```\n\n{}", module.name, tree.doc.as_deref().unwrap_or_default())
        }
    };
    Some(Hover {
        contents: HoverContents::Markup(workspace.client.hover_markup.content(&value)),
        range: Some(range_of(program.sources.file(cursor.file), span)),
    })
}

fn describe(program: &Program, Declared { module, declaration }: &Declared) -> String {
    let doc = declaration.doc.as_deref().map(|doc| format!("{doc}\n\n")).unwrap_or_default();
    let home = match &module.origin {
        Origin::Standard { import } => format!("`{}` of `{import}`", module.name),
        Origin::Source { .. } | Origin::Library { .. } => format!("`{}`", module.name),
    };
    let declared_type = declaration.declared_type.as_ref().map(|it| format!(" :: {it}")).unwrap_or_default();
    format!("```stratego\n{}{declared_type}\n```\n\n{doc}From {home}.", program.heading(declaration))
}
