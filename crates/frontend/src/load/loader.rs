//! The state of loading, and how a file becomes one of its modules.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, FileId, SourceMap, Span, decode_text, describe_io_error};
use stratego_bytecode::file;
use stratego_syntax::{Dialect, parse_module, tree};

use super::absent::AbsentImport;
use super::modules::{Library, Modules, SourceModule};
use super::rtree;
use super::source::Source;
use super::spoofax::{Generator, SpoofaxProject};
use crate::codes;
use crate::concrete::Grammars;
use crate::defines::Defines;
use crate::interface::{self, Forwarding, ModuleId, Unit};
use crate::library::{self, Fingerprint, StandardLibrary, StandardModules};
use crate::search::SearchPath;

/// Stands in until the imports have shown how much of the standard library is needed.
static NO_MODULES: LazyLock<StandardModules> = LazyLock::new(StandardModules::default);

pub(crate) struct Loader<'a, 'b> {
    pub(super) modules: Modules<'a>,
    pub(super) standard_library: &'a StandardLibrary,
    pub(super) search: &'b SearchPath<'a>,
    pub(super) diagnostics: &'b mut Vec<Diagnostic>,
    /// `None` for a file that could not be used, which has been reported.
    pub(super) by_path: FxHashMap<PathBuf, Option<ModuleId>>,
    by_fingerprint: FxHashMap<Fingerprint, ModuleId>,
    grammars: Grammars,
    /// For each source module.
    pub(super) forwardings: Vec<Vec<Forwarding>>,
    pub(super) project: Option<&'b SpoofaxProject>,
    pub(super) generator: Generator<'b>,
    pub(super) absent_imports: Vec<AbsentImport>,
}

impl<'a, 'b> Loader<'a, 'b> {
    pub fn new(
        standard: &'a StandardLibrary,
        search: &'b SearchPath<'a>,
        project: Option<&'b SpoofaxProject>,
        diagnostics: &'b mut Vec<Diagnostic>,
    ) -> Loader<'a, 'b> {
        let modules = Modules {
            source: Vec::new(),
            libraries: Vec::new(),
            standard: &NO_MODULES,
            order: Vec::new(),
            sources: SourceMap::new(),
            incomplete: false,
            imports_whole_library: false,
            import_targets: Vec::new(),
            imported_terms: FxHashMap::default(),
            lacking_library: FxHashSet::default(),
            context_files: FxHashSet::default(),
            is_spoofax_project: project.is_some(),
            project_defines: Defines::default(),
            imports: FxHashMap::default(),
            first_standard_file: FileId::default(),
        };
        Loader {
            modules,
            standard_library: standard,
            search,
            diagnostics,
            by_path: FxHashMap::default(),
            by_fingerprint: FxHashMap::default(),
            grammars: Grammars::default(),
            forwardings: Vec::new(),
            project,
            generator: Generator::new(project, search),
            absent_imports: Vec::new(),
        }
    }

    pub(super) fn add_main(&mut self, main: Source) -> Option<ModuleId> {
        let (main, path) = match main {
            Source::File(path) => {
                let read = self.search.read(&path);
                (self.add_file(&file_name(&path), &path, read, None), path)
            }
            Source::Text { path, text } => (Some(self.add_text(&file_name(&path), &path, &text)), path),
            Source::Parsed { module, mut sources } => {
                let file = if sources.files().len() == 0 { sources.add("input", "") } else { module.span.file };
                let name = file_name(Path::new(sources.file(file).name()));
                self.modules.sources = sources;
                return Some(self.add_tree(&name, None, file, module));
            }
        };
        self.by_path.insert(path.strip_prefix(".").unwrap_or(&path).into(), main);
        main
    }

    pub(super) fn add_file(
        &mut self,
        name: &str,
        path: &Path,
        read: io::Result<Vec<u8>>,
        at: Option<Span>,
    ) -> Option<ModuleId> {
        let cause = match &read {
            Ok(bytes) if file::has_magic(bytes) => "it is a compiled module, not source text".into(),
            Ok(bytes) if path.extension() == Some(rtree::EXTENSION.as_ref()) => match rtree::rtree_to_source(bytes) {
                Ok(text) => return Some(self.add_derived(name, format!("{}(source)", path.display()), &text)),
                Err(cause) => cause,
            },
            Ok(bytes) if u32::try_from(bytes.len() * 2).is_err() => "it is larger than 2 GiB".into(),
            Ok(bytes) => match decode_text(bytes) {
                Ok(text) => return Some(self.add_text(name, path, &text)),
                Err(error) => error.to_string(),
            },
            Err(error) => describe_io_error(error),
        };
        self.unreadable(path, &cause, at);
        None
    }

