//! What callers ask of the front end.

use std::path::{Path, PathBuf};

use stratego_base::{Diagnostic, Files, Inputs, SourceMap, WarningFilter};
use stratego_core::{Program, with_deep_stack};
use stratego_syntax::tree;

use crate::load::{Loader, Modules, SearchPath};
use crate::lower::{self, Lowered};
use crate::names::Names;
use crate::{Analysis, Defines, StandardLibrary, codes, library, link};

/// Compiles a main module together with what it imports.
pub struct Compiler<'a> {
    pub standard_library: &'a StandardLibrary,
    pub files: &'a dyn Files,
    /// Where modules are looked for, after the folder of the main module.
    pub include: Vec<PathBuf>,
    /// `-la`: compiled libraries, by name or by path, that the main module imports without saying so.
    pub libraries: Vec<String>,
    /// Without it, any primitive is accepted.
    pub primitive_exists: Option<PrimitiveExists<'a>>,
    /// Leave the source text out of a library.
    pub strip: bool,
    pub defines: Defines,
    /// Leave variables bound after a failure, as Stratego/XT 0.17 does.
    pub keep_bindings: bool,
    pub warnings: WarningFilter,
}

/// A main module.
#[expect(clippy::large_enum_variant, reason = "a compilation has one")]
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

/// What can be applied in a compiled program.
#[derive(Clone, Debug)]
pub struct Entries {
    /// What `run` applies.
    pub main: String,
    /// Whether it is an error if `main` is not defined.
    pub require_main: bool,
    /// The other entries, which may be library strategies. Without a list they are all parameterless definitions of
    /// the main module, and those of other modules of the user's that are reachable.
    pub exports: Option<Vec<String>>,
}

pub struct Outcome<T> {
    /// `None` if there is an error among the diagnostics.
    pub product: Option<T>,
    /// By file, then in text order.
    pub diagnostics: Vec<Diagnostic>,
    pub sources: SourceMap,
    pub inputs: Inputs,
}

/// Whether there is a primitive of this name and number of arguments.
pub type PrimitiveExists<'a> = &'a dyn Fn(&str, usize) -> bool;

/// A program that has been loaded and lowered, with or without errors.
struct Checked<'a> {
    modules: Modules<'a>,
    lowered: Lowered,
}

impl<'a> Compiler<'a> {
    pub fn new(standard_library: &'a StandardLibrary, files: &'a dyn Files) -> Compiler<'a> {
        Compiler {
            standard_library,
            files,
            include: Vec::new(),
            libraries: Vec::new(),
            primitive_exists: None,
            strip: false,
            defines: Defines::default(),
            keep_bindings: false,
            warnings: WarningFilter::default(),
        }
    }

    pub fn program(&self, source: Source, entries: &Entries) -> Outcome<Program> {
        with_deep_stack(|| {
            let mut program = None;
            let checked = self.check(source, |names, lowered| {
                link::check_entries(names, entries, &mut lowered.diagnostics);
                if lowered.diagnostics.iter().all(leaves_linkable) {
                    let code = std::mem::take(&mut lowered.modules);
                    program = Some(link::link(names, code, entries, self, &mut lowered.diagnostics));
                }
            });
            checked.outcome(program)
        })
    }

    /// Gives the bytes of a `.strbc` library.
    pub fn library(&self, source: Source) -> Outcome<Vec<u8>> {
        with_deep_stack(|| self.check(source, |_, _| {}).into_library(!self.strip))
    }

    /// Checks the modules without linking them. Its product is there even if there are errors.
    pub fn analyse(&self, source: Source) -> Outcome<Analysis> {
        with_deep_stack(|| {
            let Checked { modules, lowered: Lowered { diagnostics, occurrences, inputs, .. } } =
                self.check(source, |_, _| {});
            let sources = modules.sources.clone();
            Outcome {
                product: Some(Analysis::of(modules, occurrences)),
                diagnostics: in_order(diagnostics),
                sources,
                inputs,
            }
        })
    }

    fn check(&self, source: Source, then: impl FnOnce(&Names, &mut Lowered)) -> Checked<'a> {
        let home = match &source {
            Source::File(path) | Source::Text { path, .. } => {
                Some(path.parent().unwrap_or(Path::new("")).to_path_buf())
            }
            Source::Parsed { .. } => None,
        };
        let mut search = SearchPath::new(self.files, home.into_iter().chain(self.include.iter().cloned()));
        let mut diagnostics = Vec::new();
        let modules =
            Loader::new(self.standard_library, &mut search, &mut diagnostics).load_program(source, &self.libraries);
        let mut checked = Checked::new(modules, search, diagnostics, then);
        checked.lowered.diagnostics.retain(|diagnostic| self.warnings.shows(diagnostic));
        checked
    }
}

