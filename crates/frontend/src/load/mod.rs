//! The first stage: from a main module to all the modules and libraries that it imports.

mod generated;
pub(crate) mod grammar_files;
mod imported_term;
mod library_names;
mod loader;
mod rtree;
mod search;

use std::path::PathBuf;

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{FileId, SourceMap, Span};
use stratego_core::Name;
use stratego_syntax::{Dialect, tree};

pub(crate) use imported_term::imported_term;
pub(crate) use loader::Loader;
pub use rtree::rtree_to_source;
pub(crate) use search::SearchPath;

use crate::Occurrence;
use crate::interface::{Bytes, DefinitionHeader, Interface};
use crate::library::{Fingerprint, Part, StandardLibrary, StoredLibrary, StoredModule};

pub(crate) struct Modules<'a> {
    /// The first is the main module.
    pub source: Vec<SourceModule>,
    pub libraries: Vec<Library>,
    pub standard: &'a StandardLibrary,
    /// The modules that count, in the order in which their alternatives are tried. The standard library has no
    /// place in it.
    pub order: Vec<ModuleId>,
    pub sources: SourceMap,
    /// Whether an import failed, so that any name may have been declared in what is missing.
    pub incomplete: bool,
    pub import_occurrences: Vec<Occurrence>,
    imports: FxHashMap<ModuleId, Vec<Imported>>,
    first_standard_file: FileId,
}

pub(crate) struct SourceModule {
    /// Relative to the include path, with the extension.
    pub name: Name,
    pub path: Option<PathBuf>,
    pub file: FileId,
    pub fingerprint: Fingerprint,
    pub tree: tree::Module,
    pub interface: Interface,
}

pub(crate) struct Library {
    pub imported_as: Name,
    pub path: PathBuf,
    pub stored: StoredLibrary,
    first_file: FileId,
}

/// What was compiled in one go, and so shares its `internal` definitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unit {
    Source,
    Library(usize),
    Standard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ModuleId {
    pub unit: Unit,
    pub index: usize,
}

/// A definition, constructor or overlay, by its index in a module's interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Member {
    pub module: ModuleId,
    pub index: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Imported {
    Module(ModuleId),
    Standard(Part),
}

impl ModuleId {
    pub const MAIN: ModuleId = ModuleId::source(0);

    pub const fn source(index: usize) -> ModuleId {
        ModuleId { unit: Unit::Source, index }
    }
}

impl Unit {
    pub fn modules(self, library: &StoredLibrary) -> impl Iterator<Item = ModuleId> + use<> {
        (0..library.modules.len()).map(move |index| ModuleId { unit: self, index })
    }
}

impl Modules<'_> {
    /// `None` for a source module.
    pub fn stored(&self, module: ModuleId) -> Option<&StoredModule> {
        match module.unit {
            Unit::Source => None,
            Unit::Library(library) => Some(&self.libraries[library].stored.modules[module.index]),
            Unit::Standard => Some(&self.standard.stored.modules[module.index]),
        }
    }

    pub fn interface(&self, module: ModuleId) -> &Interface {
        self.stored(module).map_or_else(|| &self.source[module.index].interface, |stored| &stored.interface)
    }

    pub fn header(&self, definition: Member) -> &DefinitionHeader {
        &self.interface(definition.module).definitions[definition.index]
    }

    /// Relative to the include path, with the extension.
    pub fn file_name(&self, module: ModuleId) -> &Name {
        self.stored(module).map_or_else(|| &self.source[module.index].name, |stored| &stored.file)
    }

    /// What to write after `imports` to get this module.
    pub fn import_name(&self, module: ModuleId) -> &str {
        let file = self.file_name(module);
        file.rsplit_once('.').map_or(file, |(name, _)| name)
    }

    pub fn dialect(&self, module: ModuleId) -> Dialect {
        match self.stored(module) {
            Some(stored) => Dialect::of_path(&*stored.file),
            None => self.source[module.index].tree.dialect,
        }
    }

    pub fn file(&self, module: ModuleId) -> FileId {
        let first = match module.unit {
            Unit::Source => return self.source[module.index].file,
            Unit::Library(library) => self.libraries[library].first_file,
            Unit::Standard => self.first_standard_file,
        };
        FileId(first.0 + module.index as u32)
    }

    /// `None` if the module is in a library that lacks that text.
    pub fn span(&self, module: ModuleId, bytes: Bytes) -> Option<Span> {
        let span = bytes.in_file(self.file(module));
        (module.unit == Unit::Source || !self.sources.text(span).is_empty()).then_some(span)
    }

    pub fn imports(&self, module: ModuleId) -> &[Imported] {
        self.imports.get(&module).map_or(&[], Vec::as_slice)
    }

    pub fn source_order(&self) -> impl Iterator<Item = ModuleId> + '_ {
        self.order.iter().copied().filter(|module| module.unit == Unit::Source)
    }

    /// The modules that count, and the standard library's before them.
    pub fn all(&self) -> impl Iterator<Item = ModuleId> + '_ {
        Unit::Standard.modules(&self.standard.stored).chain(self.order.iter().copied())
    }

    /// Numbers the modules so that each comes after those it imports, as far as cycles allow.
    pub fn dependency_ranks(&self) -> FxHashMap<ModuleId, usize> {
        let mut ranks = FxHashMap::default();
        let mut seen = FxHashSet::from_iter([ModuleId::MAIN]);
        let mut path = vec![(ModuleId::MAIN, self.imports(ModuleId::MAIN).iter())];
        while let Some((module, imports)) = path.last_mut() {
            match imports.next() {
                Some(&Imported::Module(next)) if seen.insert(next) => path.push((next, self.imports(next).iter())),
                Some(_) => {}
                None => {
                    ranks.insert(*module, ranks.len());
                    path.pop();
                }
            }
        }
        ranks
    }
}
