//! The modules that Spoofax generates from SDF3 grammars, made when an import names one that no file holds.
//!
//! | Import | Is |
//! |---|---|
//! | `signatures/M-sig` | The constructors of the grammar module `M` |
//! | `pp/M-pp` | Its printer |
//! | `pp/N-parenthesize` | The bracket pass of the language `N` |
//! | `completion/M-cp`, `completion/completion` | Only what these import, since code completion needs an editor |

use std::mem;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_base::{Diagnostic, SourceMap};
use stratego_sdf::generate::{
    ParenthesizeNames, module_signature_module, parenthesize_module, printer_module, signature_module,
};
use stratego_sdf::{Grammar, Loader, ModuleOutline, PlaceholderAffixes};
use stratego_term::{FlatTerm, Heap, Term};

use crate::defines::{Defines, PROJECT_PREFIX};
use crate::search::SearchPath;

/// What the compiler needs to know of a Spoofax project.
#[derive(Clone, Debug, Default)]
pub struct SpoofaxProject {
    pub language: SpoofaxLanguage,
    /// Those whose modules it may import.
    pub dependencies: Vec<SpoofaxLanguage>,
    /// The names of the source dependencies that were not found.
    pub absent_dependencies: Vec<String>,
    /// Whether a missing module is taken to be in one of those, so that the rest of the program can run.
    pub tolerates_absent_dependencies: bool,
    pub main_module: Option<PathBuf>,
}

#[derive(Clone, Debug, Default)]
pub struct SpoofaxLanguage {
    pub name: String,
    pub root: PathBuf,
    /// The `L` of `prettyprint-L`.
    pub printer_name: String,
    /// Where its Stratego modules are.
    pub source_folders: Vec<PathBuf>,
    pub grammar_folders: Vec<PathBuf>,
    pub main_grammar: Option<PathBuf>,
    pub placeholder_affixes: PlaceholderAffixes,
    pub start_symbol: Option<String>,
    /// Those of its programs, without the dot.
    pub extensions: Vec<String>,
}

impl SpoofaxProject {
    fn languages(&self) -> impl Iterator<Item = &SpoofaxLanguage> {
        [&self.language].into_iter().chain(&self.dependencies)
    }

    pub fn grammar_path(&self) -> impl Iterator<Item = &PathBuf> {
        self.languages().flat_map(|language| &language.grammar_folders)
    }

    /// Grammars are on it for the sake of concrete syntax and `import-term`.
    pub(crate) fn include_path(&self) -> impl Iterator<Item = &PathBuf> {
        self.languages().flat_map(|language| &language.source_folders).chain(self.grammar_path())
    }

    pub(crate) fn is_below_source_folder(&self, folder: &Path) -> bool {
        let folder = PathBuf::from(absolute(folder));
        let mut sources = self.language.source_folders.iter().filter(|&source| *source != self.language.root);
        sources.any(|source| folder.parent().is_some_and(|parent| parent.starts_with(absolute(source))))
    }

    pub(super) fn absent_dependencies_note(&self) -> Option<String> {
        let names = Some(self.absent_dependencies.join("`, `")).filter(|names| !names.is_empty())?;
        Some(format!("the project depends on `{names}`, which is not among the projects beside it"))
    }
}

pub(super) struct Generator<'b> {
    project: Option<&'b SpoofaxProject>,
    search: &'b SearchPath<'b>,
    /// By main file. Many modules are made from one grammar.
    grammars: FxHashMap<PathBuf, Result<Rc<LoadedGrammar>, Diagnostic>>,
    /// Outside a project, the language is named after the first grammar module whose printer is imported.
    assumed_name: Option<String>,
}

struct LoadedGrammar {
    grammar: Arc<Grammar>,
    outlines: Vec<ModuleOutline>,
}

/// A module of a grammar.
struct Found<'b> {
    loaded: Rc<LoadedGrammar>,
    index: usize,
    language: Option<&'b SpoofaxLanguage>,
}

/// Where a generator reports.
struct Reports<'r> {
    sources: &'r mut SourceMap,
    warnings: &'r mut Vec<Diagnostic>,
}

/// The folder and the suffix around the name of a grammar module.
const SIGNATURE: (&str, &str) = ("signatures", "-sig");
const PRINTER: (&str, &str) = ("pp", "-pp");
const PARENTHESIZER: (&str, &str) = ("pp", "-parenthesize");
const COMPLETION: (&str, &str) = ("completion", "-cp");

impl<'b> Generator<'b> {
    pub fn new(project: Option<&'b SpoofaxProject>, search: &'b SearchPath<'b>) -> Self {
        Generator { project, search, grammars: FxHashMap::default(), assumed_name: None }
    }