    fn add_text(&mut self, name: &str, path: &Path, text: &str) -> ModuleId {
        if let Some(&known) = self.by_fingerprint.get(&Fingerprint::of(text)) {
            return known;
        }
        let file = self.modules.sources.add(path.display().to_string(), text);
        let parsed = self.grammars.parse_module(path, file, self.search, &mut self.modules.sources);
        self.diagnostics.extend(parsed.diagnostics);
        self.modules.incomplete |= parsed.tree.is_none();
        let unread = || tree::Module { span: Span::new(file, 0..0), ..tree::Module::default() };
        self.add_tree(name, Some(path.into()), file, parsed.tree.unwrap_or_else(unread))
    }

    /// Adds a module whose text is in no file. `shown` is what messages call it.
    pub(super) fn add_derived(&mut self, name: &str, shown: String, text: &str) -> ModuleId {
        if let Some(&known) = self.by_fingerprint.get(&Fingerprint::of(text)) {
            return known;
        }
        let file = self.modules.sources.add(shown, text);
        let parsed = parse_module(file, text, Dialect::default());
        self.diagnostics.extend(parsed.diagnostics);
        self.add_tree(name, None, file, parsed.tree)
    }

    fn add_tree(&mut self, name: &str, path: Option<PathBuf>, file: FileId, tree: tree::Module) -> ModuleId {
        let module = ModuleId::source(self.modules.source.len());
        let fingerprint = Fingerprint::of(self.modules.sources.file(file).text());
        let (interface, forwardings) = interface::extract(&tree);
        self.forwardings.push(forwardings);
        self.by_fingerprint.insert(fingerprint, module);
        self.modules.source.push(SourceModule { name: name.into(), path, file, fingerprint, tree, interface });
        module
    }

    pub(super) fn add_library(
        &mut self,
        name: &str,
        path: &Path,
        read: io::Result<Vec<u8>>,
        at: Option<Span>,
    ) -> Option<ModuleId> {
        let bytes = read.map_err(|error| self.unreadable(path, &describe_io_error(&error), at)).ok()?;
        let refusal = |cause| {
            Diagnostic::error(&codes::BAD_LIBRARY, format!("cannot use the library `{}`: {cause}", path.display()))
                .help("compile it again with `stratego compile --library`, or put its source on the include path")
        };
        let compiled = library::decode(&bytes).map_err(|cause| self.fail(refusal(cause), at)).ok()?;
        let first_file = FileId(self.modules.sources.files().len() as u32);
        for module in &compiled.modules {
            self.modules.sources.add(format!("{}({})", path.display(), module.file), module.text.clone());
        }
        let unit = Unit::Library(self.modules.libraries.len());
        let main = ModuleId { unit, index: compiled.modules.len() - 1 };
        self.modules.libraries.push(Library { imported_as: name.into(), path: path.into(), compiled, first_file });
        Some(self.first_copy(main))
    }

    /// The module that counts in place of this one of a library.
    pub(super) fn first_copy(&mut self, module: ModuleId) -> ModuleId {
        let Some(compiled) = self.modules.compiled(module) else { return module };
        *self.by_fingerprint.entry(compiled.fingerprint).or_insert(module)
    }

    pub(super) fn unreadable(&mut self, path: &Path, cause: &str, span: Option<Span>) {
        self.fail(
            Diagnostic::error(&codes::UNREADABLE_FILE, format!("cannot read `{}`: {cause}", path.display())),
            span,
        );
    }

    pub(super) fn fail(&mut self, diagnostic: Diagnostic, span: Option<Span>) {
        self.modules.incomplete = true;
        self.diagnostics.push(at(diagnostic, span));
    }
}

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn at(diagnostic: Diagnostic, import: Option<Span>) -> Diagnostic {
    import.into_iter().fold(diagnostic, |diagnostic, span| diagnostic.label(span, "imported here"))
}
