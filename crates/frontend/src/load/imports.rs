//! Finding what an import names: a source file, a compiled library, a part of the standard library, or a module that is
//! derived from a grammar, in that order.

use std::path::{Path, PathBuf};

use fxhash::FxHashSet;
use stratego_base::{Diagnostic, Span, describe_io_error, suggest};
use stratego_bytecode::file::{self, FileError, Kind};
use stratego_syntax::{Dialect, tree};

use super::absent::{self, AbsentImport};
use super::generated::{generated_module, generation_help};
use super::library_names::{LinkArgument, library_file_names, library_help};
use super::loader::{Loader, at};
use super::modules::{GENERATED_FOLDER, Imported};
use super::rtree;
use super::spoofax::SpoofaxProject;
use crate::codes;
use crate::interface::{ModuleId, Unit};
use crate::library::{self, LibraryImport, Part};

const SOURCE_EXTENSIONS: [&str; 3] = ["str", "str2", "r"];

/// An import to resolve.
#[derive(Clone, Copy)]
struct Wanted<'w> {
    name: &'w str,
    /// `None` for an import that stands in no source.
    span: Option<Span>,
    dialect: Dialect,
}

impl Loader<'_, '_> {
    pub(super) fn imports_of(&mut self, module: ModuleId) -> Vec<Imported> {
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

    pub(super) fn generated_text(&mut self, name: &str) -> Option<Result<String, Diagnostic>> {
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
            Some("strbc") | None => self.add_library(wanted.name, path, read, wanted.span),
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

    pub(super) fn linked_library(&mut self, argument: &str) -> Option<Imported> {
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

    pub(super) fn missing_module(&mut self, name: &str, import: Option<Span>) -> Diagnostic {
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
}
