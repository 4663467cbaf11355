//! The editor's texts, and the programs that they are part of.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{
    DidChangeTextDocumentParams, DocumentChanges, Location, OneOf, OptionalVersionedTextDocumentIdentifier,
    TextDocumentEdit, TextDocumentItem, TextDocumentPositionParams, TextEdit, Uri, WorkspaceEdit,
    WorkspaceFoldersChangeEvent,
};
use stratego_base::{FileId, SourceFile, Span};
use stratego_driver::pipeline::{Options, with_compiler};
use stratego_frontend::Source;
use stratego_syntax::Dialect;
use stratego_syntax::tree::Module;

use super::client::Client;
use super::disk::{EditorFiles, Stamps};
use super::imports::{ImportGraph, folder_of};
use super::program::{Program, is_library_copy};
use super::protocol::{normalised, offset_of, path_of, range_of, uri_of};
use crate::formatter::grammar_path;
use crate::grammar_check::{grammar_diagnostics, is_grammar};
use crate::project::{MANIFEST, Problems, Project};

pub struct Workspace {
    pub client: Client,
    /// Those of the command line and the editor. A module's project adds to them.
    options: Options,
    documents: BTreeMap<PathBuf, Document>,
    imports: ImportGraph,
    /// By root. Any change empties it.
    programs: BTreeMap<PathBuf, Rc<Program>>,
    stamps: Stamps,
    must_scan: bool,
    is_outdated: bool,
}

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

/// A place in a module of a program.
pub struct Cursor {
    pub program: Rc<Program>,
    pub file: FileId,
    pub offset: u32,
}

impl Workspace {
    /// Relative include folders are taken from the first of the client's folders.
    pub fn new(client: Client, mut options: Options) -> Workspace {
        let home = client.folders.first().cloned().or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let include = options.include.iter().chain(&client.include);
        options.include = include.map(|folder| normalised(&home.join(folder))).collect();
        let (documents, imports, programs, stamps) = Default::default();
        Workspace { client, options, documents, imports, programs, stamps, must_scan: true, is_outdated: false }
    }

