//! `stratego lsp`

use stratego_frontend::Entries;
use strvm::{CommandError, CommandResult};

use crate::flags::SearchFlags;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    search: SearchFlags,

    /// Some editors pass this; there is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(arguments: Arguments) -> CommandResult {
    crate::lsp::serve(arguments.search.options(Entries::default())).map_err(CommandError::Message)
}
