//! `stratego completions`

use clap::CommandFactory;
use stratego_command::CommandResult;

#[derive(clap::Args)]
pub struct Arguments {
    shell: clap_complete::Shell,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut crate::CommandLine::command(), "stratego", &mut script);
    stratego_command::print(script)
}
