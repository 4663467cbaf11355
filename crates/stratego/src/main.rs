//! `stratego`: the compiler and the tools around it.

mod cache;
mod catalogue;
mod codes;
mod commands;
mod depfile;
mod documentation;
mod flags;
mod grammar;
mod imports;
mod load;
mod lsp;
mod messages;
mod printing;
mod repl;
mod testing;
mod trace_names;

use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};
use stratego_command::{CommandResult, exit_code, print_instead_of_running, report_errors_as_json, standalone};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Compiles and runs Stratego, a language for transforming programs by rewrite rules and strategies
#[derive(Parser)]
#[command(name = "stratego", version)]
struct CommandLine {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    standalone::run_own_program().unwrap_or_else(|| exit_code(run))
}

fn run() -> CommandResult {
    let words = trace_names::join(CommandLine::command, std::env::args_os().collect());
    let matches = CommandLine::command().try_get_matches_from(words).map_err(print_instead_of_running)?;
    if asks_for_json_messages(&matches) {
        report_errors_as_json();
    }
    CommandLine::from_arg_matches(&matches).map_err(print_instead_of_running)?.command.run()
}

fn asks_for_json_messages(matches: &ArgMatches) -> bool {
    let format = matches.try_get_raw("message_format").ok().flatten().and_then(Iterator::last);
    format.is_some_and(|format| format == "json")
        || matches.subcommand().is_some_and(|(_, matches)| asks_for_json_messages(matches))
}
