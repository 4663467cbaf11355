//! Applying the strategies of a Spoofax language to its programs, for menus and for tests. The errors are rendered.

use std::path::Path;
use std::sync::Arc;

use stratego_base::{Colour, Diagnostic, Disk, SourceMap, suggest};
use stratego_bytecode::Verified;
use stratego_driver::pipeline::{self, Options};
use stratego_frontend::{Source, SpoofaxProject};
use stratego_sdf::generate::stratego_name;
use stratego_sdf::{Grammar, Loader};
use stratego_term::{Heap, Term};

use crate::flags::{CompileFlags, only_export};
use crate::project::{Action, Language};

/// It takes a list of the subject and the term arguments.
pub const ENTRY: &str = "spoofax-transformation";

pub fn grammar(language: &Language) -> Result<Grammar, String> {
    let name = &language.project.language.name;
    let syntax = language.syntax().ok_or(format!("the language `{name}` has no grammar\n"))?;
    let mut loader = Loader::new(language.project.grammar_path().cloned().collect());
    loader.placeholder_affixes = syntax.affixes;
    loader.load(&syntax.grammar).map_err(|error| errors(&[error], &loader.sources))
}

pub fn action<'l>(language: &'l Language, name: &str) -> Result<&'l Action, String> {
    let named: Vec<&Action> = language.actions.iter().filter(|action| action.has_name(name)).collect();
    match named[..] {
        [first, ..] if named.iter().all(|other| other.strategy == first.strategy) => Ok(first),
        [first, second, ..] => Err(format!("`{name}` could mean `{first}` or `{second}`\n")),
        _ => {
            let titles = language.actions.iter().filter_map(|action| action.path.last().map(String::as_str));
            let hint = suggest::closest(name, titles).map(|similar| format!("; did you mean `{similar}`?"));
            Err(format!("no menu has an action `{name}`{}\n", hint.unwrap_or_default()))
        }
    }
}

/// A program whose [`ENTRY`] calls a strategy of the language that has `arity` term parameters.
pub fn compile(
    language: &Language,
    strategy: &str,
    arity: usize,
    flags: &CompileFlags,
) -> Result<Arc<Verified>, String> {
    let name = &language.project.language.name;
    let main =
        language.project.main_module.as_ref().ok_or(format!("the language `{name}` has no main Stratego module\n"))?;
    let strategy = stratego_name(strategy).ok_or(format!("`{strategy}` is not the name of a strategy\n"))?;
    let arguments: Vec<String> = (1..=arity).map(|number| format!("argument{number}")).collect();
    let (module, pattern) =
        (main.file_stem().unwrap_or_default().display(), arguments.iter().map(|it| format!(", {it}")));
    let text = format!(
        "module {ENTRY}\nimports {module}\nrules\n  {ENTRY} : [subject{}] -> <{strategy}(|{})> subject\n",
        pattern.collect::<String>(),
        arguments.join(", ")
    );
    let project = SpoofaxProject { tolerates_absent_dependencies: true, main_module: None, ..language.project.clone() };
    let options = Options { spoofax: Some(project), track_origins: true, ..flags.options(only_export(ENTRY)) };
    let source = Source::Text { path: main.with_file_name(format!("{ENTRY}.str")), text };
    let outcome = pipeline::compile(source, &options, &Disk)?;
    let program = outcome.product.ok_or_else(|| errors(&outcome.diagnostics, &outcome.sources))?;
    Verified::new(program).map(Arc::new).map_err(|error| error.to_string())
}

/// What a menu's strategy is applied to: `(selected, position, ast, path, project-path)`.
pub fn action_input(selected: Term, whole: Term, file: &Path, root: &Path, heap: &mut Heap) -> Term {
    let full = |path: &Path| Path::new(".").join(path).canonicalize().unwrap_or_else(|_| path.into());
    let (file, root) = (full(file), full(root));
    let [file, root] = [file.strip_prefix(&root).unwrap_or(&file), &root].map(|it| heap.string(&it.to_string_lossy()));
    heap.tuple(&[selected, Term::nil(), whole, file, root])
}

fn errors(diagnostics: &[Diagnostic], sources: &SourceMap) -> String {
    diagnostics.iter().filter(|it| it.is_error()).map(|error| error.render(sources, Colour::Off)).collect()
}
