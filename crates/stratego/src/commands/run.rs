//! `stratego run`

use std::ffi::OsString;
use std::path::Path;

use stratego_command::{CommandResult, MachineFlags, Runner};
use stratego_vm::Host;

use crate::flags::{only_export, only_main};
use crate::load::LoadFlags;

#[derive(clap::Args)]
#[command(override_usage = "stratego run [OPTIONS] PROG [ARGS]...")]
pub struct Arguments {
    /// The program, as source or .strbc. Everything after it is passed to it
    #[arg(value_name = "PROG", required = true, trailing_var_arg = true, value_hint = clap::ValueHint::FilePath)]
    words: Vec<OsString>,

    /// Run this strategy instead of `main`
    #[arg(short, long, value_name = "NAME")]
    main: Option<String>,

    #[command(flatten)]
    load: LoadFlags,

    #[command(flatten)]
    machine: MachineFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let (path, rest) = (Path::new(&arguments.words[0]), &arguments.words[1..]);
    let name = arguments.main.as_deref();
    let program = arguments.load.load(path, name.map_or_else(|| only_main("main"), only_export))?;
    let main = stratego_command::entry(&program, name)?;
    Runner::new(path.display(), program, Host::default(), arguments.machine.settings())?.run(main, rest)
}
