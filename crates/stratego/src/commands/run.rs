//! `stratego run`

use std::ffi::OsString;
use std::path::Path;

use stratego_command::{CommandResult, MachineFlags, Runner};
use stratego_vm::Host;

use crate::flags::{only_export, only_main};
use crate::imports::PROGRAM_EXTENSIONS;
use crate::load::LoadFlags;
use crate::project::Project;

#[derive(clap::Args)]
#[command(override_usage = "stratego run [OPTIONS] [PROG] [ARGS]...")]
pub struct Arguments {
    /// The program, as source or .strbc [default: that of stratego.toml]. Everything after it is passed to it
    #[arg(value_name = "PROG", trailing_var_arg = true, value_hint = clap::ValueHint::FilePath)]
    words: Vec<OsString>,

    /// Run this strategy instead of `main`
    #[arg(short, long, value_name = "NAME")]
    main: Option<String>,

    #[command(flatten)]
    pub load: LoadFlags,

    #[command(flatten)]
    machine: MachineFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let is_program = |word: &&OsString| {
        Path::new(word).extension().is_some_and(|it| PROGRAM_EXTENSIONS.iter().any(|known| it == *known))
    };
    let project = match arguments.words.first().filter(is_program) {
        Some(_) => Project::default(),
        None => arguments.load.compile.in_project(None)?.search.project,
    };
    let (path, rest) = match (project.program(), &arguments.words[..]) {
        (Some(main), words) => (main, words),
        (None, [first, rest @ ..]) => (Path::new(first), rest),
        (None, []) => return Err(Project::missing("program")),
    };
    let name = arguments.main.as_deref();
    let program = arguments.load.load(path, name.map_or_else(|| only_main("main"), only_export))?;
    let main = stratego_command::entry(&program, name)?;
    Runner::new(path.display(), program, Host::default(), arguments.load.settings(&arguments.machine))?.run(main, rest)
}
