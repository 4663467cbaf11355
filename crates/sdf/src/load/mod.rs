//! From files to a normalised grammar: finds modules, applies renamings and aliases, and normalises the result.

mod builtin;
mod files;
mod instances;
mod normalise;
mod priorities;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use fxhash::FxHashMap;

use files::Disk;
pub use files::GrammarFiles;

use crate::reader::read_modules;
use crate::reader::tree::{Import, Item, Module};
use crate::{Grammar, GrammarError, GrammarErrorKind, SourceFile};

type Load<T> = Result<T, GrammarError>;

/// Loads one grammar, and keeps the files that the spans in it, or in its error, point into.
pub struct Loader<'a> {
    /// The main module of a `.def` file, if it is neither named after the file nor `Main`.
    pub main_module: Option<String>,
    include: Vec<PathBuf>,
    disk: Box<dyn GrammarFiles + 'a>,
    files: Vec<SourceFile>,
    modules: FxHashMap<String, Rc<Module>>,
    /// The table of the symbols in `modules`.
    written: Grammar,
}

impl<'a> Loader<'a> {
    /// Imports are looked for beside the main file, then in these directories, then among the built-in modules.
    pub fn new(include: Vec<PathBuf>) -> Self {
        Loader::with_files(include, Disk)
    }

    pub fn with_files(include: Vec<PathBuf>, disk: impl GrammarFiles + 'a) -> Self {
        let (modules, written) = Default::default();
        Loader { main_module: None, include, disk: Box::new(disk), files: Vec::new(), modules, written }
    }

    /// What has been read, in the order that [`crate::Span::file`] counts.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// Loads a `.sdf` or `.def` file.
    pub fn load(&mut self, path: &Path) -> Load<Grammar> {
        let missing = || unreadable(path, "there is no such file");
        let text = self.read(path)?.ok_or_else(missing)?;
        self.load_text(path, &text)
    }

    /// Loads text as if it were in this file.
    pub fn load_text(&mut self, path: impl AsRef<Path>, text: &str) -> Load<Grammar> {
        let path = path.as_ref();
        let modules = self.add_file(path, text.into())?;
        let main = self.choose_main(path, &modules)?;
        let beside = path.parent().unwrap_or(Path::new(""));
        // Module `a/B` in the file `x/a/B.sdf` imports from `x`.
        let is_in_its_place = path.with_extension("").ends_with(&main.name);
        let root = path.ancestors().nth(main.name.split('/').count()).filter(|_| is_in_its_place);
        let climbed = || main.name.matches('/').fold(beside.to_path_buf(), |directory, _| directory.join(".."));
        self.include.insert(0, root.unwrap_or(beside).into());
        self.include.extend((root.is_none() && main.name.contains('/')).then(climbed));
        self.normalise(main)
    }

    /// Loads the grammar whose main module is `name`, found as an import would be. `None` if there is none.
    pub fn load_module(&mut self, name: &str) -> Load<Option<Grammar>> {
        let main = match self.find_file(name)? {
            Some((path, modules)) => self.choose_main(&path, &modules).map(Some)?,
            None => self.find_elsewhere(name)?,
        };
        main.map(|main| self.normalise(main)).transpose()
    }

    fn normalise(&mut self, main: Rc<Module>) -> Load<Grammar> {
        let instances = self.instances(main)?;
        normalise::normalise(&instances, &mut self.written)
    }

    fn choose_main(&self, path: &Path, modules: &[Rc<Module>]) -> Load<Rc<Module>> {
        let named = |name: &str| modules.iter().find(|module| module.name == name);
        let is_imported = |module: &Module| {
            let mut items = modules.iter().flat_map(|other| &other.exports);
            items.any(|item| matches!(item, Item::Import(import) if import.name == module.name))
        };
        let only_root = || match modules.iter().filter(|module| !is_imported(module)).collect::<Vec<_>>()[..] {
            [root] => Some(root),
            _ => modules.first().filter(|_| modules.len() == 1),
        };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let main = match &self.main_module {
            Some(name) => named(name),
            None => named(&stem).or_else(|| named("Main")).or_else(only_root),
        };
        main.cloned().ok_or_else(|| {
            let wanted = self.main_module.as_ref().map_or(format!("`{stem}` or `Main`"), |name| format!("`{name}`"));
            let message = format!("`{}` has no main module {wanted}", path.display());
            GrammarError::new(GrammarErrorKind::MissingModule, modules.first().map(|first| first.name_span), message)
        })
    }

