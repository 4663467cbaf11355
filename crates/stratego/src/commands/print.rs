//! `stratego print`

use std::io;
use std::path::PathBuf;

use stratego_command::{CommandResult, Input, InputFlags, Output};

use crate::grammar::GrammarFlags;
use crate::messages::MessageFlags;
use crate::printing::{Parsers, PrintFlags, for_each_term};

#[derive(clap::Args)]
#[command(mut_arg("start", |start| start.help("The sort of the terms [default: one that fits, a start symbol if possible]")))]
pub struct Arguments {
    /// Files of terms [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Read this file, before any others
    #[arg(short, long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// Write to this file, which is replaced only if all goes well [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    grammar: Option<GrammarFlags>,

    /// Look for grammar modules in this folder too
    #[arg(short = 'I', long, value_name = "DIR")]
    include: Vec<PathBuf>,

    #[command(flatten)]
    printing: PrintFlags,

    #[command(flatten)]
    reading: InputFlags,

    #[command(flatten)]
    messages: MessageFlags,
}

pub fn run(mut arguments: Arguments) -> CommandResult {
    if arguments.grammar.is_some() || arguments.printing.table.is_empty() {
        let first = arguments.input.as_ref().or(arguments.files.first()).map(PathBuf::as_path);
        let grammar = arguments.grammar.get_or_insert_default();
        // The project's start symbol says nothing about the sort of these terms.
        let start = grammar.start.clone();
        arguments.messages = grammar.enter_project(first, &arguments.messages)?;
        grammar.start = start;
    }
    let Arguments { grammar, include, messages, .. } = &arguments;
    let parsers = grammar.as_ref().map(|grammar| grammar.load(include, messages).map(Parsers::new)).transpose()?;
    let start = grammar.as_ref().and_then(|grammar| grammar.start.as_deref());
    let writer = arguments.printing.writer(parsers, start, messages)?;
    let mut output = Output::create(arguments.output.as_deref())?;
    for input in Input::all(arguments.input.iter().chain(&arguments.files)) {
        for_each_term(&input, &arguments.reading, |heap, subject| {
            let text = writer.text(heap, subject, &mut io::stderr())?;
            output.write(|out| out.write_all(text.as_bytes()))
        })?;
    }
    output.commit()
}
