//! `stratego repl`

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use stratego_command::{CommandResult, MachineFlags};
use stratego_driver::pipeline;

use crate::flags::CompileFlags;
use crate::repl::{Piped, Session, Terminal, converse};

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules to import, by name or as files, besides the standard library
    #[arg(value_name = "MODULE")]
    modules: Vec<String>,

    /// Start with the term in this file
    #[arg(short, long, value_name = "FILE")]
    input: Option<PathBuf>,

    #[command(flatten)]
    compile: CompileFlags,

    #[command(flatten)]
    machine: MachineFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    // The session keeps syntax trees, which are copied and dropped by recursion.
    pipeline::on_large_stack(|| {
        let mut session = Session::new(&arguments.compile, &arguments.machine)?;
        // A module with a mistake in it is a reason to be here, not to leave.
        let imported = arguments.modules.iter().map(|module| session.import(module)).collect::<Vec<_>>();
        let read = arguments.input.iter().map(|path| session.read(path));
        imported.into_iter().chain(read).filter_map(Result::err).for_each(|error| _ = error.report(&mut io::stderr()));
        if io::stdin().is_terminal() {
            converse(&mut session, &mut Terminal::new()?)
        } else {
            converse(&mut session, &mut Piped::default())
        }
    })
}
