//! Following imports.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, FileId, SourceMap, Span, decode_text, describe_io_error, suggest};
use stratego_bytecode::file::{self, FileError, Kind};
use stratego_syntax::{Dialect, parse_module, tree};

use super::absent::{self, AbsentImport};
use super::generated::{generated_module, generation_help};
use super::library_names::{LinkArgument, library_file_names, library_help};
use super::modules::{GENERATED_FOLDER, Imported, Library, Modules, SourceModule};
use super::spoofax::{Generator, SpoofaxProject};
use super::{higher_order, imported_term, rtree};
use crate::codes;
use crate::concrete::Grammars;
use crate::defines::Defines;
use crate::interface::{self, Forwarding, ModuleId, Unit};
use crate::library::{self, Fingerprint, LibraryImport, Part, StandardLibrary, StandardModules};
use crate::search::SearchPath;

/// Stands in until the imports have shown how much of the standard library is needed.
static NO_MODULES: LazyLock<StandardModules> = LazyLock::new(StandardModules::default);

const SOURCE_EXTENSIONS: [&str; 3] = ["str", "str2", "r"];

/// A main module.
#[expect(clippy::large_enum_variant, reason = "a compilation has one")]
#[derive(Clone)]
pub enum Source {
    File(PathBuf),
    /// The path need not exist. It gives the name in messages, the dialect, and the first folder to search.
    Text {
        path: PathBuf,
        text: String,
    },
    /// A tree whose spans point into `sources`. Its imports are looked for in the include path alone.
    Parsed {
        module: tree::Module,
        sources: SourceMap,
    },
}

impl Source {
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Source::File(path) | Source::Text { path, .. } => Some(path),
            Source::Parsed { .. } => None,
        }
    }
}

pub(crate) struct Loader<'a, 'b> {
    modules: Modules<'a>,
    standard_library: &'a StandardLibrary,
    search: &'b SearchPath<'a>,
    diagnostics: &'b mut Vec<Diagnostic>,
    /// `None` for a file that could not be used, which has been reported.
    by_path: FxHashMap<PathBuf, Option<ModuleId>>,
    by_fingerprint: FxHashMap<Fingerprint, ModuleId>,
    grammars: Grammars,
    /// For each source module.
    forwardings: Vec<Vec<Forwarding>>,
    project: Option<&'b SpoofaxProject>,
    generator: Generator<'b>,
    absent_imports: Vec<AbsentImport>,
}

