//! Renaming a definition, a constructor, a dynamic rule or a variable.
//!
//! Stratego's scopes are too many to predict a capture. So the edits are tried out: each program that they touch is
//! analysed again with them, and every name in it must still mean the declaration that it meant before.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use lsp_types::{PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit};
use stratego_base::{FileId, SourceFile, Span};
use stratego_frontend::DeclarationKind;
use stratego_syntax::tree::{LeafKind, Module, QuotationPart, Term, TermKind, Text};
use stratego_syntax::visit::{self, Visitor};
use stratego_syntax::{Dialect, Fragment};

use super::lookup::{Symbol, sorts_of, symbol_at};
use super::program::{Program, is_library_copy};
use super::protocol::range_of;
use super::workspace::{Cursor, Workspace};

/// The places of the old name, by file. A file has the same text in every program.
type Places = BTreeMap<PathBuf, (SourceFile, BTreeSet<u32>)>;

struct Renaming<'a> {
    old: &'a str,
    new: &'a str,
    places: Places,
}

pub fn prepare(
    workspace: &mut Workspace,
    place: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, String> {
    let Some(cursor) = workspace.cursor(&place) else { return Ok(None) };
    let Some((span, symbol)) = symbol_at(&cursor) else { return Ok(None) };
    let name = name_within(&cursor.program, span, old_name(&cursor, &symbol)?)?;
    Ok(Some(PrepareRenameResponse::Range(range_of(cursor.program.sources.file(cursor.file), name))))
}

pub fn rename(workspace: &mut Workspace, parameters: RenameParams) -> Result<Option<WorkspaceEdit>, String> {
    let cursor = workspace.cursor(&parameters.text_document_position).ok_or("this is no Stratego module")?;
    let (_, symbol) = symbol_at(&cursor).ok_or("there is nothing to rename here")?;
    let old = old_name(&cursor, &symbol)?;
    let new = new_name(&parameters.new_name, old, Dialect::of_path(cursor.program.sources.file(cursor.file).name()))?;
    if new == old {
        return Ok(None);
    }
    let programs = symbol.programs(&cursor, workspace);
    let mut renaming = Renaming { old, new: &new, places: Places::new() };
    for program in &programs {
        renaming.add_places(program, &symbol.in_program(program))?;
    }
    let texts = renaming.new_texts();
    for program in &programs {
        let renamed = workspace.analyse(&program.root, &texts).ok_or("the program could not be analysed")?;
        renaming.compare(program, &renamed)?;
    }
    Ok(workspace.workspace_edit(renaming.edits()))
}

/// Refuses what is not the user's to rename.
fn old_name<'a>(cursor: &'a Cursor, symbol: &Symbol<'a>) -> Result<&'a str, String> {
    let program = &cursor.program;
    let all = match symbol {
        Symbol::Other(span) if span.start == span.end => return Err("a module is renamed by moving its file".into()),
        Symbol::Other(span) => return Ok(program.sources.text(*span).trim_start_matches(['\'', '~'])),
        Symbol::TopLevel(all) => all,
    };
    let name = &*all[0].declaration.name.text;
    if all.iter().any(|other| !other.merges_with(&all[0])) {
        return Err(format!("this `{name}` could mean several things: mend the errors in its definition first"));
    }
    match all.iter().find(|it| !it.is_in_source() || program.path(it.module.file).is_none()) {
        Some(other) if other.is_in_source() => {
            Err(format!("`{name}` comes from the generated `{}`", other.module.name))
        }
        Some(other) => Err(format!("`{name}` belongs to a library: it is defined in `{}`", other.module.name)),
        None => Ok(name),
    }
}

/// A list variable keeps its star.
fn new_name(written: &str, old: &str, dialect: Dialect) -> Result<String, String> {
    let name =
        format!("{}{}", written.trim(), if old.ends_with('*') && !written.trim().ends_with('*') { "*" } else { "" });
    match &Fragment::whole(FileId(0), &name, dialect).names()[..] {
        [only] if *only.text == name && only.is_list_variable() == old.ends_with('*') => Ok(name),
        _ => Err(format!("`{written}` cannot be the name of `{old}`: it is a keyword, or not spelt like such a name")),
    }
}

/// The part of an occurrence that spells the name: all of it, or the `R` of `bagof-R`, `'R` or `"R"`.
fn name_within(program: &Program, occurrence: Span, name: &str) -> Result<Span, String> {
    let written = program.sources.text(occurrence);
    let unquoted = written.strip_suffix('"').filter(|_| written.starts_with('"')).unwrap_or(written);
    let prefix = unquoted.strip_suffix(name).filter(|it| it.is_empty() || it.ends_with(['-', '\'', '"', '~']));
    let start = prefix.map(|prefix| occurrence.start + prefix.len() as u32).ok_or_else(|| {
        format!("`{name}` is used at {} without being written there, as in a quotation", describe(program, occurrence))
    })?;
    Ok(Span { start, end: start + name.len() as u32, ..occurrence })
}

impl Renaming<'_> {
    fn add_places(&mut self, program: &Program, symbol: &Symbol) -> Result<(), String> {
        self.refuse_clash(program, symbol)?;
        self.refuse_unresolved(program, symbol)?;
        let mut occurrences = symbol.uses(program);
        occurrences.extend(type_declarations(program, symbol));
        for occurrence in occurrences {
            let Some(path) = program.path(occurrence.file).filter(|path| !is_library_copy(path)) else {
                return Err(format!(
                    "`{}` is used at {}, which cannot be edited",
                    self.old,
                    describe(program, occurrence)
                ));
            };
            let text = || (SourceFile::new("", program.sources.file(occurrence.file).text()), BTreeSet::new());
            let start = name_within(program, occurrence, self.old)?.start;
            self.places.entry(path.into()).or_insert_with(text).1.insert(start);
        }
        Ok(())
    }

    /// Two definitions of one name would merge without an error.
    fn refuse_clash(&self, program: &Program, symbol: &Symbol) -> Result<(), String> {
        let Symbol::TopLevel(all) = symbol else { return Ok(()) };
        let is_strategy = |kind| kind == DeclarationKind::Definition;
        let clash = program.declarations().find(|other| {
            let (is_visible, other) = (other.is_in_source() || !other.declaration.internal, other.declaration);
            let is_alike = |own: &stratego_frontend::Declaration| {
                (is_strategy(own.kind), own.arities) == (is_strategy(other.kind), other.arities)
            };
            is_visible && *other.name.text == *self.new && all.iter().any(|own| is_alike(own.declaration))
        });
        clash.map_or(Ok(()), |other| {
            Err(format!("there already is a `{}`, in `{}`", program.heading(other.declaration), other.module.name))
        })
    }

    /// Near an error, or in a module that could not be read, the compiler has not seen every use.
    fn refuse_unresolved(&self, program: &Program, symbol: &Symbol) -> Result<(), String> {
        let occurrences = program.analysis.occurrences.iter().map(|occurrence| occurrence.span);
        let resolved: BTreeSet<Span> =
            occurrences.chain(program.declarations().map(|it| it.declaration.name.span)).collect();
        for (file, tree) in program.trees() {
            let starts: Vec<u32> = program.outline(file).iter().map(|it| it.span.start).collect();
            let definition_at = |span: Span| starts.iter().filter(|&&start| start <= span.start).max();
            let is_in_scope = |span: Span| match symbol {
                Symbol::TopLevel(_) => true,
                Symbol::Other(local) => local.file == file && definition_at(*local) == definition_at(span),
            };
            let sorts = sorts_of(tree);
            let typed =
                |span: &Span| tree.definition_types.iter().chain(&tree.overlay_types).any(|it| it.name.span == *span);
            let leaves = tree.leaves.all();
            let names = leaves.iter().filter(|leaf| leaf.kind == LeafKind::Name).map(|leaf| leaf.span);
            let unread = leaves.is_empty().then(|| program.names(file)).into_iter().flatten().map(|name| name.span);
            let mut namesakes = names.chain(unread).filter(|&span| program.sources.text(span) == self.old);
            let is_known = |span: &Span| resolved.contains(span) || typed(span) || sorts.contains(span);
            if let Some(span) = namesakes.find(|span| !is_known(span) && is_in_scope(*span)) {
                return Err(format!(
                    "the compiler cannot tell what `{}` means at {}",
                    self.old,
                    describe(program, span)
                ));
            }
        }
        Ok(())
    }

    fn new_texts(&self) -> BTreeMap<PathBuf, String> {
        let renamed = |(file, starts): &(SourceFile, BTreeSet<u32>)| {
            let mut text = file.text().to_string();
            for start in starts.iter().rev().map(|&start| start as usize) {
                text.replace_range(start..start + self.old.len(), self.new);
            }
            text
        };
        self.places.iter().map(|(path, places)| (path.clone(), renamed(places))).collect()
    }

    /// Refuses if the program after the renaming differs in more than the name.
    fn compare(&self, before: &Program, after: &Program) -> Result<(), String> {
        let refusal = |what: String| Err(format!("renaming `{}` to `{}` would {what}", self.old, self.new));
        let starts: BTreeMap<FileId, Vec<u32>> = (self.places.iter())
            .filter_map(|(path, (_, starts))| Some((before.file_at(path)?, starts.iter().copied().collect())))
            .collect();
        let moved = |span: Span| {
            let edits = starts.get(&span.file).map_or(0, |starts| starts.partition_point(|&start| start < span.start));
            (span.file, span.start as usize + edits * self.new.len() - edits * self.old.len())
        };
        let start = |span: Span| (span.file, span.start as usize);
        let mut meanings: BTreeSet<_> =
            after.analysis.occurrences.iter().map(|it| (start(it.span), start(it.declaration))).collect();
        let expected = before.analysis.occurrences.iter().map(|it| (it.span, (moved(it.span), moved(it.declaration))));
        let changed = expected.clone().find(|(_, meaning)| !meanings.contains(meaning)).map(|(span, _)| span);
        expected.for_each(|(_, meaning)| _ = meanings.remove(&meaning));

        let errors =
            |program: &Program| program.diagnostics.iter().filter(|it| it.is_error()).cloned().collect::<Vec<_>>();
        let known: BTreeSet<_> = errors(before).iter().map(|error| (error.code.id, error.span().map(moved))).collect();
        if let Some(span) = changed {
            refusal(format!("change what `{}` means at {}", before.sources.text(span), describe(before, span)))
        } else if let Some(error) = errors(after).iter().find(|it| !known.contains(&(it.code.id, it.span().map(start))))
        {
            refusal(format!("cause an error: {}", error.title))
        } else if let Some(&((file, start), _)) = meanings.first() {
            refusal(format!("give a meaning to the name at {}", describe(after, Span::new(file, start..start))))
        } else if before.trees().zip(after.trees()).any(|(old, new)| quoted_text(old.1) != quoted_text(new.1)) {
            refusal("move a string quotation to another column, and so change its text".into())
        } else {
            Ok(())
        }
    }

    fn edits(&self) -> impl Iterator<Item = (PathBuf, Vec<TextEdit>)> {
        self.places.iter().map(|(path, (file, starts))| {
            let span = |&start: &u32| Span { file: FileId(0), start, end: start + self.old.len() as u32 };
            (path.clone(), starts.iter().map(|it| TextEdit::new(range_of(file, span(it)), self.new.into())).collect())
        })
    }
}

