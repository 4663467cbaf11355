//! The editor's texts, and the programs that they are part of.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{DidChangeTextDocumentParams, Location, TextDocumentItem, TextDocumentPositionParams, Uri};
use stratego_base::{Disk, FileId, Files, InMemory, SourceFile, Span};
use stratego_driver::pipeline::{Options, with_compiler};
use stratego_frontend::Source;

use super::imports::{ImportGraph, folder_of};
use super::program::{Program, is_library_copy};
use super::protocol::{normalised, offset_of, path_of, range_of, uri_of};

pub struct Workspace {
    folders: Vec<PathBuf>,
    options: Options,
    documents: BTreeMap<PathBuf, Document>,
    imports: ImportGraph,
    /// By root. Any change empties it.
    programs: BTreeMap<PathBuf, Rc<Program>>,
    has_changed_on_disk: bool,
    has_been_edited: bool,
}

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    text: String,
}

/// A place in a module of a program.
pub struct Cursor {
    pub program: Rc<Program>,
    pub file: FileId,
    pub offset: u32,
}

impl Workspace {
    /// Relative include folders are taken from the first of `folders`.
    pub fn new(mut folders: Vec<PathBuf>, mut options: Options) -> Workspace {
        let home = folders.first().cloned().or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        options.include = options.include.iter().map(|folder| normalised(&home.join(folder))).collect();
        folders.dedup();
        Workspace {
            folders,
            options,
            documents: BTreeMap::new(),
            imports: ImportGraph::default(),
            programs: BTreeMap::new(),
            has_changed_on_disk: true,
            has_been_edited: false,
        }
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
        self.has_been_edited = true;
    }

    pub fn close(&mut self, uri: &Uri) {
        self.documents.remove(&path_of(uri));
        self.reload();
    }

    pub fn reload(&mut self) {
        self.has_changed_on_disk = true;
    }

    pub fn documents(&self) -> &BTreeMap<PathBuf, Document> {
        &self.documents
    }

    pub fn cursor(&mut self, place: &TextDocumentPositionParams) -> Option<Cursor> {
        let (program, file) = self.module(&path_of(&place.text_document.uri))?;
        let offset = offset_of(program.sources.file(file), place.position) as u32;
        Some(Cursor { program, file, offset })
    }

    /// A program that has this module, and which file it is there.
    pub fn module(&mut self, path: &Path) -> Option<(Rc<Program>, FileId)> {
        self.refresh();
        let known = self.programs.values().filter(|_| is_library_copy(path)).map(|program| program.root.clone());
        let roots: Vec<_> =
            known.chain(self.imports.roots([path], &self.options.include)).chain([path.into()]).collect();
        roots.iter().find_map(|root| {
            let program = self.program(root)?;
            program.file_at(path).map(|file| (program, file))
        })
    }

    /// Every program that has this module, or with `None`, every program.
    pub fn programs(&mut self, path: Option<&Path>) -> Vec<Rc<Program>> {
        self.refresh();
        let modules: Vec<&Path> = path.map_or_else(|| self.imports.paths().collect(), |path| vec![path]);
        self.imports.roots(modules, &self.options.include).iter().filter_map(|root| self.program(root)).collect()
    }

    /// What the module at `path` can write after `imports`, apart from libraries.
    pub fn module_names(&self, path: &Path) -> Vec<String> {
        let folders: Vec<_> =
            [self.imports.base_of(path)].into_iter().chain(self.options.include.iter().cloned()).collect();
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

    fn refresh(&mut self) {
        if self.has_changed_on_disk {
            let open = self.documents.keys().filter(|path| path.is_absolute() && !is_library_copy(path));
            let folders = open.map(|path| folder_of(path));
            self.imports.scan(&[&self.folders[..], &self.options.include].concat(), folders);
        }
        if self.has_changed_on_disk || self.has_been_edited {
            self.programs.clear();
            for (path, document) in self.documents.iter().filter(|(path, _)| !is_library_copy(path)) {
                self.imports.set_text(path, &document.text);
            }
        }
        (self.has_changed_on_disk, self.has_been_edited) = (false, false);
    }

    fn program(&mut self, root: &Path) -> Option<Rc<Program>> {
        if let Some(program) = self.programs.get(root) {
            return Some(program.clone());
        }
        let mut options = self.options.clone();
        options.include.insert(0, self.imports.base_of(root));
        let texts = self.documents.iter().map(|(path, document)| (path.clone(), document.text.clone().into_bytes()));
        let files = Normalising(InMemory { files: texts.collect(), beneath: Some(&Disk) });
        // Every program has the standard library in it, so an empty one will do to find our way in that.
        let source = match is_library_copy(root) {
            true => Source::Text { path: "empty.str".into(), text: "module empty".into() },
            false => Source::File(root.into()),
        };
        let outcome = with_compiler(&options, &files, |compiler| compiler.analyse(source)).ok()?;
        let program = Rc::new(Program::new(root.into(), outcome));
        self.programs.insert(root.into(), program.clone());
        Some(program)
    }
}

/// Lets `imports ../a` find the editor's text of `a`.
struct Normalising<'a>(InMemory<'a>);

impl Files for Normalising<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.read(&normalised(path))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        self.0.list(&normalised(folder))
    }
}
