//! Imports of the parts of Spoofax that exist only in Java, above all the analyses NaBL2 and Statix.
//!
//! A project's main module nearly always imports one, so such an import is a warning, and the rest of the program runs.

use fxhash::FxHashSet;
use stratego_base::{Diagnostic, Span};

use super::modules::{Imported, Modules};
use super::spoofax::SpoofaxProject;
use crate::codes;
use crate::interface::{ModuleId, Unit};
use crate::search::SearchPath;

/// What a call into such a library aborts with, after the callee's name.
pub const NEEDS_ABSENT_LIBRARY: &str = "needs an analysis or another absent library";

const NABL2: &str = "NaBL2";
const STATIX: &str = "Statix";
const EDITOR: &str = "Spoofax's editor";

/// The first parts of the names that mean such a library anywhere.
const EVERYWHERE: [(&str, &str); 10] = [
    ("nabl2", NABL2),
    ("nabl2shared", NABL2),
    ("nabl2runtime", NABL2),
    ("statix", STATIX),
    ("statixruntime", STATIX),
    ("libspoofax/analysis", "NaBL2 or Statix"),
    ("libspoofax/editor/completion", EDITOR),
    ("libspoofax/editor/resolution", EDITOR),
    ("libspoofax/term/tokenstream", EDITOR),
    ("libspoofax/ui", EDITOR),
];

/// Those that do so in a Spoofax project. Elsewhere they may well be a user's own.
const IN_PROJECTS: [(&str, &str); 11] = [
    ("injections", STATIX),
    ("runtime", "NaBL"),
    ("lib/runtime", "NaBL"),
    ("flowspec", "FlowSpec"),
    ("flowspecruntime", "FlowSpec"),
    ("dynsem", "DynSem"),
    ("ds-signatures", "DynSem"),
    ("libstrc", "the Stratego/XT compiler"),
    ("strc", "the Stratego/XT compiler"),
    ("libstratego-sdf", "Stratego/XT's SDF tools"),
    ("libjava-front", "Java-front"),
];

/// The extensions of the files from which Spoofax generates a Stratego module of the same name.
const SPECIFICATIONS: [(&str, &str); 5] =
    [("nabl2", NABL2), ("stx", STATIX), ("nab", "NaBL"), ("ts", "NaBL"), ("flo", "FlowSpec")];

pub(super) struct AbsentImport {
    pub span: Span,
    pub library: String,
}

/// Whether the name is that of a strategy of an analysis, which a module may call without importing it.
pub(crate) fn is_name_of_analysis(name: &str) -> bool {
    ["nabl2-", "stx-", "task-", "nabl-", "flowspec-"].iter().any(|prefix| name.starts_with(prefix))
}

/// The library that a module which was not found belongs to.
pub(super) fn library_of(name: &str, project: Option<&SpoofaxProject>, search: &SearchPath) -> Option<String> {
    let name = name.strip_prefix("src-gen/").unwrap_or(name);
    let specified = || {
        let stems = [Some(name), name.strip_suffix("-ds")];
        let exists =
            |extension| stems.iter().flatten().any(|stem| search.find(&format!("{stem}.{extension}")).is_some());
        SPECIFICATIONS.into_iter().find(|&(extension, _)| exists(extension)).map(|(_, library)| library)
    };
    let dependency = || {
        let project = project.filter(|project| project.tolerates_absent_dependencies)?;
        (!project.absent_dependencies.is_empty()).then(|| format!("`{}`", project.absent_dependencies.join("` or `")))
    };
    library_by_name(name, project).or_else(specified).map(String::from).or_else(dependency)
}

/// The library that a wildcard import of this folder takes modules from.
pub(super) fn library_in_folder(folder: &str, project: Option<&SpoofaxProject>, search: &SearchPath) -> Option<String> {
    let listed = search.candidates(&[folder.into()]).into_iter().filter_map(|path| search.list(&path)?.ok());
    let files: Vec<String> = listed.flatten().collect();
    let has = |extension: &str| files.iter().any(|file| file.rsplit_once('.').is_some_and(|(_, it)| it == extension));
    let has_modules = has("str") || has("str2");
    // Statix is compiled to no Stratego module, so its files say nothing beside those.
    let specified = || {
        let mut present = SPECIFICATIONS.into_iter().filter(|&(extension, _)| has(extension));
        present.find(|&(_, library)| library != STATIX || !has_modules).map(|(_, library)| library)
    };
    let named = library_by_name(folder.strip_prefix("src-gen/").unwrap_or(folder), project).filter(|_| !has_modules);
    named.or_else(|| project.and_then(|_| specified())).map(String::from)
}

fn library_by_name(name: &str, project: Option<&SpoofaxProject>) -> Option<&'static str> {
    let mut known = EVERYWHERE.into_iter().chain(IN_PROJECTS.into_iter().filter(|_| project.is_some()));
    let starts = |prefix: &str| name.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
    known.find(|(prefix, _)| starts(prefix)).map(|(_, library)| library)
}

/// One message for all of them, which points at the first in each module.
pub(super) fn warning(imports: &[AbsentImport]) -> Option<Diagnostic> {
    let title = format!("this program imports {}, which is not supported", imports.first()?.library);
    let mut files = FxHashSet::default();
    let first_of_each = imports.iter().filter(|import| files.insert(import.span.file));
    let warning = first_of_each.fold(Diagnostic::warning(&codes::ABSENT_LIBRARY, title), |warning, import| {
        warning.label(import.span, format!("this needs {}", import.library))
    });
    let id = codes::ABSENT_LIBRARY.id;
    Some(
        warning
            .note("the rest is checked and can run, but a name that nothing defines is taken to come from there")
            .help(format!("a call of such a name aborts; `--warn {id}` lists them")),
    )
}

/// The modules that have one of these imports, or that import such a module.
pub(super) fn importers(imports: &[AbsentImport], modules: &Modules) -> FxHashSet<ModuleId> {
    let sources = || Unit::Source.modules(modules.source.len());
    let is_direct = |&module: &ModuleId| imports.iter().any(|import| import.span.file == modules.file(module));
    let mut found: FxHashSet<ModuleId> = sources().filter(is_direct).collect();
    let mut known = 0;
    while known < found.len() {
        known = found.len();
        for module in sources() {
            if modules.imports(module).iter().any(|it| matches!(it, Imported::Module(other) if found.contains(other))) {
                found.insert(module);
            }
        }
    }
    found
}
