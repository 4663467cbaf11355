//! `apply --grammar`: source text in, source text out.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use stratego_command::{ApplyFlags, CommandResult, Input, InputFlags, Runner, TermSource};
use stratego_term::Term;

use super::{Located, Parsers, PrintFlags, TextWriter};
use crate::flags::CompileFlags;
use crate::grammar::GrammarFlags;
use crate::messages::MessageFlags;
use crate::project::Project;

#[derive(clap::Args)]
#[command(next_help_heading = "Source text")]
pub struct TextFlags {
    #[command(flatten)]
    grammar: Option<GrammarFlags>,

    /// Print results by this grammar [default: that of --grammar]
    #[arg(long, value_name = "GRAMMAR")]
    output_grammar: Option<PathBuf>,

    #[command(flatten)]
    printing: PrintFlags,
}

/// A side whose term format was given on the command line stays terms.
pub struct TextToText<'a> {
    reading: Option<(&'a GrammarFlags, Arc<Parsers>)>,
    terms: &'a InputFlags,
    writer: Option<TextWriter<'a>>,
    messages: &'a MessageFlags,
}

impl TextFlags {
    /// A file with an extension of the project's source texts needs no `--grammar`.
    pub fn enter_project(&mut self, project: &Project, file: Option<&Path>) {
        if self.grammar.is_some() || file.is_some_and(|file| project.is_source_text(file)) {
            self.grammar = Some(self.grammar.take().unwrap_or_default().in_project(project, file));
        }
    }

    pub fn load<'a>(&'a self, formats: &'a ApplyFlags, flags: &'a CompileFlags) -> CommandResult<TextToText<'a>> {
        let messages = &flags.messages;
        let load = |grammar: &GrammarFlags| grammar.load(&flags.search.include, messages).map(Parsers::new);
        let parsers = self.grammar.as_ref().map(load).transpose()?;
        let other = self.output_grammar.clone().map(GrammarFlags::of);
        let printers = other.as_ref().map(load).transpose()?.or_else(|| parsers.clone());
        let prints = (printers.is_some() || !self.printing.table.is_empty()) && !formats.writing.has_format();
        let writer = prints.then(|| self.printing.writer(printers, None, messages)).transpose()?;
        let reading = self.grammar.as_ref().zip(parsers).filter(|_| !formats.reading.has_format());
        Ok(TextToText { reading, terms: &formats.reading, writer, messages })
    }
}

impl TermSource for TextToText<'_> {
    fn for_each_term(
        &self,
        input: &Input,
        runner: &mut Runner,
        each: &mut dyn FnMut(&mut Runner, Term) -> CommandResult,
    ) -> CommandResult {
        let Some((grammar, parsers)) = &self.reading else {
            let help = "if this is source text, give its grammar with `--grammar`";
            let read = self.terms.for_each_term(input, runner, each);
            return read
                .map_err(|error| if self.terms.has_format() { error } else { error.help_if_malformed_term(help) });
        };
        let context = runner.machine.context();
        let term = parsers.lend(|parser| {
            let mut reader = grammar.reader(parser, self.messages);
            let mut messages = Vec::new();
            let term = reader.parse(input, &mut messages, |_, tree| context.parsed_term(&tree, &input.to_string()));
            _ = context.host.stderr.write_all(&messages);
            (reader.parser, term)
        })?;
        each(runner, term)
    }

    fn text_of(&self, input: &Input, runner: &mut Runner, term: Term) -> CommandResult<Option<String>> {
        let (context, result) = (runner.machine.context(), Located { term, input, source: None });
        self.writer.as_ref().map(|writer| writer.text(&mut context.heap, &result, &mut context.host.stderr)).transpose()
    }
}
