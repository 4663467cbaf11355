//! How a command ends, and its exit status.

use std::fmt::Display;
use std::io::{self, Write};

use stratego_base::{Code, Diagnostic, SourceMap, describe_io_error};
use stratego_term::{OutOfMemory, ReadError};
use stratego_vm::RunError;

use crate::{codes, messages};

pub type CommandResult<T = ()> = Result<T, CommandError>;

#[derive(Debug)]
pub enum CommandError {
    /// Rejected input: status 1.
    Message(String),
    /// As `Message`, with more to tell a program that reads it.
    Detailed(Box<DetailedError>),
    /// Status 2.
    Usage(String),
    /// All that there was to say has been said.
    Status(u8),
}

#[derive(Debug)]
pub struct DetailedError {
    /// For people.
    text: String,
    diagnostic: Diagnostic,
    sources: SourceMap,
}

/// What a shell reports for a process that a closed pipe ended.
const CLOSED_PIPE: u8 = 141;

impl CommandError {
    pub fn message(message: impl Display) -> CommandError {
        CommandError::Message(message.to_string())
    }

    pub fn usage(message: impl Display) -> CommandError {
        CommandError::Usage(message.to_string())
    }

    pub fn reading(name: impl Display, error: &io::Error) -> CommandError {
        CommandError::Message(format!("cannot read {name}: {}", describe_io_error(error)))
    }

    pub fn writing(name: impl Display, error: &io::Error) -> CommandError {
        let message = format!("cannot write to {name}: {}", describe_io_error(error));
        CommandError::unwritten(io::Error::new(error.kind(), message))
    }

    pub fn diagnostic(diagnostic: Diagnostic, sources: SourceMap) -> CommandError {
        let text = diagnostic.render(&sources, messages::colour_for(&io::stderr())).trim_end().into();
        CommandError::Detailed(Box::new(DetailedError { text, diagnostic, sources }))
    }

    /// `bytes` are the contents of the input.
    pub fn malformed_term(name: impl Display, bytes: &[u8], error: &ReadError) -> CommandError {
        let (text, mut sources) = (format!("error: {}", error.in_file(&name)), SourceMap::new());
        let diagnostic = error.to_diagnostic(&codes::MALFORMED_TERM, &name.to_string(), bytes, &mut sources);
        CommandError::Detailed(Box::new(DetailedError { text, diagnostic, sources }))
    }

    /// `name` is that of the program, or of the input that it was applied to.
    pub fn failed_run(name: &str, error: &RunError) -> CommandError {
        let text = format!("{name}: {error}");
        let diagnostic = diagnostic_of(&codes::RUN_FAILED, &text);
        CommandError::Detailed(Box::new(DetailedError { text, diagnostic, sources: SourceMap::new() }))
    }

    /// Adds advice, if the error is a malformed term.
    #[must_use]
    pub fn help_if_malformed_term(mut self, help: &str) -> CommandError {
        if let CommandError::Detailed(error) = &mut self
            && error.diagnostic.code == &codes::MALFORMED_TERM
        {
            error.text += &format!("\n  help: {help}");
            error.diagnostic.help.push(help.into());
        }
        self
    }

    /// For an error that names its file. A reader that has gone away is no news to anyone.
    pub(crate) fn unwritten(error: io::Error) -> CommandError {
        match error.kind() {
            io::ErrorKind::BrokenPipe => CommandError::Status(CLOSED_PIPE),
            _ => CommandError::message(error),
        }
    }

    /// Turns running out of memory into an error like any other.
    pub fn catch<T>(work: impl FnOnce() -> CommandResult<T>) -> CommandResult<T> {
        OutOfMemory::catch(work).map_err(CommandError::message)?
    }

    /// Writes the message, if there is one, and gives the status.
    pub fn report(&self, stderr: &mut dyn Write) -> u8 {
        let plain = |message: &str| {
            let (first, help) = message.split_once("\n  help: ").map_or((message, None), |(a, b)| (a, Some(b)));
            let mut diagnostic = diagnostic_of(&codes::COMMAND_FAILED, first);
            diagnostic.help.extend(help.map(String::from));
            DetailedError { text: format!("error: {message}"), diagnostic, sources: SourceMap::new() }
        };
        match self {
            CommandError::Message(message) | CommandError::Usage(message) => plain(message).report(stderr),
            CommandError::Detailed(error) => error.report(stderr),
            CommandError::Status(status) => return *status,
        }
        if matches!(self, CommandError::Usage(_)) { 2 } else { 1 }
    }
}

impl DetailedError {
    fn report(&self, stderr: &mut dyn Write) {
        messages::report_failure(&self.text, &self.diagnostic, &self.sources, stderr);
    }
}

/// The first line of the message is the title, and the rest a note.
fn diagnostic_of(code: &'static Code, message: &str) -> Diagnostic {
    match message.split_once('\n') {
        Some((title, rest)) => Diagnostic::error(code, title).note(rest),
        None => Diagnostic::error(code, message),
    }
}