    /// The text of the module `name`. `None` if its name leads to no SDF3 grammar.
    pub fn module(
        &mut self,
        name: &str,
        sources: &mut SourceMap,
        warnings: &mut Vec<Diagnostic>,
    ) -> Option<Result<String, Diagnostic>> {
        let (name, reports) = (without_src_gen(name), &mut Reports { sources, warnings });
        let about = |(folder, suffix): (&str, &str)| name.strip_prefix(folder)?.strip_prefix('/')?.strip_suffix(suffix);
        if let Some(module) = about(SIGNATURE) {
            let found = self.find(module, reports)?;
            Some(found.map(|it| module_signature_module(&it.loaded.grammar, &it.loaded.outlines[it.index], module)))
        } else if let Some(module) = about(PRINTER) {
            Some(self.find(module, reports)?.map(|found| self.printer(&found, module)))
        } else if let Some(language) = about(PARENTHESIZER) {
            self.parenthesizer(name, language, reports)
        } else if let Some(module) = about(COMPLETION) {
            Some(self.find(module, reports)?.map(|_| format!("module {name}\nimports pp/{module}-pp\n")))
        } else if name == "completion/completion" {
            let main = self.project?.language.main_grammar.as_ref().filter(|path| is_sdf3(path));
            let loaded = main.and_then(|path| self.load(path, self.project.map(|it| &it.language), reports).ok());
            let printer = loaded.map(|it| format!(" pp/{}-pp", it.outlines[0].name)).unwrap_or_default();
            Some(Ok(format!("module {name}\nimports libspoofax{printer}\n")))
        } else {
            // For a grammar in SDF2 there is one signature, named after the language.
            let language = &self.project?.language;
            let is_named = ["signatures", "include"].iter().any(|folder| name == format!("{folder}/{}", language.name));
            let loaded = self.load(language.main_grammar.as_ref().filter(|_| is_named)?, Some(language), reports);
            Some(loaded.map(|loaded| signature_module(&loaded.grammar, name)))
        }
    }

    /// The last parts of the names of the modules that can be generated directly in this folder.
    pub fn modules_in(&self, folder: &str) -> Vec<String> {
        let folder = without_src_gen(folder);
        let (first, inner) = folder.split_once('/').unwrap_or((folder, ""));
        let Some((_, suffix)) = [SIGNATURE, PRINTER, COMPLETION].into_iter().find(|&(known, _)| known == first) else {
            return Vec::new();
        };
        let listed = self.grammar_folders().filter_map(|(_, folder)| self.search.list(&folder.join(inner))?.ok());
        let generated = |file: String| Some(format!("{}{suffix}", file.strip_suffix(".sdf3")?));
        let mut names: Vec<String> = listed.flatten().filter_map(generated).collect();
        let own = self.project.map(|project| &project.language);
        match own.and_then(|language| Some((&language.name, is_sdf3(language.main_grammar.as_ref()?)))) {
            Some((name, true)) if folder == PARENTHESIZER.0 => names.push(format!("{name}{}", PARENTHESIZER.1)),
            Some((name, false)) if folder == SIGNATURE.0 => names.push(name.clone()),
            _ => {}
        }
        names
    }

    /// What `libspoofax` knows of the project.
    pub fn defines(&mut self, sources: &mut SourceMap) -> Defines {
        let (mut defines, heap) = (Defines::default(), &mut Heap::new());
        let Some(language) = self.project.map(|project| &project.language) else { return defines };
        let folders: Vec<Term> = language.source_folders.iter().map(|it| heap.string(&absolute(it))).collect();
        let extensions: Vec<Term> = language.extensions.iter().map(|extension| heap.string(extension)).collect();
        let start = match &language.start_symbol {
            Some(start) => heap.string(start),
            None => heap.named("None", &[]),
        };
        for (name, term) in [
            ("LANGUAGE_NAME", heap.string(&language.name)),
            ("PROJECT_PATH", heap.string(&absolute(&language.root))),
            ("SOURCE_FOLDERS", heap.list(&folders)),
            ("EXTENSIONS", heap.list(&extensions)),
            ("START_SYMBOL", start),
        ] {
            defines.insert(format!("{PROJECT_PREFIX}{name}"), FlatTerm::of(term));
        }
        let reports = &mut Reports { sources, warnings: &mut Vec::new() };
        if let Some(Ok(loaded)) = language.main_grammar.as_ref().map(|path| self.load(path, Some(language), reports)) {
            defines.insert_grammar(format!("{PROJECT_PREFIX}GRAMMAR"), loaded.grammar.clone());
        }
        defines
    }

    fn printer(&mut self, Found { loaded, index, language }: &Found, module: &str) -> String {
        let assumed = self.assumed_name.get_or_insert_with(|| module.rsplit('/').next().unwrap_or(module).into());
        let name = language.map_or(&*assumed, |language| &language.printer_name);
        let affixes = language.map(|language| language.placeholder_affixes.clone()).unwrap_or_default();
        printer_module(&loaded.grammar, &loaded.outlines[*index], module, name, &affixes)
    }

