//! Loading a whole program, by following imports from its main module.

use std::path::Path;

use fxhash::FxHashSet;
use stratego_base::{FileId, SourceMap, describe_io_error};

use super::loader::{Loader, file_name};
use super::modules::{Imported, Modules};
use super::source::Source;
use super::{absent, higher_order, imported_term};
use crate::interface::ModuleId;
use crate::library::Part;

impl<'a> Loader<'a, '_> {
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
}
