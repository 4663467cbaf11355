//! `stratego rewrite`

use std::path::PathBuf;

use stratego_bytecode::Attachment;
use stratego_command::{CommandError, CommandResult, MachineFlags, Rewrite, RewriteFlags};
use stratego_frontend::Entries;
use stratego_vm::Rewriter;

use crate::flags::{only_export, only_main};
use crate::grammar::GrammarFlags;
use crate::load::LoadFlags;
use crate::project::Project;

#[derive(clap::Args)]
pub struct Arguments {
    /// The program, as source or .strbc [default: the project's main module]
    #[arg(value_name = "PROG")]
    program: Option<PathBuf>,

    /// Source files and folders [default: standard input, whose new text is printed]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// The strategy to apply, which takes no parameters [default: the main strategy]
    #[arg(short, long, value_name = "NAME")]
    strategy: Option<String>,

    #[command(flatten)]
    grammar: Option<GrammarFlags>,

    #[command(flatten)]
    flags: RewriteFlags,

    /// Work on this many files at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<usize>,

    #[command(flatten)]
    load: LoadFlags,

    #[command(flatten)]
    machine: MachineFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let Arguments { program: mut path, mut paths, strategy, grammar, mut flags, jobs, mut load, machine } = arguments;
    load.compile = load.compile.in_project(path.as_deref())?;
    let project = &load.compile.search.project;
    // A source text or a folder cannot be the program, so that was left out.
    paths.splice(..0, path.take_if(|first| project.is_source_text(first) || first.is_dir()));
    let path = path.as_deref().or(project.main_module()).ok_or_else(|| Project::missing("program"))?;
    let main = || Entries { require_main: false, ..only_main("main") };
    let program = load.load_with_origins(path, strategy.as_deref().map_or_else(main, only_export))?;
    let function = stratego_command::entry(&program, strategy.as_deref())?;
    if flags.extension.is_empty() && grammar.as_ref().is_none_or(|flags| flags.grammar.is_none()) {
        flags.extension.extend(project.extensions().iter().cloned());
    }
    let rewriter = if grammar.is_none() && program.attachment(Attachment::Grammar).is_some() {
        Rewrite::stored_rewriter(path, &program)?
    } else {
        let flags = grammar.unwrap_or_default().in_project(project, paths.first().map(PathBuf::as_path));
        let grammar = flags.load(&load.compile.search.include, &load.compile.messages)?;
        Rewriter::new(&program, grammar.into(), flags.start)
            .map_err(|cause| CommandError::message(format!("{}: {cause}", path.display())))?
    };
    let (settings, jobs) = (machine.settings(), jobs.unwrap_or(0));
    Rewrite { program, function, settings, rewriter, flags: &flags, jobs }.run(&paths)
}
