//! From files to a normalised grammar: finds modules, applies renamings and aliases, and normalises the result.

mod builtin;
mod checks;
mod conflicts;
mod instances;
mod kernel;
mod longest_match;
mod mix;
mod normalise;
mod priorities;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use fxhash::FxHashMap;
use stratego_base::{Diagnostic, Disk, Files, SourceMap};

use self::mix::MixName;
use crate::generate::ModuleHeader;
use crate::grammar::Dialect;
use crate::outline::{ModuleOutline, PlaceholderAffixes};
use crate::reader::read_modules;
use crate::reader::tree::{Import, Item, Module};
use crate::{Grammar, codes, error};

type Load<T> = Result<T, Diagnostic>;

/// Those of the files that hold grammar modules.
pub const GRAMMAR_EXTENSIONS: [&str; 3] = ["sdf", "def", "sdf3"];

/// Loads one grammar.
pub struct Loader<'a> {
    /// The main module of a `.def` file, if it is neither named after the file nor `Main`.
    pub main_module: Option<String>,
    /// What the spans of the grammar and of its diagnostics point into. Each file that is read is added to it.
    pub sources: SourceMap,
    /// What is suspect in the grammar, but does not keep it from being used. Some are opt-in.
    pub warnings: Vec<Diagnostic>,
    /// The name and the parameters of the main module, once the grammar is loaded.
    pub main_header: ModuleHeader,
    /// Once the grammar is loaded, its modules: the main one, and then the others depth first.
    pub outlines: Vec<ModuleOutline>,
    pub placeholder_affixes: PlaceholderAffixes,
    include: Vec<PathBuf>,
    files: &'a dyn Files,
    modules: FxHashMap<String, Rc<Module>>,
    /// The table of the symbols in `modules`.
    written: Grammar,
    /// The mix modules that are being generated, the outermost first.
    mixing: Vec<String>,
}

impl<'a> Loader<'a> {
    /// Imports are looked for beside the main file, then in these directories, then among the built-in modules.
    pub fn new(include: Vec<PathBuf>) -> Self {
        Loader::with_files(include, &Disk)
    }

    pub fn with_files(include: Vec<PathBuf>, files: &'a dyn Files) -> Self {
        let (sources, warnings, main_header, outlines, placeholder_affixes, modules, written, mixing) =
            Default::default();
        Loader {
            main_module: None,
            sources,
            warnings,
            main_header,
            outlines,
            placeholder_affixes,
            include,
            files,
            modules,
            written,
            mixing,
        }
    }

    /// Loads a `.sdf`, `.def` or `.sdf3` file.
    pub fn load(&mut self, path: &Path) -> Load<Grammar> {
        let missing = || unreadable(path, "there is no such file");
        let text = self.read(path)?.ok_or_else(missing)?;
        self.load_text(path, &text)
    }

    /// Loads text as if it were in this file.
    pub fn load_text(&mut self, path: impl AsRef<Path>, text: &str) -> Load<Grammar> {
        let path = path.as_ref();
        let modules = self.add_file(path, text)?;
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
        let found = match self.find_file(name, Dialect::Sdf2)? {
            None if self.find_elsewhere(name)?.is_none() => self.find_file(name, Dialect::Sdf3)?,
            found => found,
        };
        let main = match found {
            Some((path, modules)) => {
                // `a/B` may be the path of a module `B`, which imports from its own folder.
                self.include.extend(path.parent().filter(|_| name.contains('/')).map(PathBuf::from));
                Some(self.choose_main(&path, &modules)?)
            }
            None => self.find_elsewhere(name)?,
        };
        main.map(|main| self.normalise(main)).transpose()
    }

