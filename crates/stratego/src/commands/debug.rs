//! `stratego debug`

use std::path::PathBuf;

use stratego_command::CommandResult;

use super::{apply, run};
use crate::debugger::Debugger;
use crate::debugger::terminal::Terminal;

#[derive(clap::Args)]
#[group(skip)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, disable_help_subcommand = true)]
pub struct Arguments {
    #[command(subcommand)]
    command: Option<Debugged>,

    /// Give the program this file as its standard input
    #[arg(long, value_name = "FILE", global = true)]
    stdin: Option<PathBuf>,

    #[command(flatten)]
    run: Box<run::Arguments>,
}

#[derive(clap::Parser)]
pub enum Debugged {
    /// Debug a program as `stratego run` runs it, which is also what happens without a command
    Run(Box<run::Arguments>),
    /// Debug a strategy as `stratego apply` applies it
    Apply(Box<apply::Arguments>),
}

pub fn run(arguments: Arguments) -> CommandResult {
    let debugger = Debugger::new(Terminal::new(arguments.stdin.as_deref())?);
    arguments.command.unwrap_or(Debugged::Run(arguments.run)).run(debugger)
}

impl Debugged {
    pub fn run(self, debugger: Debugger) -> CommandResult {
        match self {
            Debugged::Run(mut arguments) => {
                arguments.load.debugger = Some(debugger);
                run::run(*arguments)
            }
            Debugged::Apply(mut arguments) => {
                arguments.load.debugger = Some(debugger);
                apply::run(*arguments)
            }
        }
    }
}
