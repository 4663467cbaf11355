//! Streams, files, processes and time. A system call that goes wrong sets `errno` and fails, and the library decides
//! what to say about it; only output that would be lost ends the run.

pub(super) mod descriptor;
pub(super) mod file;
mod fork;
mod input;
mod open_files;
mod os_names;
pub(super) mod process;
pub(super) mod stream;
pub(super) mod temporary;
pub(super) mod term_io;
pub(super) mod time;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;

use nix::errno::Errno;
use stratego_base::describe_io_error;
use stratego_term::Term;

use self::open_files::OpenFiles;
use self::os_names::OsNames;
use self::stream::Streams;
use self::temporary::TemporaryFiles;
use super::integer::checked_cast;
use super::string::text;
use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_exit", 1, exit),
    Primitive::stateful("SSL_is_sandboxed", 0, |context, _| context.sandboxed.then(Term::unit).or_fail()),
    Primitive::stateful("SSL_get_errno", 0, |context, _| Ok(Term::int(context.system.errno))),
    Primitive::pure("SSL_EXDEV", 0, |_, _| Ok(Term::int(Errno::EXDEV as i32))),
    Primitive::pure("SSL_strerror", 1, |context, args| Ok(context.heap.string(&describe(checked_cast(args[0])?)))),
    Primitive::system("SSL_getenv", 1, |context, args| {
        Ok(context.string_from_os(context.system.variable(text(&args[0])?).or_fail()?))
    }),
    Primitive::system("SSL_setenv", 3, set_variable),
];

/// One machine's dealings with the operating system.
#[derive(Default)]
pub(crate) struct System {
    files: OpenFiles,
    streams: Streams,
    temporary_files: TemporaryFiles,
    os_names: OsNames,
    errno: i32,
    /// What the program has set, which it and its children see. Changing the process's own would race with threads.
    variables: BTreeMap<String, OsString>,
}

impl Context {
    /// Writes out what the program has left in buffers, drops the replacements for files that it did not complete,
    /// and removes the temporary files of open scopes. Called when a run ends, however it ends. An error names the file.
    pub fn flush(&mut self) -> io::Result<()> {
        let System { files, streams, temporary_files, .. } = &mut self.system;
        let flushed = files.end_run(&mut self.host);
        streams.retain(|descriptor| files.is_open(descriptor));
        temporary_files.end_run();
        flushed
    }

    /// Whether the run has closed its standard output, so that its result is not to be printed there.
    pub fn stdout_is_closed(&self) -> bool {
        !self.system.files.is_open(open_files::STDOUT)
    }
}

impl System {
    fn variable(&self, name: &str) -> Option<OsString> {
        self.variables.get(name).cloned().or_else(|| std::env::var_os(name))
    }

    /// Turns an error into `errno` and failure.
    fn check<T>(&mut self, result: Result<T, impl Into<io::Error>>) -> Outcome<T> {
        result.map_err(|error| self.fail(error))
    }

    fn fail(&mut self, error: impl Into<io::Error>) -> Stop {
        self.errno = error.into().raw_os_error().unwrap_or(Errno::EINVAL as i32);
        Stop::Fail
    }
}

/// Ends the run if output was lost: quietly if nobody reads it any more, with the status that `SIGPIPE` gives.
fn check_written<T>(result: io::Result<T>) -> Outcome<T> {
    result.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Stop::exit(128 + nix::sys::signal::SIGPIPE as i32),
        _ => Stop::error(error.to_string()),
    })
}

/// Writes a line to standard error, and gives failure.
pub(crate) fn fail_with_message(context: &mut Context, message: std::fmt::Arguments) -> Stop {
    let result = context.system.files.write(&mut context.host, open_files::STDERR, |out| writeln!(out, "{message}"));
    check_written(result).err().unwrap_or(Stop::Fail)
}

fn describe(errno: i32) -> String {
    describe_io_error(&io::Error::from_raw_os_error(errno))
}

fn exit(context: &mut Context, args: &[Term]) -> Outcome {
    let status = args[0].as_int().or_fail()? as i32;
    if status == 0 {
        check_written(context.system.files.complete_replacements())?;
    }
    Err(Stop::exit(status))
}

fn set_variable(context: &mut Context, args: &[Term]) -> Outcome {
    let (name, value, overwrite) = (text(&args[0])?, text(&args[1])?, args[2].as_int().or_fail()? != 0);
    if name.is_empty() || name.contains(['=', '\0']) || value.contains('\0') {
        return Err(context.system.fail(Errno::EINVAL));
    }
    if overwrite || context.system.variable(name).is_none() {
        context.system.variables.insert(name.to_owned(), context.os_path(args[1])?.into());
    }
    Ok(Term::ZERO)
}

/// What is left of a stream.
pub(crate) fn read_to_end(context: &mut Context, handle: Term) -> Outcome<Vec<u8>> {
    stream::read(context, handle, |heap, input| input.fill_to_end(heap).map(|length| input.take(length).to_vec()))
}