impl StandardLibrary {
    /// Compiles every `.str` file below a folder, to the bytes that [`StandardLibrary::decode`] takes.
    pub fn compile(folder: &Path, files: &dyn Files) -> Outcome<Vec<u8>> {
        with_deep_stack(|| {
            let (nothing, mut diagnostics) = (StandardLibrary::default(), Vec::new());
            let mut search = SearchPath::new(files, [folder.to_path_buf()]);
            let modules = Loader::new(&nothing, &mut search, &mut diagnostics).load_folder(folder);
            Checked::new(modules, search, diagnostics, |_, _| {}).into_library(true)
        })
    }
}

impl<'a> Checked<'a> {
    /// `then` runs while the names are at hand, unless there is no main module.
    fn new(
        mut modules: Modules<'a>,
        search: SearchPath,
        mut diagnostics: Vec<Diagnostic>,
        then: impl FnOnce(&Names, &mut Lowered),
    ) -> Checked<'a> {
        let names = Names::of(&modules);
        let mut lowered = lower::lower(&names, search);
        diagnostics.append(&mut lowered.diagnostics);
        lowered.diagnostics = diagnostics;
        if !modules.source.is_empty() {
            then(&names, &mut lowered);
        }
        drop(names);
        modules.sources = std::mem::take(&mut lowered.sources);
        Checked { modules, lowered }
    }

    fn into_library(mut self, with_text: bool) -> Outcome<Vec<u8>> {
        if has_errors(&self.lowered.diagnostics) {
            return self.outcome(None);
        }
        let bytes = library::encode(&mut self.modules, &self.lowered.modules, with_text);
        // Reading it back is how we know that it is within the limits that readers set.
        if let Err(cause) = library::decode(&bytes) {
            let error = Diagnostic::error(&codes::TOO_LARGE, "this is too large or too deeply nested for a library");
            self.lowered
                .diagnostics
                .push(error.note(format!("a reader would say: {cause}")).help("split its largest definitions"));
        }
        self.outcome(Some(bytes))
    }

    fn outcome<T>(self, product: Option<T>) -> Outcome<T> {
        let Lowered { diagnostics, inputs, .. } = self.lowered;
        let product = product.filter(|_| !has_errors(&diagnostics));
        Outcome { product, diagnostics: in_order(diagnostics), sources: self.modules.sources, inputs }
    }
}

impl Default for Entries {
    fn default() -> Entries {
        Entries { main: "main".into(), require_main: false, exports: None }
    }
}

fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(Diagnostic::is_error)
}

/// Linking finds errors of its own. After a slip within one definition they are real, and worth hearing of at once.
fn leaves_linkable(diagnostic: &Diagnostic) -> bool {
    let slips = [
        &codes::UNDEFINED_STRATEGY,
        &codes::WRONG_ARGUMENTS,
        &codes::UNDECLARED_CONSTRUCTOR,
        &codes::CONSTRUCTOR_ARITY,
        &codes::UNBOUND_VARIABLE,
    ];
    !diagnostic.is_error() || slips.contains(&diagnostic.code)
}

/// Text that is lowered more than once, such as an overlay's argument, is reported on once.
fn in_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|diagnostic| (diagnostic.span().is_none(), diagnostic.span(), diagnostic.code.id));
    diagnostics.dedup_by(|later, earlier| later.span() == earlier.span() && later.title == earlier.title);
    diagnostics
}
