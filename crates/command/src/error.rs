//! How a command ends, and its exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use stratego_base::describe_io_error;
use stratego_term::OutOfMemory;

pub type CommandResult<T = ()> = Result<T, CommandError>;

#[derive(Debug)]
pub enum CommandError {
    /// Rejected input: status 1.
    Message(String),
    /// Status 2.
    Usage(String),
    /// All that there was to say has been said.
    Status(u8),
}

/// What a shell reports for a process that a closed pipe ended.
const CLOSED_PIPE: u8 = 141;

/// Runs a command, and reports how it ended.
pub fn exit_code(command: impl FnOnce() -> CommandResult) -> ExitCode {
    let status = |result: CommandResult| result.map_or_else(|error| error.report(&mut io::stderr()), |()| 0);
    let (ended, profiled) = (status(CommandError::catch(command)), status(crate::instruments::report()));
    if ended == 0 { profiled } else { ended }.into()
}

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
        let (message, status) = match self {
            CommandError::Message(message) => (message, 1),
            CommandError::Usage(message) => (message, 2),
            CommandError::Status(status) => return *status,
        };
        // If this cannot be written, there is nowhere left to say so.
        _ = writeln!(stderr, "error: {message}");
        status
    }
}
