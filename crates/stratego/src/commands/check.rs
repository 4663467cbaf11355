//! `stratego check`

use std::path::PathBuf;

use stratego_base::Disk;
use stratego_command::{CommandError, CommandResult};
use stratego_driver::pipeline::with_compiler;
use stratego_frontend::{Entries, Source};

use super::check_grammar::{check_grammar, is_grammar};
use crate::flags::SearchFlags;
use crate::messages::MessageFlags;

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules or grammars, each checked with what it imports
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// Check also that this strategy is there to be run
    #[arg(short, long, value_name = "NAME")]
    main: Option<String>,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    messages: MessageFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let required = |main| Entries { main, require_main: true, exports: None };
    let mut options = arguments.search.options(arguments.main.map(required).unwrap_or_default());
    options.warnings = arguments.messages.warnings.filter();
    let checked = with_compiler(&options, &Disk, |compiler| {
        let check = |path: PathBuf| match is_grammar(&path) {
            true => check_grammar(&path, &arguments.search.include, &arguments.messages),
            false => arguments.messages.accept(compiler.program(Source::File(path), &options.entries)).map(drop),
        };
        // Every file is checked, whatever the ones before it gave.
        arguments.files.into_iter().map(check).fold(Ok(()), Result::and)
    });
    checked.map_err(CommandError::Message)?
}