    fn normalise(&mut self, main: Rc<Module>) -> Load<Grammar> {
        let header = self.header(&main);
        let instances = self.instances(main)?;
        self.main_header = header;
        let mut warnings = Vec::new();
        let (grammar, outlines) =
            normalise::normalise(&instances, &mut self.written, &self.placeholder_affixes, &mut warnings)?;
        warnings.extend(checks::check(&grammar, &outlines, &self.main_header.parameters, &self.sources));
        // Nobody can mend a built-in or generated module, and one that is imported in two ways has each fault twice.
        warnings
            .retain(|warning| warning.span().is_none_or(|span| !self.sources.file(span.file).name().starts_with('<')));
        warnings.sort_by_key(|warning| (warning.span(), warning.code.id));
        warnings.dedup_by_key(|warning| (warning.span(), warning.code.id));
        self.warnings.append(&mut warnings);
        self.outlines = outlines;
        Ok(grammar)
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
            error::missing_module(modules.first().map(|first| first.name_span), message)
        })
    }

    fn imported(&mut self, import: &Import, importer: Dialect) -> Load<Rc<Module>> {
        let name = &import.name;
        if importer == Dialect::Sdf3 {
            self.read_file_of(name, Dialect::Sdf3)?;
        }
        self.read_file_of(name, Dialect::Sdf2)?;
        let mix = MixName::read(name).filter(|_| !self.modules.contains_key(name));
        if !mix.as_ref().is_some_and(MixName::is_of_stratego)
            && let Some(module) = self.find_module(name)?
        {
            return Ok(module);
        }
        if let Some(mix) = &mix
            && let Some(module) = self.generate_mix(import, mix)?
        {
            return Ok(module);
        }
        let file = format!("{name}.{}", if importer == Dialect::Sdf3 { "sdf3" } else { "sdf" });
        let shown = |directory: &PathBuf| format!("`{}`", directory.join(&file).display());
        let tried: Vec<String> = self.include.iter().map(shown).collect();
        let missing = error::missing_module(Some(import.span), format!("cannot find module `{name}`"))
            .help(format!("tried {}; add its directory with `-I`", tried.join(", ")));
        Err(mix.iter().fold(missing, |missing, mix| mix.explain(name, missing)))
    }

    /// A module that is known already, or else one of SDF2, or else one of SDF3.
    fn find_module(&mut self, name: &str) -> Load<Option<Rc<Module>>> {
        self.read_file_of(name, Dialect::Sdf2)?;
        self.find_elsewhere(name)?;
        self.read_file_of(name, Dialect::Sdf3)?;
        Ok(self.modules.get(name).cloned())
    }

    /// Reads the file that is named after a module, unless the module is known already.
    fn read_file_of(&mut self, name: &str, dialect: Dialect) -> Load<()> {
        if !self.modules.contains_key(name)
            && let Some((path, modules)) = self.find_file(name, dialect)?
        {
            // What counts is the name of the file, even if the module in it says otherwise.
            let module = match &modules[..] {
                [only] => Some(only.clone()),
                _ => self.modules.get(name).cloned().or_else(|| self.choose_main(&path, &modules).ok()),
            };
            self.modules.extend(module.map(|module| (name.into(), module)));
        }
        Ok(())
    }

    fn find_file(&mut self, name: &str, dialect: Dialect) -> Load<Option<(PathBuf, Vec<Rc<Module>>)>> {
        for directory in self.include.clone() {
            for extension in GRAMMAR_EXTENSIONS {
                let path = directory.join(format!("{name}.{extension}"));
                if dialect_of(&path) == dialect
                    && let Some(text) = self.read(&path)?
                {
                    return self.add_file(&path, &text).map(|modules| Some((path, modules)));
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
            self.add_file(Path::new(&format!("<built-in>/{name}.sdf")), &text)?;
        }
        if !self.modules.contains_key(name) {
            let mut paths = Vec::new();
            for directory in &self.include {
                let mut listed = self.files.list(directory).unwrap_or_default();
                listed.sort();
                paths.extend(listed.iter().map(|name| directory.join(name)));
            }
            for path in paths.into_iter().filter(|path| path.extension().is_some_and(|extension| extension == "def")) {
                // Other tools use `.def` too, so only a file that seems to hold the module has to be sound.
                let text = self.files.read_text(&path).ok().filter(|text| declares(text, name));
                if let Some(text) = text.filter(|_| !self.modules.contains_key(name)) {
                    self.add_file(&path, &text)?;
                }
            }
        }
        Ok(self.modules.get(name).cloned())
    }

    fn read(&self, path: &Path) -> Load<Option<String>> {
        match self.files.read_text(path) {
            Ok(text) => Ok(Some(text)),
            Err(error) if error.is_missing() => Ok(None),
            Err(error) => Err(unreadable(path, &error.to_string())),
        }
    }

    fn add_file(&mut self, path: &Path, text: &str) -> Load<Vec<Rc<Module>>> {
        // A file that an earlier grammar read keeps its id, so that a warning about it is the same warning.
        let name = path.display().to_string();
        let known = self.sources.files().find(|(_, file)| file.name() == name && file.text() == text).map(|(id, _)| id);
        let file = known.unwrap_or_else(|| self.sources.add(name, text));
        let modules = read_modules(text, file, dialect_of(path), &mut self.written).map_err(|error| {
            let is_sdf3 = read_modules(text, file, Dialect::Sdf3, &mut self.written).is_ok();
            if is_sdf3 { error.help("this module is SDF3, so its file's name must end in `.sdf3`") } else { error }
        })?;
        let modules: Vec<Rc<Module>> = modules.into_iter().map(Rc::new).collect();
        for module in &modules {
            self.modules.entry(module.name.clone()).or_insert_with(|| module.clone());
        }
        Ok(modules)
    }
}

fn dialect_of(path: &Path) -> Dialect {
    if path.extension().is_some_and(|extension| extension == "sdf3") { Dialect::Sdf3 } else { Dialect::Sdf2 }
}

fn declares(bundle: &str, name: &str) -> bool {
    let words = || bundle.split(|c: char| c.is_whitespace() || c == '[').filter(|word| !word.is_empty());
    words().zip(words().skip(1)).any(|pair| pair == ("module", name))
}

fn unreadable(path: &Path, why: &str) -> Diagnostic {
    Diagnostic::error(&codes::UNREADABLE_GRAMMAR, format!("cannot read `{}`: {why}", path.display()))
}
