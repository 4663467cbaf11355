//! The modules of one program.

use std::path::PathBuf;
use std::sync::Arc;

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, FileId, SourceMap, Span};
use stratego_core::Name;
use stratego_syntax::{Dialect, tree};
use stratego_term::FlatTerm;

use crate::defines::Defines;
use crate::interface::{ByteRange, DefinitionHeader, Interface, Member, ModuleId, Unit};
use crate::library::{CompiledLibrary, CompiledModule, Fingerprint, Part, StandardModules};

/// Where messages say that generated modules are.
pub(super) const GENERATED_FOLDER: &str = "<generated>/";

pub(crate) struct Modules<'a> {
    /// The first is the main module.
    pub source: Vec<SourceModule>,
    pub libraries: Vec<Library>,
    /// The core library alone, if no module imports another part.
    pub standard: &'a StandardModules,
    /// The modules that count, in the order in which their alternatives are tried. The standard library has no
    /// place in it.
    pub order: Vec<ModuleId>,
    pub sources: SourceMap,
    /// Whether an import failed, so that any name may have been declared in what is missing.
    pub incomplete: bool,
    /// Whether a source module imports the standard library by one of its own names, and not just modules of it.
    pub imports_whole_library: bool,
    /// The name in each import of a module, and the file that it leads to.
    pub import_targets: Vec<(Span, FileId)>,
    /// What each `import-term(name)` builds, by the place of the name.
    pub imported_terms: FxHashMap<Span, Result<Arc<FlatTerm>, Diagnostic>>,
    /// The modules that import a library which is not to be had here, directly or not. Any name may come from that.
    pub lacking_library: FxHashSet<ModuleId>,
    /// The files that are there only because the project's main module imports them. They are not reported on.
    pub context_files: FxHashSet<FileId>,
    /// Whether they are those of a Spoofax project, which can implement strategies and primitives in Java.
    pub is_spoofax_project: bool,
    /// What the standard library is told about the project.
    pub project_defines: Defines,
    pub(super) imports: FxHashMap<ModuleId, Vec<Imported>>,
    pub(super) first_standard_file: FileId,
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
    pub compiled: CompiledLibrary,
    pub(super) first_file: FileId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Imported {
    Module(ModuleId),
    Standard(Part),
}

impl Modules<'_> {
    /// `None` for a source module.
    pub fn compiled(&self, module: ModuleId) -> Option<&CompiledModule> {
        match module.unit {
            Unit::Source => None,
            Unit::Library(library) => Some(&self.libraries[library].compiled.modules[module.index]),
            Unit::Standard => Some(&self.standard.compiled.modules[module.index]),
        }
    }

    pub fn interface(&self, module: ModuleId) -> &Interface {
        self.compiled(module).map_or_else(|| &self.source[module.index].interface, |compiled| &compiled.interface)
    }

    pub fn header(&self, definition: Member) -> &DefinitionHeader {
        &self.interface(definition.module).definitions[definition.index]
    }

    /// Relative to the include path, with the extension.
    pub fn file_name(&self, module: ModuleId) -> &Name {
        self.compiled(module).map_or_else(|| &self.source[module.index].name, |compiled| &compiled.file)
    }

    /// What to write after `imports` to get this module.
    pub fn import_name(&self, module: ModuleId) -> &str {
        let file = self.file_name(module);
        file.rsplit_once('.').map_or(file, |(name, _)| name)
    }

    pub fn dialect(&self, module: ModuleId) -> Dialect {
        match self.compiled(module) {
            Some(compiled) => Dialect::of_path(&*compiled.file),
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
    pub fn span(&self, module: ModuleId, bytes: ByteRange) -> Option<Span> {
        let span = bytes.in_file(self.file(module));
        (module.unit == Unit::Source || !self.sources.text(span).is_empty()).then_some(span)
    }

    pub fn imports(&self, module: ModuleId) -> &[Imported] {
        self.imports.get(&module).map_or(&[], Vec::as_slice)
    }

    /// Whether its text was derived from a grammar, so that its user can do nothing about a warning in it.
    pub fn is_generated(&self, file: FileId) -> bool {
        self.sources.file(file).name().starts_with(GENERATED_FOLDER)
    }

    pub fn source_order(&self) -> impl Iterator<Item = ModuleId> + '_ {
        self.order.iter().copied().filter(|module| module.unit == Unit::Source)
    }

    /// The modules that count, and the standard library's before them.
    pub fn all(&self) -> impl Iterator<Item = ModuleId> + '_ {
        Unit::Standard.modules(self.standard.compiled.modules.len()).chain(self.order.iter().copied())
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
