//! What callers ask of the front end, and the order of its stages.

use std::mem;
use std::path::{Path, PathBuf};

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, Files, Inputs, Severity, SourceMap, WarningFilter};
use stratego_core::{Program, with_deep_stack};
use stratego_syntax::Dialect;

use crate::analysis::{self, Analysis};
use crate::defines::Defines;
use crate::interface::{Member, ModuleId, ModuleTypes, Unit};
use crate::library::{self, CompiledLibrary, CompiledModule, LibraryImport, Part, StandardLibrary};
use crate::link::{self, Entries, Environment, PrimitiveExists};
use crate::load::{Imported, Loader, Modules, Source, SpoofaxProject};
use crate::lower::{self, LoweredModule};
use crate::resolve::{self, Names, View, tree};
use crate::search::SearchPath;
use crate::types::{self, TypeChecking, Typing};
use crate::{check, codes};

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
    pub types: TypeChecking,
    /// Keep the names of variables and the parts of rules, for the debugger.
    pub debug_info: bool,
    pub warnings: WarningFilter,
    /// The Spoofax project that the main module belongs to. Its folders are searched after those of `include`.
    pub spoofax: Option<&'a SpoofaxProject>,
}

pub struct Outcome<T> {
    /// `None` if there is an error among the diagnostics.
    pub product: Option<T>,
    /// By file, then in text order.
    pub diagnostics: Vec<Diagnostic>,
    pub sources: SourceMap,
    pub inputs: Inputs,
}