/// The names in Stratego 2's `f :: a -> b`.
fn type_declarations(program: &Program, symbol: &Symbol) -> Vec<Span> {
    let Symbol::TopLevel(all) = symbol else { return Vec::new() };
    let Some(own) = all.first().map(|first| first.declaration) else { return Vec::new() };
    let declarations = program.trees().flat_map(|(_, tree)| match own.kind {
        DeclarationKind::Definition => &tree.definition_types[..],
        DeclarationKind::Overlay => &tree.overlay_types,
        DeclarationKind::Constructor => &[],
    });
    let fitting = declarations.filter(|it| {
        it.name.text == own.name.text && (it.strategies.len() as u32, it.terms.len() as u32) == own.arities
    });
    fitting.map(|declaration| declaration.name.span).collect()
}

/// The text of all string quotations, and the indentation of their escapes.
fn quoted_text(module: &Module) -> Vec<&Text> {
    struct Texts<'t>(Vec<&'t Text>);
    impl<'t> Visitor<'t> for Texts<'t> {
        fn term(&mut self, node: &'t Term) {
            if let TermKind::Quotation(parts) = &node.kind {
                let texts = parts
                    .iter()
                    .map(|(QuotationPart::Text(text) | QuotationPart::Escape { indentation: text, .. })| text);
                self.0.extend(texts);
            }
            visit::term(self, node);
        }
    }
    let mut texts = Texts(Vec::new());
    module.overlays.iter().for_each(|overlay| texts.term(&overlay.body));
    module.definitions.iter().for_each(|definition| texts.definition(definition));
    texts.0
}

/// As `main.str:3:7`.
fn describe(program: &Program, span: Span) -> String {
    let (name, place) = (program.sources.file(span.file).name(), program.sources.line_column(span));
    format!("{}:{}:{}", name.rsplit(['/', '\\']).next().unwrap_or(name), place.line, place.column)
}