/// An import to resolve.
#[derive(Clone, Copy)]
struct Wanted<'w> {
    name: &'w str,
    /// `None` for an import that stands in no source.
    span: Option<Span>,
    dialect: Dialect,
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

    /// Gives no source modules if the main module cannot be read. The module `context` and its imports become part of
    /// the program, as if it imported the main one.
    pub fn load_program(
        mut self,
        main: Source,
        libraries: &[String],
        context: Option<&Path>,
        with_whole_library: bool,
    ) -> Modules<'a> {
        let (main, mut seen) = (self.add_main(main), FxHashSet::default());
        self.follow_imports(main, libraries, &mut seen);
        self.diagnostics.extend(absent::warning(&self.absent_imports));
        if let Some(path) = context.filter(|_| main.is_some()) {
            let (own, reported, incomplete) =
                (self.modules.source.len(), self.diagnostics.len(), self.modules.incomplete);
            let context = self.add_file(&file_name(path), path, self.search.read(path), None);
            self.follow_imports(context, &[], &mut seen);
            self.diagnostics.truncate(reported);
            self.modules.incomplete = incomplete;
            self.modules.context_files.extend(self.modules.source[own..].iter().map(|module| module.file));
        }
        self.modules.lacking_library = absent::importers(&self.absent_imports, &self.modules);
        if self.modules.imports.values().flatten().any(|import| matches!(import, Imported::Standard(Part::Spoofax))) {
            self.modules.project_defines = self.generator.defines(&mut self.modules.sources);
        }
        self.modules.order.reverse();
        let is_beyond_core = |import: &Imported| matches!(import, Imported::Standard(part) if *part != Part::Core);
        let is_whole = with_whole_library || self.modules.imports.values().flatten().any(is_beyond_core);
        self.modules.standard = if is_whole { self.standard_library.whole() } else { self.standard_library.core() };
        let files = self.modules.standard.compiled.modules.iter();
        self.modules.first_standard_file = FileId(self.modules.sources.files().len() as u32);
        files.for_each(|module| _ = self.modules.sources.add(format!("stdlib/{}", module.file), module.text.clone()));
        self.finish()
    }

    fn follow_imports(&mut self, start: Option<ModuleId>, libraries: &[String], seen: &mut FxHashSet<ModuleId>) {
        let mut waiting = Vec::from_iter(start.filter(|&start| seen.insert(start)));
        while let Some(module) = waiting.pop() {
            let mut imports = self.imports_of(module);
            if module == ModuleId::MAIN {
                imports.extend(libraries.iter().filter_map(|library| self.linked_library(library)));
            }
            let unseen = imports.iter().filter_map(|import| match *import {
                Imported::Module(module) if seen.insert(module) => Some(module),
                _ => None,
            });
            waiting.extend(unseen.collect::<Vec<_>>().into_iter().rev());
            self.modules.imports.insert(module, imports);
            self.modules.order.push(module);
        }
    }

    /// The text of a module that is derived from a grammar. `None` if the name leads to no grammar, or to a faulty one.
    pub fn generate_only(mut self, name: &str) -> (Option<String>, SourceMap) {
        let text = self.generated_text(name).unwrap_or_else(|| Err(self.missing_module(name, None)));
        (text.map_err(|error| self.fail(error, None)).ok(), self.modules.sources)
    }

    /// Takes every module below a folder, in the order of their paths, and ignores their imports.
    pub fn load_folder(mut self, root: &Path) -> Modules<'a> {
        let mut waiting = vec![String::new()];
        while let Some(name) = waiting.pop() {
            let path = root.join(&name);
            if name.ends_with(".str") {
                let read = self.search.read(&path);
                let module = self.add_file(&name, &path, read, None);
                self.modules.order.extend(module);
                continue;
            }
            match self.search.list(&path) {
                Some(Ok(inside)) => {
                    let prefix = if name.is_empty() { name } else { name + "/" };
                    waiting.extend(inside.iter().rev().map(|inner| format!("{prefix}{inner}")));
                }
                Some(Err(error)) => self.unreadable(&path, &describe_io_error(&error), None),
                None if name.is_empty() => self.unreadable(root, "there is no such folder", None),
                None => {}
            }
        }
        self.finish()
    }

    fn finish(mut self) -> Modules<'a> {
        higher_order::propagate(&mut self.modules, &self.forwardings);
        imported_term::read_all(&mut self.modules, self.search, self.diagnostics);
        self.modules
    }

    fn add_main(&mut self, main: Source) -> Option<ModuleId> {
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

    fn add_file(&mut self, name: &str, path: &Path, read: io::Result<Vec<u8>>, at: Option<Span>) -> Option<ModuleId> {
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
    fn add_derived(&mut self, name: &str, shown: String, text: &str) -> ModuleId {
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

    fn add_library(&mut self, wanted: Wanted, path: &Path, read: io::Result<Vec<u8>>) -> Option<ModuleId> {
        let bytes = read.map_err(|error| self.unreadable(path, &describe_io_error(&error), wanted.span)).ok()?;
        let refusal = |cause| {
            Diagnostic::error(&codes::BAD_LIBRARY, format!("cannot use the library `{}`: {cause}", path.display()))
                .help("compile it again with `stratego compile --library`, or put its source on the include path")
        };
        let compiled = library::decode(&bytes).map_err(|cause| self.fail(refusal(cause), wanted.span)).ok()?;
        let first_file = FileId(self.modules.sources.files().len() as u32);
        for module in &compiled.modules {
            self.modules.sources.add(format!("{}({})", path.display(), module.file), module.text.clone());
        }
        let unit = Unit::Library(self.modules.libraries.len());
        let main = ModuleId { unit, index: compiled.modules.len() - 1 };
        self.modules.libraries.push(Library {
            imported_as: wanted.name.into(),
            path: path.into(),
            compiled,
            first_file,
        });
        Some(self.first_copy(main))
    }

    /// The module that counts in place of this one of a library.
    fn first_copy(&mut self, module: ModuleId) -> ModuleId {
        let Some(compiled) = self.modules.compiled(module) else { return module };
        *self.by_fingerprint.entry(compiled.fingerprint).or_insert(module)
    }

    fn imports_of(&mut self, module: ModuleId) -> Vec<Imported> {
        let dialect = self.modules.dialect(module);
        let mut imports = Vec::new();
        if let Unit::Library(library) = module.unit {
            for import in self.modules.libraries[library].compiled.modules[module.index].imports.clone() {
                imports.extend(match &import {
                    LibraryImport::Own(index) => {
                        Some(Imported::Module(self.first_copy(ModuleId { index: *index as usize, ..module })))
                    }
                    LibraryImport::Standard(name) => Part::imported_as(name).map(Imported::Standard),
                    LibraryImport::Library(name) => self.needed_library(Wanted { name, span: None, dialect }, library),
                });
            }
            return imports;
        }
        for tree::Import { path, wildcard } in self.modules.source[module.index].tree.imports.clone() {
            let wanted = Wanted { name: &path.text, span: Some(path.span), dialect };
            if wildcard {
                imports.extend(self.wildcard(wanted));
            } else if let Some(import) = self.import(wanted) {
                match import {
                    Imported::Module(imported) => {
                        self.modules.import_targets.push((path.span, self.modules.file(imported)))
                    }
                    Imported::Standard(_) => {
                        self.modules.imports_whole_library |= Part::imported_as(&path.text).is_some()
                    }
                }
                imports.push(import);
            }
        }
        // Spoofax gives every module the core library.
        imports.extend(self.project.map(|_| Imported::Standard(Part::Core)));
        imports
    }

    fn import(&mut self, wanted: Wanted) -> Option<Imported> {
        if let Some(found) = self.find(wanted) {
            return found.map(Imported::Module);
        }
        let part = self.standard_library.part_named(wanted.name);
        part.map(Imported::Standard).or_else(|| self.generate(wanted).map(Imported::Module))
    }

    /// Makes the module from a grammar, or reports that it is missing.
    fn generate(&mut self, Wanted { name, span, .. }: Wanted) -> Option<ModuleId> {
        let path = PathBuf::from(format!("{GENERATED_FOLDER}{name}.str"));
        if let Some(&known) = self.by_path.get(&path) {
            return known;
        }
        let Some(text) = self.generated_text(name) else {
            if let Some(library) = absent::library_of(name, self.project, self.search)
                && let Some(span) = span
            {
                self.absent_imports.push(AbsentImport { span, library });
            } else {
                let missing = self.missing_module(name, span);
                self.fail(missing, span);
            }
            return None;
        };
        let text = text.map_err(|error| self.fail(error, span)).ok();
        let module = text.map(|text| self.add_derived(&format!("{name}.str"), path.display().to_string(), &text));
        self.by_path.insert(path, module);
        module
    }

    fn generated_text(&mut self, name: &str) -> Option<Result<String, Diagnostic>> {
        let sources = &mut self.modules.sources;
        let for_spoofax = self.generator.module(name, sources, self.diagnostics);
        for_spoofax.or_else(|| generated_module(name, self.search, sources, self.diagnostics))
    }

    /// The inner `None` stands for a file that was found but cannot be used.
    fn find(&mut self, wanted: Wanted) -> Option<Option<ModuleId>> {
        let mut extensions = SOURCE_EXTENSIONS;
        extensions.sort_by_key(|extension| Dialect::of_path(format!("m.{extension}")) != wanted.dialect);
        let sources = self.search.candidates(&extensions.map(|extension| format!("{}.{extension}", wanted.name)));
        let libraries = self.search.candidates(&library_file_names(wanted.name));
        // What a Stratego/XT installation has under the names of the standard library is only an interface.
        let parsed = Part::imported_as(wanted.name).is_none().then(|| format!("{}.{}", wanted.name, rtree::EXTENSION));
        let parsed = self.search.candidates(parsed.as_slice());
        sources.iter().chain(&libraries).chain(&parsed).find_map(|path| self.open(wanted, path))
    }

    fn open(&mut self, wanted: Wanted, path: &Path) -> Option<Option<ModuleId>> {
        if let Some(&known) = self.by_path.get(path) {
            return Some(known);
        }
        let read = self.search.probe(path)?;
        let module = match path.extension().and_then(|extension| extension.to_str()) {
            Some("strbc") | None => self.add_library(wanted, path, read),
            Some(rtree::EXTENSION) if read.as_deref().is_ok_and(rtree::is_interface) => return None,
            Some("str")
                if let Ok(bytes) = &read
                    && let Some((parsed, warning)) = rtree::stand_in_for(path, bytes, self.search) =>
            {
                self.diagnostics.push(at(warning, wanted.span));
                self.open(wanted, &parsed).flatten()
            }
            Some(extension) => self.add_file(&format!("{}.{extension}", wanted.name), path, read, wanted.span),
        };
        self.by_path.insert(path.into(), module);
        Some(module)
    }

    fn linked_library(&mut self, argument: &str) -> Option<Imported> {
        let LinkArgument { paths, names } = LinkArgument::read(argument)?;
        let wanted = |name| Wanted { name, span: None, dialect: Dialect::default() };
        let (last, others) = names.split_last()?;
        let by_path = paths.iter().find_map(|path| self.open(wanted(last), path));
        match by_path.or_else(|| others.iter().find_map(|name| self.find(wanted(name)))) {
            Some(found) => found.map(Imported::Module),
            None => self.import(wanted(last)),
        }
    }

    /// A library that another was compiled against, which may also lie beside that one.
    fn needed_library(&mut self, wanted: Wanted, importer: usize) -> Option<Imported> {
        let importer = self.modules.libraries[importer].path.clone();
        let beside = library_file_names(wanted.name).into_iter().map(|name| importer.with_file_name(name));
        let found = self.find(wanted).or_else(|| beside.into_iter().find_map(|path| self.open(wanted, &path)));
        if found.is_none() {
            let missing = self.missing_module(wanted.name, None);
            self.fail(missing.note(format!("the library `{}` imports it", importer.display())), None);
        }
        found?.map(Imported::Module)
    }

    fn wildcard(&mut self, wanted: Wanted) -> Vec<Imported> {
        let (folders, mut names) = self.modules_in(wanted.name);
        let warning = |code, title: String| at(Diagnostic::warning(code, title), wanted.span);
        let folder = wanted.name;
        if let Some((library, span)) = absent::library_in_folder(folder, self.project, self.search).zip(wanted.span) {
            self.absent_imports.push(AbsentImport { span, library });
        } else if names.is_empty() {
            if let Some(part) = self.standard_library.part_in_folder(folder) {
                return vec![Imported::Standard(part)];
            }
            let empty = warning(&codes::WILDCARD_IMPORT, format!("`{folder}/-` matches no module"));
            self.diagnostics
                .push(empty.note(self.search.describe()).help("check the folder's name, or add `-I FOLDER`"));
        } else if folders > 1 {
            let several = warning(&codes::WILDCARD_IMPORT, format!("`{folder}/-` matches {folders} folders"));
            let note = format!("the modules of all of them are imported; {}", self.search.describe());
            self.diagnostics.push(several.note(note).help("import the modules by name, or rename a folder"));
        }
        names.sort();
        names.dedup();
        names.iter().filter_map(|name| self.import(Wanted { name: &format!("{folder}/{name}"), ..wanted })).collect()
    }

    /// The modules and libraries directly in the folders of this name on the include path, and how many of those
    /// folders differ in them. So a folder that the path reaches twice counts once.
    fn modules_in(&mut self, folder: &str) -> (usize, Vec<String>) {
        let (mut contents, mut names) = (FxHashSet::default(), Vec::new());
        for path in self.search.candidates(&[folder.into()]) {
            let Some(listed) = self.search.list(&path) else { continue };
            let listed = listed.map_err(|error| self.unreadable(&path, &describe_io_error(&error), None));
            let mut modules = Vec::new();
            for file_name in listed.unwrap_or_default() {
                let Some((stem, extension)) = file_name.rsplit_once('.') else { continue };
                let can_be_imported: fn(&[u8]) -> bool = match extension {
                    "strbc" => |bytes| !matches!(file::unwrap(Kind::Library, bytes), Err(FileError::WrongKind { .. })),
                    rtree::EXTENSION => |bytes| !rtree::is_interface(bytes),
                    _ if SOURCE_EXTENSIONS.contains(&extension) => |_| true,
                    _ => continue,
                };
                let bytes = self.search.read(&path.join(&file_name)).unwrap_or_default();
                if can_be_imported(&bytes) {
                    names.push(stem.to_string());
                    modules.push((file_name, bytes));
                }
            }
            contents.extend(Some(modules).filter(|modules| !modules.is_empty()));
        }
        names.extend(self.generator.modules_in(folder));
        (contents.len(), names)
    }

    fn missing_module(&mut self, name: &str, import: Option<Span>) -> Diagnostic {
        let (folder, _) = name.rsplit_once('/').unwrap_or_default();
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let nearby: Vec<String> = self.modules_in(folder).1.iter().map(|stem| format!("{prefix}{stem}")).collect();
        let library = library_help(name, self.search);
        // `libfoo` is close to `foo`, but is no slip for it.
        let candidates = nearby.iter().filter(|near| library.is_none() || !name.ends_with(&near[prefix.len()..]));
        let similar = suggest::closest(name, candidates.map(String::as_str).chain(library::import_names()));
        let help = match similar {
            Some(similar) => format!("did you mean `{similar}`?"),
            None => library.unwrap_or_else(|| {
                format!("add the folder that holds `{name}.str` or `{name}.strbc` with `-I FOLDER`")
            }),
        };
        let mut missing = Diagnostic::error(&codes::MISSING_MODULE, format!("cannot find the module `{name}`"))
            .note(self.search.describe())
            .help(help);
        if let Some((similar, import)) = similar.zip(import) {
            missing = missing.fix(format!("Change to `{similar}`"), import, similar);
        }
        missing.help.extend(generation_help(name));
        missing.notes.extend(self.project.and_then(SpoofaxProject::absent_dependencies_note));
        missing.notes.extend(rtree::interface_note(name, self.search));
        missing
    }

    fn unreadable(&mut self, path: &Path, cause: &str, span: Option<Span>) {
        self.fail(
            Diagnostic::error(&codes::UNREADABLE_FILE, format!("cannot read `{}`: {cause}", path.display())),
            span,
        );
    }

    fn fail(&mut self, diagnostic: Diagnostic, span: Option<Span>) {
        self.modules.incomplete = true;
        self.diagnostics.push(at(diagnostic, span));
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn at(diagnostic: Diagnostic, import: Option<Span>) -> Diagnostic {
    import.into_iter().fold(diagnostic, |diagnostic, span| diagnostic.label(span, "imported here"))
}
