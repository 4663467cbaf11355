//! `stratego apply`

use std::path::PathBuf;

use stratego_command::{Apply, ApplyFlags, CommandResult, MachineFlags};
use stratego_frontend::Entries;

use crate::flags::{only_export, only_main};
use crate::load::LoadFlags;
use crate::printing::TextFlags;
use crate::project::Project;

#[derive(clap::Args)]
pub struct Arguments {
    /// The program, as source or .strbc [default: the project's main module]
    #[arg(value_name = "PROG")]
    program: Option<PathBuf>,

    /// Files of terms, or with --grammar of source text [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The strategy to apply, which takes no parameters [default: the main strategy]
    #[arg(short, long, value_name = "NAME")]
    strategy: Option<String>,

    #[command(flatten)]
    flags: ApplyFlags,

    #[command(flatten)]
    text: TextFlags,

    #[command(flatten)]
    pub load: LoadFlags,

    #[command(flatten)]
    machine: MachineFlags,
}

pub fn run(mut arguments: Arguments) -> CommandResult {
    let compile = arguments.load.compile.in_project(arguments.program.as_deref())?;
    let project = &compile.search.project;
    // A source text cannot be the program, so that was left out.
    arguments.files.splice(..0, arguments.program.take_if(|first| project.is_source_text(first)));
    let program = arguments.program.as_deref().or(project.main_module()).ok_or_else(|| Project::missing("program"))?;
    let first_input = arguments.flags.input.as_ref().or(arguments.files.first());
    arguments.text.enter_project(project, first_input.map(PathBuf::as_path));
    arguments.load.compile = compile.clone();
    let Arguments { files, strategy, flags, text, load, machine, .. } = &arguments;
    let program = load.load(
        program,
        strategy.as_deref().map_or_else(|| Entries { require_main: false, ..only_main("main") }, only_export),
    )?;
    let function = stratego_command::entry(&program, strategy.as_deref())?;
    let source = &text.load(flags, &load.compile)?;
    Apply { program, function, settings: load.settings(machine), flags, source }.run(files)
}
