//! `stratego lsp`

use stratego_command::{CommandError, CommandResult};
use stratego_driver::pipeline::Options;
use stratego_frontend::Entries;

use crate::flags::SearchFlags;
use crate::messages::WarningFlags;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    warnings: WarningFlags,

    /// Some editors pass this; there is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,

    /// Exit when the editor with this process id has ended
    #[arg(long = "clientProcessId", value_name = "ID")]
    client_process_id: Option<i32>,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let options = Options { warnings: arguments.warnings.filter(), ..arguments.search.options(Entries::default()) };
    crate::lsp::serve(options, arguments.client_process_id).map_err(CommandError::Message)
}
