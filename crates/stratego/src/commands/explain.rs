//! `stratego explain`

use stratego_command::{CommandError, CommandResult, print};

use crate::catalogue;

#[derive(clap::Args)]
pub struct Arguments {
    /// A code such as E0101 [default: list them all]
    code: Option<String>,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let Some(wanted) = arguments.code else {
        let lines = catalogue::all().into_iter().map(|code| format!("{}  {}\n", code.id, code.summary));
        return print(lines.collect::<String>());
    };
    let code = catalogue::find(&wanted).map_err(CommandError::Message)?;
    print(format!("{}: {}\n\n{}", code.id, code.summary, code.explanation()))
}