    pub fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) {
        self.documents.insert(path_of(&uri), Document { uri, version, text });
        self.reload();
    }

    pub fn edit(&mut self, edit: DidChangeTextDocumentParams) {
        let Some(document) = self.documents.get_mut(&path_of(&edit.text_document.uri)) else { return };
        document.version = edit.text_document.version;
        for change in edit.content_changes {
            let replaced = change.range.map_or(0..document.text.len(), |range| {
                let file = SourceFile::new("", document.text.as_str());
                let start = offset_of(&file, range.start);
                start..offset_of(&file, range.end).max(start)
            });
            document.text.replace_range(replaced, &change.text);
        }
        self.is_outdated = true;
    }

    pub fn close(&mut self, uri: &Uri) {
        self.documents.remove(&path_of(uri));
        self.reload();
    }

    pub fn change_folders(&mut self, change: WorkspaceFoldersChangeEvent) {
        let folders = &mut self.client.folders;
        folders.retain(|folder| change.removed.iter().all(|removed| path_of(&removed.uri) != *folder));
        folders.extend(change.added.iter().map(|added| path_of(&added.uri)));
        self.reload();
    }

    pub fn reload(&mut self) {
        (self.must_scan, self.is_outdated) = (true, true);
    }

    /// Reloads if a file that was analysed has changed, and says whether one has. Not every editor would tell us.
    pub fn notice_changes_on_disk(&mut self) -> bool {
        let has_changed = self.stamps.any_has_changed();
        if has_changed {
            self.stamps = Stamps::default();
            self.reload();
        }
        has_changed
    }

    pub fn documents(&self) -> &BTreeMap<PathBuf, Document> {
        &self.documents
    }

    pub fn cursor(&mut self, place: &TextDocumentPositionParams) -> Option<Cursor> {
        let (program, file) = self.module(&path_of(&place.text_document.uri))?;
        let offset = offset_of(program.sources.file(file), place.position) as u32;
        Some(Cursor { program, file, offset })
    }

    /// A program that has this Stratego module, and which file it is there.
    pub fn module(&mut self, path: &Path) -> Option<(Rc<Program>, FileId)> {
        if is_grammar(path) { None } else { self.program_of(path) }
    }

    /// As [`Workspace::module`], for a module of a grammar too.
    pub fn program_of(&mut self, path: &Path) -> Option<(Rc<Program>, FileId)> {
        self.refresh();
        let project = self.project(path, &mut Problems::default());
        let mut roots: Vec<PathBuf> = Vec::new();
        if is_grammar(path) {
            roots.extend(project.syntax_for(None).map(|syntax| normalised(&syntax.grammar)));
        } else if is_library_copy(path) {
            roots.extend(self.programs.keys().cloned());
        } else {
            roots.extend(project.main_module().map(normalised));
            roots.extend(self.imports.roots([path], &self.options_for(path).include));
        }
        roots.iter().map(PathBuf::as_path).chain([path]).find_map(|root| {
            let program = self.program(root)?;
            program.file_at(path).map(|file| (program, file))
        })
    }

    /// Every program that has one of these modules, or with `None`, every program.
    pub fn programs(&mut self, paths: Option<BTreeSet<&Path>>) -> Vec<Rc<Program>> {
        // A module that is new on disk is among the inputs of no program so far.
        self.must_scan = true;
        self.refresh();
        let modules = paths.unwrap_or_else(|| self.imports.paths().collect());
        let folders: BTreeMap<_, _> = modules.iter().map(|module| (module.parent(), *module)).collect();
        let include: BTreeSet<_> = folders.into_values().flat_map(|module| self.options_for(module).include).collect();
        let roots = self.imports.roots(modules, &Vec::from_iter(include));
        roots.iter().filter_map(|root| self.program(root)).collect()
    }

    /// The text and tree of a module, without the cost of analysing its program.
    pub fn syntax(&self, uri: &Uri) -> Option<(SourceFile, Module)> {
        let path = path_of(uri);
        let text = self.documents.get(&path).filter(|_| !is_grammar(&path))?.text.as_str();
        let parse = if path.with_extension("meta").exists() {
            stratego_format::parse_without_grammar
        } else {
            stratego_syntax::parse_module
        };
        Some((SourceFile::new("", text), parse(FileId(0), text, Dialect::of_path(&path)).tree))
    }

    /// What is wrong with the files that describe the project of `path`.
    pub fn project_problems(&self, path: &Path) -> Option<Rc<Program>> {
        let mut problems = Problems::default();
        let root = self.project(path, &mut problems).root?;
        Some(Rc::new(Program::without_modules(root, problems.sources, problems.diagnostics)))
    }

    /// Where the grammar of a module's embedding, or the imports of a grammar, are looked for.
    pub fn grammar_path(&self, path: &Path) -> Vec<PathBuf> {
        grammar_path(&self.options.include, &self.project(path, &mut Problems::default()))
    }

    fn options_for(&self, path: &Path) -> Options {
        let mut options = self.options.clone();
        self.project(path, &mut Problems::default()).configure(&mut options);
        options.include = options.include.iter().map(|folder| normalised(folder)).collect();
        options
    }

    /// What the module at `path` can write after `imports`, apart from libraries.
    pub fn module_names(&self, path: &Path) -> Vec<String> {
        let folders: Vec<_> = [self.imports.base_of(path)].into_iter().chain(self.options_for(path).include).collect();
        let name = |other: &Path| {
            let relative = folders.iter().find_map(|folder| other.strip_prefix(folder).ok())?;
            Some(relative.with_extension("").to_str()?.replace(std::path::MAIN_SEPARATOR, "/"))
        };
        self.imports.paths().filter(|other| *other != path).filter_map(name).collect()
    }

    pub fn location(&self, program: &Program, span: Span) -> Option<Location> {
        let uri = self.uri(program.readable_path(span.file)?)?;
        Some(Location { uri, range: range_of(program.sources.file(span.file), span) })
    }

    /// For an open document, the editor's own spelling.
    pub fn uri(&self, path: &Path) -> Option<Uri> {
        self.documents.get(path).map(|document| document.uri.clone()).or_else(|| uri_of(path))
    }

    /// With the versions of the documents if the editor takes them, so that it can refuse an edit that comes too late.
    pub fn workspace_edit(&self, edits: impl IntoIterator<Item = (PathBuf, Vec<TextEdit>)>) -> Option<WorkspaceEdit> {
        let for_document = |(path, edits): (PathBuf, Vec<TextEdit>)| {
            let version = self.documents.get(&path).map(|document| document.version);
            Some((OptionalVersionedTextDocumentIdentifier { uri: self.uri(&path)?, version }, edits))
        };
        let documents = edits.into_iter().map(for_document).collect::<Option<Vec<_>>>()?.into_iter();
        if !self.client.has_versioned_edits {
            return Some(WorkspaceEdit::new(documents.map(|(document, edits)| (document.uri, edits)).collect()));
        }
        let edits = documents.map(|(text_document, edits)| TextDocumentEdit {
            text_document,
            edits: edits.into_iter().map(OneOf::Left).collect(),
        });
        Some(WorkspaceEdit { document_changes: Some(DocumentChanges::Edits(edits.collect())), ..Default::default() })
    }

    /// Analyses the program of `root`, with `replaced` in place of the texts of some files.
    pub fn analyse(&self, root: &Path, replaced: &BTreeMap<PathBuf, String>) -> Option<Program> {
        let mut options = self.options_for(root);
        let texts = self.documents.iter().map(|(path, document)| (path, &document.text)).chain(replaced);
        let texts = texts.map(|(path, text)| (path.clone(), text.clone().into_bytes()));
        let files = EditorFiles::new(texts.collect(), &self.stamps);
        if is_grammar(root) {
            let (mut diagnostics, sources) = grammar_diagnostics(root, self.grammar_path(root), &files);
            diagnostics.retain(|diagnostic| options.warnings.shows(diagnostic));
            return Some(Program::without_modules(root.into(), sources, diagnostics));
        }
        // A Spoofax project says where its modules are, and in which order.
        if options.spoofax.is_none() {
            options.include.insert(0, self.imports.base_of(root));
        }
        // Every program has the standard library in it, so an empty one will do to find our way in that.
        let source = match is_library_copy(root) {
            true => Source::Text { path: "empty.str".into(), text: "module empty".into() },
            false => Source::File(root.into()),
        };
        let outcome = with_compiler(&options, &files, |compiler| compiler.analyse(source)).ok()?;
        Some(Program::new(root.into(), outcome))
    }

    /// A document that is no file is in no project.
    fn project(&self, path: &Path, problems: &mut Problems) -> Project {
        let project = if path.is_absolute() { Project::find(path, problems) } else { Project::default() };
        project.root.iter().for_each(|root| self.stamps.record(&root.join(MANIFEST)));
        project
    }

    fn refresh(&mut self) {
        let is_module = |path: &Path| !is_library_copy(path) && !is_grammar(path);
        if self.must_scan {
            let open = self.documents.keys().filter(|path| path.is_absolute() && is_module(path));
            let projects = open.clone().filter_map(|path| self.project(path, &mut Problems::default()).root);
            let trees: BTreeSet<_> =
                projects.chain([&self.client.folders[..], &self.options.include].concat()).collect();
            self.imports.scan(&Vec::from_iter(trees), open.map(|path| folder_of(path)));
        }
        if self.must_scan || self.is_outdated {
            for (path, document) in self.documents.iter().filter(|(path, _)| is_module(path)) {
                self.imports.set_text(path, &document.text);
            }
        }
        if self.is_outdated {
            self.programs.clear();
        }
        (self.must_scan, self.is_outdated) = (false, false);
    }

    fn program(&mut self, root: &Path) -> Option<Rc<Program>> {
        if !self.programs.contains_key(root) {
            let program = self.analyse(root, &BTreeMap::new())?;
            self.programs.insert(root.into(), Rc::new(program));
        }
        self.programs.get(root).cloned()
    }
}
