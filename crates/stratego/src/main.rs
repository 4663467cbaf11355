//! `stratego`: the compiler and the tools around it.
//!
//! The library of this package is the embedding API and nothing more, so the command shares `pipeline` and
//! `standard_library` with it as source.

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
mod pipeline;
mod printing;
mod repl;
mod standard_library;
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
    strvm::standalone::run_own_program().unwrap_or_else(|| {
        let words = trace_names::join(CommandLine::command, std::env::args_os().collect());
        strvm::exit_code(|| CommandLine::parse_from(words).command.run())
    })
}
