//! `stratego apply`

use std::path::PathBuf;

use stratego_command::{Apply, ApplyFlags, CommandResult, MachineFlags};
use stratego_frontend::Entries;

use crate::flags::{only_export, only_main};
use crate::load::LoadFlags;
use crate::printing::TextFlags;

#[derive(clap::Args)]
pub struct Arguments {
    /// The program, as source or .strbc
    #[arg(value_name = "PROG")]
    program: PathBuf,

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
    load: LoadFlags,

    #[command(flatten)]
    machine: MachineFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let Arguments { program, files, strategy, flags, text, load, machine } = &arguments;
    let program = load.load(
        program,
        strategy.as_deref().map_or_else(|| Entries { require_main: false, ..only_main("main") }, only_export),
    )?;
    let function = stratego_command::entry(&program, strategy.as_deref())?;
    let source = &text.load(flags, &load.compile)?;
    Apply { program, function, settings: machine.settings(), flags, source }.run(files)
}
