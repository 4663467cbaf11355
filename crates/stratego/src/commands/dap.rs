//! `stratego dap`

use clap::Parser;
use stratego_command::{CommandError, CommandResult};

use super::debug::Debugged;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments) -> CommandResult {
    crate::debugger::dap::serve(|words, debugger| {
        let parsed = Debugged::try_parse_from(std::iter::once("stratego debug".into()).chain(words));
        parsed.map_err(|error| CommandError::usage(error.to_string().trim_start_matches("error: ")))?.run(debugger)
    })
}
