//! `stratego signature`, whose flags also serve `stratego generate`.

use std::path::{Path, PathBuf};

use stratego_command::{CommandResult, Output};
use stratego_sdf::Grammar;
use stratego_sdf::generate::{ModuleHeader, signature_module};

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

    /// The name of the module [default: after the output file, or the grammar]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,

    #[command(flatten)]
    messages: MessageFlags,
}

pub fn run(mut arguments: Arguments) -> CommandResult {
    arguments.enter_project()?;
    arguments.write(&signature_module(&arguments.load()?.0, &arguments.module_name("")))
}

impl Arguments {
    pub fn enter_project(&mut self) -> CommandResult {
        self.messages = self.grammar.enter_project(None, &self.messages)?;
        Ok(())
    }

    pub fn load(&self) -> CommandResult<(Grammar, ModuleHeader)> {
        self.grammar.load_with_header(&self.include, &self.messages)
    }

    pub fn grammar_name(&self) -> String {
        self.grammar.grammar.as_deref().map(name_of).unwrap_or_default()
    }

    /// `suffix` follows the name of the grammar, if no flag gives a better one.
    pub fn module_name(&self, suffix: &str) -> String {
        let of_output = || self.output.as_deref().filter(|&path| path != "-").map(name_of);
        self.module.clone().or_else(of_output).unwrap_or_else(|| self.grammar_name() + suffix)
    }

    pub fn write(&self, text: &str) -> CommandResult {
        write_text(self.output.as_deref(), text)
    }
}

pub fn write_text(path: Option<&Path>, text: &str) -> CommandResult {
    let mut output = Output::create(path)?;
    output.write(|out| out.write_all(text.as_bytes()))?;
    output.commit()
}

fn name_of(file: &Path) -> String {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    stem.replace(|next: char| !next.is_ascii_alphanumeric() && next != '_', "-")
}
