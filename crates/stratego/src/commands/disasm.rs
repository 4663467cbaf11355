//! `stratego disasm`

use std::path::PathBuf;

use stratego_command::CommandResult;
use stratego_frontend::Entries;

use crate::load::LoadFlags;

#[derive(clap::Args)]
pub struct Arguments {
    /// The program, as source or .strbc
    #[arg(value_name = "PROG")]
    program: PathBuf,

    #[command(flatten)]
    load: LoadFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let program = arguments.load.load(&arguments.program, Entries::default())?;
    stratego_command::print(stratego_bytecode::disassemble(&program))
}