    fn parenthesizer(&mut self, name: &str, wanted: &str, reports: &mut Reports) -> Option<Result<String, Diagnostic>> {
        // Spoofax's releases differ in how they spell the language's name here.
        let plain = |name: &str| name.replace(['-', '_', '.', ' '], "").to_lowercase();
        let is_wanted =
            |it: &&SpoofaxLanguage| [&it.name, &it.printer_name].iter().any(|it| plain(it) == plain(wanted));
        let named = self.project.and_then(|project| project.languages().find(is_wanted));
        let loaded = match named.and_then(|language| language.main_grammar.as_ref().filter(|path| is_sdf3(path))) {
            Some(path) => self.load(path, named, reports),
            None => {
                let (language, path) = self.file_of(wanted)?;
                self.load(&path, language, reports)
            }
        };
        Some(loaded.map(|loaded| {
            let language = wanted.rsplit('/').next().unwrap_or(wanted).to_string();
            let mut aliases: Vec<&String> = named.iter().flat_map(|it| [&it.name, &it.printer_name]).collect();
            aliases.dedup();
            aliases.retain(|&alias| *alias != language && stratego_sdf::generate::stratego_name(alias).is_some());
            let aliases: String =
                aliases.iter().map(|it| format!("  parenthesize-{it} = parenthesize-{language}\n")).collect();
            let names = ParenthesizeNames { module: name.into(), language, main_strategy: None };
            let signature = format!("signatures/{}-sig", loaded.outlines[0].name);
            let text = parenthesize_module(&loaded.grammar, &names, Some(&signature));
            if aliases.is_empty() { text } else { format!("{text}\nstrategies\n{aliases}") }
        }))
    }

    /// Each with the language that it belongs to.
    fn grammar_folders(&self) -> impl Iterator<Item = (Option<&'b SpoofaxLanguage>, &'b PathBuf)> + use<'b> {
        let languages = self.project.into_iter().flat_map(SpoofaxProject::languages);
        let own = languages.flat_map(|it| it.grammar_folders.iter().map(move |folder| (Some(it), folder)));
        let language = self.project.map(|project| &project.language);
        own.chain(self.search.folders.iter().map(move |folder| (language, folder)))
    }

    fn file_of(&self, module: &str) -> Option<(Option<&'b SpoofaxLanguage>, PathBuf)> {
        let mut paths =
            self.grammar_folders().map(|(language, folder)| (language, folder.join(format!("{module}.sdf3"))));
        paths.find(|(_, path)| self.search.probe(path).is_some())
    }

    /// A module counts as a part of its language's grammar if that imports it, and otherwise as a grammar of its own.
    fn find(&mut self, module: &str, reports: &mut Reports) -> Option<Result<Found<'b>, Diagnostic>> {
        let file = self.file_of(module);
        // An SDF3 module may import one of SDF2, which has no such file.
        let language = file.as_ref().map_or(self.project.map(|project| &project.language), |(language, _)| *language);
        let within = |loaded: &Rc<LoadedGrammar>| {
            let index = loaded.outlines.iter().position(|outline| outline.name == module)?;
            Some(Found { loaded: loaded.clone(), index, language })
        };
        let main = language.and_then(|it| it.main_grammar.as_ref()).filter(|path| is_sdf3(path));
        let main = main.and_then(|path| self.load(path, language, reports).ok());
        if let Some(found) = main.as_ref().and_then(within) {
            return Some(Ok(found));
        }
        let Some((_, path)) = file else {
            return self.grammars.values().flatten().find_map(within).map(Ok);
        };
        // By itself a module may lack sorts that are defined around it, which is not worth a warning.
        let loaded = self.load(&path, language, &mut Reports { sources: reports.sources, warnings: &mut Vec::new() });
        Some(loaded.map(|loaded| Found { loaded, index: 0, language }))
    }

    fn load(
        &mut self,
        path: &Path,
        language: Option<&SpoofaxLanguage>,
        reports: &mut Reports,
    ) -> Result<Rc<LoadedGrammar>, Diagnostic> {
        if let Some(known) = self.grammars.get(path) {
            return known.clone();
        }
        let folders = self.grammar_folders().map(|(_, folder)| folder.clone()).collect();
        let mut loader = Loader::with_files(folders, self.search.files());
        loader.placeholder_affixes = language.map(|it| it.placeholder_affixes.clone()).unwrap_or_default();
        loader.sources = mem::take(reports.sources);
        let grammar = loader.load(path);
        *reports.sources = loader.sources;
        reports.warnings.append(&mut loader.warnings);
        let loaded =
            grammar.map(|grammar| Rc::new(LoadedGrammar { grammar: grammar.into(), outlines: loader.outlines }));
        self.grammars.insert(path.into(), loaded.clone());
        loaded
    }
}

/// The project's root is on the include path, so a generated module also has a name that starts there.
fn without_src_gen(name: &str) -> &str {
    name.strip_prefix("src-gen/").unwrap_or(name)
}

fn is_sdf3(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "sdf3")
}

fn absolute(path: &Path) -> String {
    let full = Path::new(".").join(path).canonicalize().or_else(|_| std::path::absolute(path));
    full.unwrap_or_else(|_| path.into()).display().to_string()
}
