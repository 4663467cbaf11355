//! `stratego`: the compiler and the tools around it.

mod cache;
mod catalogue;
mod codes;
mod commands;
mod debugger;
mod depfile;
mod documentation;
mod embedding;
mod flags;
mod formatter;
mod grammar;
mod grammar_check;
mod imports;
mod load;
mod lsp;
mod messages;
mod printing;
mod project;
mod repl;
mod source_text;
mod spt;
mod testing;
mod time_limit;
mod trace_names;
mod transformation;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};
use stratego_command::{CommandResult, exit_code, print_instead_of_running, standalone};

#[global_allocator]
static ALLOCATOR: stratego_command::Allocator = stratego_command::Allocator;

/// Compiles and runs Stratego, a language for transforming programs by rewrite rules and strategies
#[derive(Parser)]
#[command(name = "stratego", version)]
struct CommandLine {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    stratego_command::Allocator::use_huge_pages();
    standalone::run_own_program().unwrap_or_else(|| exit_code(run))
}

fn run() -> CommandResult {
    let words = trace_names::join(CommandLine::command, std::env::args_os().collect());
    let matches = CommandLine::command().try_get_matches_from(words).map_err(print_instead_of_running)?;
    messages::MessageFlags::install_from(&matches);
    CommandLine::from_arg_matches(&matches).map_err(print_instead_of_running)?.command.run()
}
