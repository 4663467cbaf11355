//! `stratego term`

use std::path::PathBuf;

use stratego_command::{CommandResult, Input, InputFlags, OutputFlags};
use stratego_term::Heap;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files of terms [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Read this file, before any others
    #[arg(short, long, value_name = "FILE")]
    input: Option<PathBuf>,

    #[command(flatten)]
    reading: InputFlags,

    #[command(flatten)]
    writing: OutputFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let mut output = arguments.writing.open()?;
    for input in Input::all(arguments.input.iter().chain(&arguments.files)) {
        let write = |_: &mut Heap, term| output.write(|out| arguments.writing.write(term, out));
        input.for_each_term(&arguments.reading, &mut Heap::new(), |heap| heap, write)?;
    }
    output.commit()
}
