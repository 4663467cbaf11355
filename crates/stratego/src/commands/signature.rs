//! `stratego signature`

use std::path::PathBuf;

use stratego_sdf::signature::Signature;
use strvm::{CommandResult, Output};

use crate::grammar::GrammarFlags;
use crate::messages::MessageFlags;

#[derive(clap::Args)]
#[command(mut_arg("start", |start| start.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    grammar: GrammarFlags,

    /// Look for grammar modules in this folder too
    #[arg(short = 'I', long, value_name = "DIR")]
    include: Vec<PathBuf>,

    /// Write to this file, which is replaced only if all goes well [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The name of the Stratego module [default: that of the output file, or of the grammar]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,

    #[command(flatten)]
    messages: MessageFlags,
}

pub fn run(arguments: Arguments) -> CommandResult {
    let signature = Signature::of_grammar(&arguments.grammar.load(&arguments.include, &arguments.messages)?);
    let namesake = arguments.output.as_ref().filter(|&path| path != "-").unwrap_or(&arguments.grammar.grammar);
    let stem = namesake.file_stem().unwrap_or_default().to_string_lossy();
    let module = arguments
        .module
        .unwrap_or_else(|| stem.replace(|next: char| !next.is_ascii_alphanumeric() && next != '_', "-"));
    let mut output = Output::create(arguments.output.as_deref())?;
    output.write(|out| {
        write!(out, "/** Derived from a grammar by `stratego signature`. */\nmodule {module}\n{signature}")
    })?;
    output.commit()
}
