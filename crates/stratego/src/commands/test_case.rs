//! The hidden command by which `stratego test` runs a case in a process of its own.

use std::path::PathBuf;

use stratego_command::{CommandResult, MachineFlags};

#[derive(clap::Args)]
pub struct Arguments {
    /// Holds the program and its input, and gets the result
    folder: PathBuf,

    #[command(flatten)]
    machine: MachineFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    crate::testing::serve_parent(&arguments.folder, arguments.machine.settings())
}
