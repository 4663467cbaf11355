//! `stratego explain`

use stratego_base::Code;
use strvm::{CommandError, CommandResult, print};

const CATALOGUES: &[&[&Code]] = &[
    stratego_syntax::codes::CATALOGUE,
    stratego_frontend::codes::CATALOGUE,
    stratego_sdf::codes::CATALOGUE,
    crate::printing::codes::CATALOGUE,
];

#[derive(clap::Args)]
pub struct Arguments {
    /// A code such as E0101 [default: list them all]
    code: Option<String>,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let mut codes = CATALOGUES.concat();
    codes.sort_by_key(|code| code.id);
    let Some(wanted) = arguments.code else {
        return print(codes.iter().map(|code| format!("{}  {}\n", code.id, code.summary)).collect::<String>());
    };
    match codes.iter().find(|code| code.id.eq_ignore_ascii_case(wanted.trim_matches(['[', ']']))) {
        Some(code) => print(format!("{}: {}\n\n{}", code.id, code.summary, code.explanation())),
        None => Err(CommandError::Message(format!("there is no code `{wanted}`; `stratego explain` lists them"))),
    }
}