/// A program that has been read, with or without errors.
struct Loaded<'a> {
    modules: Modules<'a>,
    diagnostics: Vec<Diagnostic>,
    inputs: Inputs,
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
            types: TypeChecking::default(),
            debug_info: false,
            warnings: WarningFilter::default(),
            spoofax: None,
        }
    }

    pub fn program(&self, source: Source, entries: &Entries) -> Outcome<Program> {
        self.with_loaded(source, |mut loaded| {
            let (names, diagnostics) = (Names::of(&loaded.modules), &mut loaded.diagnostics);
            let (resolved, _, lowered) = self.translate(&names, diagnostics);
            let mut linked = None;
            if !lowered.is_empty() {
                link::check_entries(&names, entries, diagnostics);
                if diagnostics.iter().all(leaves_linkable) {
                    let defines = self.defines.over(&loaded.modules.project_defines);
                    let environment = Environment { primitive_exists: self.primitive_exists, defines: &defines };
                    linked = Some(link::link(&names, lowered, entries, environment, diagnostics));
                }
            }
            // Without an entry to start from, any definition may be what the user is after.
            // Spoofax builds such a program all the same.
            let has_start = |linked: &&link::Linked| {
                linked.program.main.is_some() || entries.exports.is_some() || self.spoofax.is_some()
            };
            report_if_reached(&resolved, linked.as_ref().filter(has_start).map(|it| &it.essential), diagnostics);
            drop(names);
            self.outcome(loaded, linked.map(|linked| Program { keep_bindings: self.keep_bindings, ..linked.program }))
        })
    }

    /// Gives the bytes of a `.strbc` library.
    pub fn library(&self, source: Source) -> Outcome<Vec<u8>> {
        let encode = |modules| library::encode(&CompiledLibrary { modules, keep_bindings: self.keep_bindings });
        let mut outcome = self.with_loaded(source, |loaded| self.library_of(loaded, encode));
        // Reading it back is how we know that it is within the limits that readers set.
        if let Some(cause) = with_deep_stack(|| library::decode(outcome.product.as_ref()?).err()) {
            outcome.product = None;
            outcome.diagnostics.push(
                Diagnostic::error(&codes::TOO_LARGE, "this is too large or too deeply nested for a library")
                    .note(format!("a reader would say: {cause}"))
                    .help("split its largest definitions"),
            );
        }
        outcome
    }

    /// Checks the modules without linking them. Its product is there even if there are errors.
    pub fn analyse(&self, source: Source) -> Outcome<Analysis> {
        let analyse = |Loaded { modules, mut diagnostics, inputs }| {
            let names = Names::of(&modules);
            let (resolved, typing, _) = self.translate(&names, &mut diagnostics);
            let types = analysis::Types::of(&names, &typing);
            drop(names);
            report_if_reached(&resolved, None, &mut diagnostics);
            let (sources, diagnostics) = (modules.sources.clone(), self.to_show(diagnostics));
            Outcome {
                product: Some(analysis::analyse(modules, resolved.occurrences, types)),
                diagnostics,
                sources,
                inputs,
            }
        };
        with_deep_stack(|| self.alone_or_in_context(&source, analyse))
    }

    /// Gives the text of the module that an import of this name would derive from a grammar.
    pub fn generated_module(&self, name: &str) -> Outcome<String> {
        let (search, mut diagnostics) = (self.search_path(None), Vec::new());
        let (product, sources) =
            Loader::new(self.standard_library, &search, self.spoofax, &mut diagnostics).generate_only(name);
        Outcome { product, diagnostics: self.to_show(diagnostics), sources, inputs: search.into_inputs() }
    }

    /// The text that `Quotations::load` reads as a term, if there are any. `inputs` are those of a compilation that
    /// succeeded, and `main` is its main module.
    pub fn quotation_layouts(&self, main: Option<&Path>, inputs: &Inputs) -> Option<String> {
        crate::concrete::quotation_layouts(&self.search_path(main), main, inputs)
    }

    /// A name that the core library lacks may be in another part of the standard library. The program can still reach
    /// it as an entry or through `external`, and otherwise the message should say what to import. So if something is
    /// missing, the work is done again with all the parts.
    fn with_loaded<T>(&self, source: Source, work: impl Fn(Loaded<'a>) -> Outcome<T>) -> Outcome<T> {
        with_deep_stack(|| {
            if self.spoofax.is_some() {
                return self.alone_or_in_context(&source, work);
            }
            let loaded = self.load(source.clone(), None, false);
            let had_all_parts = loaded.modules.standard.parts.iter().any(|&part| part != Part::Core);
            let main = loaded.modules.source.first().and_then(|main| Some((main.path.clone()?, main.file)));
            let first = work(loaded);
            if had_all_parts || !first.diagnostics.iter().any(may_be_about_missing_name) {
                return first;
            }
            // The main module may have come through a pipe, which cannot be read twice.
            let text_of = |(path, file)| Source::Text { path, text: first.sources.file(file).text().into() };
            let mut second = work(self.load(main.map_or(source, text_of), None, true));
            second.inputs.read.extend(first.inputs.read);
            second
        })
    }

    /// A module of a Spoofax project may use names from any module that the project's main one imports. So if it has
    /// errors by itself, it is tried as a part of that.
    fn alone_or_in_context<T>(&self, source: &Source, work: impl Fn(Loaded<'a>) -> Outcome<T>) -> Outcome<T> {
        let alone = work(self.load(source.clone(), None, true));
        let main = self.spoofax.and_then(|project| project.main_module.as_deref());
        let Some(main) = main.filter(|_| has_errors(&alone.diagnostics)) else { return alone };
        let in_context = work(self.load(source.clone(), Some(main), true));
        let errors = |outcome: &Outcome<T>| outcome.diagnostics.iter().filter(|it| it.is_error()).count();
        if errors(&in_context) < errors(&alone) { in_context } else { alone }
    }

    fn search_path(&self, main: Option<&Path>) -> SearchPath<'a> {
        let home = main.map(|path| path.parent().unwrap_or(Path::new("")).to_path_buf());
        let of_project = || self.spoofax.into_iter().flat_map(SpoofaxProject::include_path);
        // Spoofax never looks beside a module, so `trans/a/pp.str` must not hide `trans/pp.str` from its neighbours.
        let is_nested = |home: &PathBuf| self.spoofax.is_some_and(|project| project.is_below_source_folder(home));
        let first = home.clone().filter(|home| !is_nested(home));
        SearchPath::new(
            self.files,
            first.into_iter().chain(self.include.clone()).chain(of_project().cloned()).chain(home),
        )
    }

    fn load(&self, source: Source, context: Option<&Path>, with_whole_library: bool) -> Loaded<'a> {
        let search = self.search_path(source.path());
        let mut diagnostics = Vec::new();
        let loader = Loader::new(self.standard_library, &search, self.spoofax, &mut diagnostics);
        let modules = loader.load_program(source, &self.libraries, context, with_whole_library);
        let needing_flag =
            modules.libraries.iter().filter(|library| library.compiled.keep_bindings && !self.keep_bindings);
        diagnostics.extend(needing_flag.map(|library| {
            let title = format!("the library `{}` was compiled with `--keep-bindings`", library.path.display());
            Diagnostic::error(&codes::BAD_LIBRARY, title)
                .note("a program and its libraries run under one rule for bindings")
                .help("give `--keep-bindings` here too")
        }));
        Loaded { modules, diagnostics, inputs: search.into_inputs() }
    }

    /// The stages between loading and linking.
    fn translate(
        &self,
        names: &Names,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> (tree::Program, Typing, Vec<LoweredModule>) {
        let views = View::all(names);
        let mut resolved = resolve::resolve(&views, diagnostics);
        check::check(&views, &mut resolved, self.keep_bindings, diagnostics);
        let typing = types::check(&views, &resolved, self.types, diagnostics);
        let lowered = lower::lower(
            names.modules,
            &resolved,
            &typing.casts,
            &self.defines,
            self.keep_bindings,
            self.debug_info,
            diagnostics,
        );
        diagnostics.retain(|diagnostic| {
            let Some(file) = diagnostic.span().map(|span| span.file) else { return true };
            !names.modules.context_files.contains(&file) && (diagnostic.is_error() || !names.modules.is_generated(file))
        });
        for (module, source) in resolved.modules.iter_mut().zip(&names.modules.source) {
            if names.modules.context_files.contains(&source.file) {
                module.definitions.iter_mut().for_each(|it| it.problems.errors_if_reached.clear());
            }
        }
        (resolved, typing, lowered)
    }

    fn library_of(&self, mut loaded: Loaded, encode: impl Fn(Vec<CompiledModule>) -> Vec<u8>) -> Outcome<Vec<u8>> {
        let (resolved, _, lowered) = self.translate(&Names::of(&loaded.modules), &mut loaded.diagnostics);
        report_if_reached(&resolved, None, &mut loaded.diagnostics);
        if has_errors(&loaded.diagnostics) {
            return self.outcome(loaded, None);
        }
        let bytes = encode(compiled_modules(&mut loaded.modules, &lowered, self.strip));
        self.outcome(loaded, Some(bytes))
    }

    fn outcome<T>(&self, Loaded { modules, diagnostics, inputs }: Loaded, product: Option<T>) -> Outcome<T> {
        let product = product.filter(|_| !has_errors(&diagnostics));
        Outcome { product, diagnostics: self.to_show(diagnostics), sources: modules.sources, inputs }
    }

    /// Text that is resolved more than once, such as the body of an overlay, is reported on once.
    fn to_show(&self, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
        diagnostics.retain(|diagnostic| self.warnings.shows(diagnostic));
        diagnostics.sort_by_key(|diagnostic| (diagnostic.span().is_none(), diagnostic.span(), diagnostic.code.id));
        diagnostics.dedup_by(|later, earlier| later.span() == earlier.span() && later.title == earlier.title);
        diagnostics
    }
}

