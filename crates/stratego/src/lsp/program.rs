//! One root with all that it imports, as the front end understood it.

use std::collections::BTreeMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use stratego_base::{Diagnostic, FileId, SourceMap, Span};
use stratego_frontend::{AnalysedModule, Analysis, Declaration, DeclarationKind, Occurrence, Origin, Outcome};
use stratego_syntax::tree::{Module, Name};
use stratego_syntax::{Dialect, Fragment};

use super::protocol::normalised;

pub struct Program {
    pub root: PathBuf,
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    pub analysis: Analysis,
    /// For the module of a library, where its text is put when someone wants to read it.
    paths: BTreeMap<FileId, PathBuf>,
}

/// A top-level declaration or the definition of a dynamic rule, and the module that has it.
#[derive(Clone, Copy)]
pub struct Declared<'a> {
    pub module: &'a AnalysedModule,
    pub declaration: &'a Declaration,
}

impl Program {
    pub fn new(root: PathBuf, outcome: Outcome<Analysis>) -> Program {
        let Outcome { product, diagnostics, sources, .. } = outcome;
        let analysis = product.unwrap_or_default();
        let path = |module: &AnalysedModule| match &module.origin {
            Origin::Source { path, .. } => path.as_deref().map(normalised),
            Origin::Library { .. } | Origin::Standard { .. } => copy_path(module, &sources),
        };
        let paths = analysis.modules.iter().filter_map(|module| Some((module.file, path(module)?))).collect();
        Program { root, sources, diagnostics, analysis, paths }
    }

    /// For a grammar or a project file, of which only the diagnostics are known.
    pub fn without_modules(root: PathBuf, sources: SourceMap, diagnostics: Vec<Diagnostic>) -> Program {
        let paths = sources.files().map(|(id, file)| (id, normalised(Path::new(file.name()))));
        let paths = paths.filter(|(_, path)| path.is_absolute()).collect();
        Program { root, sources, diagnostics, analysis: Analysis::default(), paths }
    }

    pub fn file_at(&self, path: &Path) -> Option<FileId> {
        self.paths.iter().find(|(_, known)| *known == path).map(|(file, _)| *file)
    }

    /// Files that are not modules, such as grammars, are named by their paths.
    pub fn path(&self, file: FileId) -> Option<&Path> {
        let named =
            || Some(Path::new(self.sources.file(file).name())).filter(|path| path.is_absolute() && path.is_file());
        self.paths.get(&file).map(PathBuf::as_path).or_else(named)
    }

    /// A path that an editor can open. The text of a library's module is written there if need be.
    pub fn readable_path(&self, file: FileId) -> Option<&Path> {
        let path = self.path(file)?;
        if is_library_copy(path) && !path.exists() {
            write_copy(path, self.sources.file(file).text())?;
        }
        Some(path)
    }

    pub fn declarations(&self) -> impl Iterator<Item = Declared<'_>> {
        let modules = self.analysis.modules.iter();
        modules.flat_map(|module| {
            module
                .declarations
                .iter()
                .chain(&module.dynamic_rules)
                .map(move |declaration| Declared { module, declaration })
        })
    }

    /// What a module declares at its top level.
    pub fn outline(&self, file: FileId) -> &[Declaration] {
        self.analysis.modules.iter().find(|module| module.file == file).map_or(&[], |module| &module.declarations)
    }

    /// The modules that were compiled from source, with their trees.
    pub fn trees(&self) -> impl Iterator<Item = (FileId, &Module)> {
        self.analysis.modules.iter().filter_map(|module| match &module.origin {
            Origin::Source { tree, .. } => Some((module.file, &**tree)),
            Origin::Library { .. } | Origin::Standard { .. } => None,
        })
    }

    /// The declaration whose name is at `name`.
    pub fn declared_at(&self, name: Span) -> Option<Declared<'_>> {
        self.declarations().find(|declared| declared.declaration.name.span == name)
    }

    /// At the boundary between two names, the second.
    pub fn occurrence_at(&self, file: FileId, offset: u32) -> Option<Occurrence> {
        let here = self.analysis.occurrences.iter().filter(|it| it.span.file == file && it.span.touches(offset));
        here.max_by_key(|it| it.span.start).copied()
    }

    /// The names written in a file, even in text that makes no sense.
    pub fn names(&self, file: FileId) -> Vec<Name> {
        let source = self.sources.file(file);
        Fragment::whole(file, source.text(), Dialect::of_path(source.name())).names()
    }

    /// `f(s | t)`, or the whole declaration of a constructor or overlay, on one line.
    pub fn heading(&self, declaration: &Declaration) -> String {
        const LONGEST: usize = 200;
        let text = self.sources.text(Span { start: declaration.name.span.start, ..declaration.span });
        let text = &text[..text.floor_char_boundary(LONGEST)];
        let mut depth = 0;
        let starts_body = |character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            depth == 0 && matches!(character, '=' | ':' | '.' | '+') && declaration.kind == DeclarationKind::Definition
        };
        let heading = text.split(starts_body).next().unwrap_or(text).split_whitespace().collect::<Vec<_>>().join(" ");
        if heading.is_empty() { declaration.name.text.to_string() } else { heading }
    }
}

impl Declared<'_> {
    pub fn is_in_source(&self) -> bool {
        matches!(self.module.origin, Origin::Source { .. })
    }

    /// Whether the two are parts of one thing, as rules of one name are. They may be in different programs.
    pub fn merges_with(&self, other: &Declared) -> bool {
        let (this, that) = (self.declaration, other.declaration);
        (this.kind, &this.name.text, this.arities) == (that.kind, &that.name.text, that.arities)
            && self.is_in_source() == other.is_in_source()
    }
}

pub fn is_library_copy(path: &Path) -> bool {
    copies_folder().is_some_and(|folder| path.starts_with(folder))
}

fn copies_folder() -> Option<PathBuf> {
    Some(normalised(&crate::cache::folder()?.join("sources")))
}

/// The folder is named after the text, so a copy is never out of date.
fn copy_path(module: &AnalysedModule, sources: &SourceMap) -> Option<PathBuf> {
    let file = sources.file(module.file);
    let mut hasher = DefaultHasher::new();
    file.text().hash(&mut hasher);
    let mut path = copies_folder().filter(|_| !file.text().is_empty())?.join(format!("{:016x}", hasher.finish()));
    path.extend(Path::new(&module.name).components().filter(|part| matches!(part, Component::Normal(_))));
    let extension = Path::new(file.name().trim_end_matches(')')).extension()?;
    Some(path.with_added_extension(extension))
}

fn write_copy(path: &Path, text: &str) -> Option<()> {
    fs::create_dir_all(path.parent()?).ok()?;
    let mut copy = tempfile::NamedTempFile::new_in(path.parent()?).ok()?;
    copy.write_all(text.as_bytes()).ok()?;
    let mut permissions = copy.as_file().metadata().ok()?.permissions();
    permissions.set_readonly(true);
    copy.persist(path).ok()?.set_permissions(permissions).ok()
}
