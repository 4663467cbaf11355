//! `stratego`: the compiler and the tools around it.

mod cache;
mod catalogue;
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

use clap::{CommandFactory, Parser};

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
    stratego_command::standalone::run_own_program().unwrap_or_else(|| {
        let words = trace_names::join(CommandLine::command, std::env::args_os().collect());
        stratego_command::exit_code(|| CommandLine::parse_from(words).command.run())
    })
}
