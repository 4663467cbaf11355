//! What every command does before and after its own work.

use std::io;
use std::process::ExitCode;

use crate::output::STDOUT;
use crate::{CommandError, CommandResult, instruments, messages, signals};

/// Runs a command, and reports how it ended.
pub fn exit_code(command: impl FnOnce() -> CommandResult) -> ExitCode {
    signals::install();
    let status = |result: CommandResult| result.map_or_else(|error| error.report(&mut io::stderr()), |()| 0);
    let (ended, profiled) = (status(CommandError::catch(command)), status(instruments::report()));
    // A log that was not written must not pass for one without findings.
    let logged = u8::from(messages::finish().is_err());
    [ended, profiled, logged].into_iter().find(|&status| status != 0).unwrap_or(0).into()
}

/// Writes the help, the version or the usage error that clap gives in place of arguments. Its own `exit` would give
/// status 0 for help that could not be written.
pub fn print_instead_of_running(answer: clap::Error) -> CommandError {
    match answer.print() {
        Err(error) if !answer.use_stderr() => CommandError::writing(STDOUT, &error),
        _ => CommandError::Status(answer.exit_code() as u8),
    }
}