impl StandardLibrary {
    /// Compiles every `.str` file below a folder, to the bytes that [`StandardLibrary::decode`] takes.
    pub fn compile(folder: &Path, files: &dyn Files) -> Outcome<Vec<u8>> {
        with_deep_stack(|| {
            let (nothing, mut diagnostics) = (StandardLibrary::default(), Vec::new());
            let search = SearchPath::new(files, [folder.to_path_buf()]);
            let modules = Loader::new(&nothing, &search, None, &mut diagnostics).load_folder(folder);
            let loaded = Loaded { modules, diagnostics, inputs: search.into_inputs() };
            Compiler::new(&nothing, files).library_of(loaded, StandardLibrary::encode)
        })
    }
}

/// Stores the source modules. The libraries that they import are only named.
fn compiled_modules(modules: &mut Modules, lowered: &[LoweredModule], strip: bool) -> Vec<CompiledModule> {
    let order: Vec<ModuleId> = modules.source_order().collect();
    // The standard library, which is compiled against nothing, is believed although it is written in `.str` files.
    let is_standard = modules.standard.compiled.modules.is_empty();
    let places: FxHashMap<ModuleId, u32> = order.iter().copied().zip(0..).collect();
    let compile = |id: ModuleId| {
        let imports = modules.imports(id).iter().map(|&import| match import {
            Imported::Standard(part) => LibraryImport::Standard(part.to_string().into()),
            Imported::Module(ModuleId { unit: Unit::Library(other), .. }) => {
                LibraryImport::Library(modules.libraries[other].imported_as.clone())
            }
            Imported::Module(module) => LibraryImport::Own(places[&module]),
        });
        let (imports, module) = (imports.collect(), &mut modules.source[id.index]);
        let is_typed = is_standard || module.tree.dialect == Dialect::Stratego2;
        let types = is_typed.then(|| library::encode_types(&ModuleTypes::declared(&module.tree, &module.interface)));
        CompiledModule {
            file: module.name.clone(),
            text: if strip { "".into() } else { modules.sources.file(module.file).text().into() },
            fingerprint: module.fingerprint,
            imports,
            interface: mem::take(&mut module.interface),
            expansions: lowered[id.index].expansions.clone(),
            code: lowered[id.index].code.iter().map(library::encode_code).collect(),
            types: types.unwrap_or_default(),
        }
    };
    order.into_iter().map(compile).collect()
}

/// Reports the mistakes that count only where the program gets to them. Without `reached`, that may be anywhere.
fn report_if_reached(resolved: &tree::Program, reached: Option<&FxHashSet<Member>>, diagnostics: &mut Vec<Diagnostic>) {
    for (module, resolved) in Unit::Source.modules(resolved.modules.len()).zip(&resolved.modules) {
        for (index, definition) in resolved.definitions.iter().enumerate() {
            let is_reached = reached.is_none_or(|reached| reached.contains(&Member { module, index }));
            diagnostics.extend(definition.problems.errors_if_reached.iter().cloned().map(|error| {
                match is_reached {
                    true => error,
                    false => {
                        Diagnostic { severity: Severity::Warning, code: &codes::UNUSED_AND_UNIMPLEMENTED, ..error }
                            .note("the main strategy does not reach it; any other entry that does will abort there")
                    }
                }
            }));
        }
    }
}

fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(Diagnostic::is_error)
}

/// The errors from E0300 concern names. A missing name can also show as one of the others here.
fn may_be_about_missing_name(diagnostic: &Diagnostic) -> bool {
    let others = [&codes::UNUSED_AND_UNIMPLEMENTED, &codes::MISSING_ENTRY, &codes::UNBOUND_VARIABLE];
    diagnostic.code.id.starts_with("E03") || others.contains(&diagnostic.code)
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