    fn imported(&mut self, import: &Import) -> Load<Rc<Module>> {
        let name = &import.name;
        if !self.modules.contains_key(name)
            && let Some((path, modules)) = self.find_file(name)?
        {
            // What counts is the name of the file, even if the module in it says otherwise.
            let module = match &modules[..] {
                [only] => Some(only.clone()),
                _ => self.modules.get(name).cloned().or_else(|| self.choose_main(&path, &modules).ok()),
            };
            self.modules.extend(module.map(|module| (name.clone(), module)));
        }
        self.find_elsewhere(name)?.ok_or_else(|| {
            let shown = |directory: &PathBuf| format!("`{}`", directory.join(format!("{name}.sdf")).display());
            let tried: Vec<String> = self.include.iter().map(shown).collect();
            GrammarError::new(GrammarErrorKind::MissingModule, import.span, format!("cannot find module `{name}`"))
                .with_help(format!("tried {}; add its directory with `-I`", tried.join(", ")))
        })
    }

    fn find_file(&mut self, name: &str) -> Load<Option<(PathBuf, Vec<Rc<Module>>)>> {
        for directory in self.include.clone() {
            for extension in ["sdf", "def"] {
                let path = directory.join(format!("{name}.{extension}"));
                if let Some(text) = self.read(&path)? {
                    return self.add_file(&path, text).map(|modules| Some((path, modules)));
                }
            }
        }
        Ok(None)
    }

    /// Looks among the modules read so far, the built-in ones, and the bundles in the directories.
    fn find_elsewhere(&mut self, name: &str) -> Load<Option<Rc<Module>>> {
        if !self.modules.contains_key(name)
            && let Some(text) = builtin::module(name)
        {
            self.add_file(Path::new(&format!("<built-in>/{name}.sdf")), text)?;
        }
        if !self.modules.contains_key(name) {
            let mut paths = Vec::new();
            for directory in &self.include {
                let mut listed = self.disk.list(directory);
                listed.sort();
                paths.append(&mut listed);
            }
            for path in paths.into_iter().filter(|path| path.extension().is_some_and(|extension| extension == "def")) {
                // Other tools use `.def` too, so only a file that seems to hold the module has to be sound.
                let text = self.disk.read(&path).ok().flatten().filter(|text| declares(text, name));
                if let Some(text) = text.filter(|_| !self.modules.contains_key(name)) {
                    self.add_file(&path, text)?;
                }
            }
        }
        Ok(self.modules.get(name).cloned())
    }

    fn read(&mut self, path: &Path) -> Load<Option<String>> {
        self.disk.read(path).map_err(|why| unreadable(path, &why))
    }

    fn add_file(&mut self, path: &Path, text: String) -> Load<Vec<Rc<Module>>> {
        let modules = read_modules(&text, self.files.len(), &mut self.written);
        self.files.push(SourceFile { path: path.into(), text });
        let modules: Vec<Rc<Module>> = modules?.into_iter().map(Rc::new).collect();
        for module in &modules {
            self.modules.entry(module.name.clone()).or_insert_with(|| module.clone());
        }
        Ok(modules)
    }
}

fn declares(bundle: &str, name: &str) -> bool {
    let words = || bundle.split(|c: char| c.is_whitespace() || c == '[').filter(|word| !word.is_empty());
    words().zip(words().skip(1)).any(|pair| pair == ("module", name))
}

fn unreadable(path: &Path, why: &str) -> GrammarError {
    GrammarError::new(GrammarErrorKind::Unreadable, None, format!("cannot read `{}`: {why}", path.display()))
}
