//! `stratego check`

use std::path::{Path, PathBuf};

use fxhash::FxHashSet;
use stratego_base::Disk;
use stratego_command::{CommandError, CommandResult};
use stratego_driver::pipeline::with_compiler;
use stratego_frontend::{Entries, Source, codes};

use super::check_grammar::check_grammar;
use crate::flags::SearchFlags;
use crate::grammar_check::is_grammar;
use crate::messages::MessageFlags;
use crate::project::{Project, entries_of, is_source_folder};

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules or grammars, each checked with what it imports, and folders of modules [default: the project]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Check also that this strategy is there to be run
    #[arg(short, long, value_name = "NAME")]
    main: Option<String>,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    messages: MessageFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let paths = if arguments.files.is_empty() { whole_project(&arguments.messages)? } else { arguments.files.clone() };
    let mut verdict = Ok(());
    // Every file is checked, whatever the ones before it gave.
    for path in paths {
        let is_folder = path.as_os_str().is_empty() || path.is_dir();
        verdict = verdict.and(if is_folder { check_folder(&path, &arguments) } else { check(&path, &arguments, None) });
    }
    verdict
}

fn whole_project(messages: &MessageFlags) -> CommandResult<Vec<PathBuf>> {
    let project = Project::of(None, messages)?;
    let root = project.root.as_deref().ok_or_else(|| Project::missing("file"))?;
    let grammar = project.syntax_for(None).map(|syntax| syntax.grammar);
    Ok(grammar.into_iter().chain([project.program().unwrap_or(root).into()]).collect())
}

fn check_folder(folder: &Path, arguments: &Arguments) -> CommandResult {
    // A mistake in the project's settings would otherwise be shown for each module.
    Project::of(Some(folder), &arguments.messages)?;
    let (mut modules, mut waiting) = (Vec::new(), entries_of(folder.strip_prefix(".").unwrap_or(folder)));
    while let Some(path) = waiting.pop() {
        if is_source_folder(&path) {
            waiting.extend(entries_of(&path));
        } else if path.extension().is_some_and(|extension| extension == "str" || extension == "str2") {
            modules.push(path);
        }
    }
    if modules.is_empty() {
        return Err(CommandError::Message(format!("there is no module in {}", Path::new(".").join(folder).display())));
    }
    modules.sort();
    let mut shown = FxHashSet::default();
    modules.iter().map(|module| check(module, arguments, Some(&mut shown))).fold(Ok(()), Result::and)
}

/// The modules of a folder import each other, so what has been `shown` for one is left out for the others.
fn check(path: &Path, arguments: &Arguments, shown: Option<&mut FxHashSet<String>>) -> CommandResult {
    let (search, messages) = arguments.search.in_project(Some(path), &arguments.messages)?;
    if is_grammar(path) {
        return check_grammar(path, &[search.include, search.project.grammar_path(None)].concat(), &messages);
    }
    let required = |main| Entries { main, require_main: true, exports: None };
    let mut options = search.options(arguments.main.clone().map(required).unwrap_or_default());
    options.warnings = messages.warnings.filter();
    let checked = with_compiler(&options, &Disk, |compiler| {
        let mut outcome = compiler.program(Source::File(path.into()), &options.entries);
        if let Some(shown) = shown {
            outcome.diagnostics.retain(|diagnostic| {
                let place = diagnostic.span().map(|span| (outcome.sources.file(span.file).name(), span.start));
                let place = place.filter(|_| diagnostic.code != &codes::ABSENT_LIBRARY);
                shown.insert(format!("{place:?} {}", diagnostic.title))
            });
        }
        messages.accept(outcome).map(drop)
    });
    checked.map_err(CommandError::Message)?
}
