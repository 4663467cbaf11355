//! `stratego completions`

use clap::CommandFactory;
use strvm::CommandResult;

#[derive(clap::Args)]
pub struct Arguments {
    shell: clap_complete::Shell,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut crate::CommandLine::command(), "stratego", &mut script);
    strvm::print(script)
}
