use std::fmt;

use stratego_base::{Colour, SourceMap};
use stratego_vm::{RewriteError, RunError};

/// Anything but a result. It displays as the commands would report it, often on several lines.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    diagnostics: Vec<Diagnostic>,
}

/// What sort of [`Error`] there was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source was rejected: see [`Error::diagnostics`].
    Compile,
    /// The bytes are not a sound program, or the program needs a primitive that is missing.
    Load,
    /// The text or the bytes are not a term, or a number is out of range.
    Term,
    /// The program has no strategy of that name.
    UnknownStrategy,
    /// The strategy failed.
    Failed,
    /// A `with` failed, or a primitive met an error or was denied by the sandbox.
    Aborted,
    /// The run reached a limit.
    Limit(Limit),
    /// The program called `exit` with this status.
    Exit(i32),
    /// Output could not be written.
    Io,
    /// A source file does not parse, or the new term cannot be written into it: see [`Error::diagnostics`].
    Rewrite,
}

/// Which limit of the [`Settings`](crate::Settings) was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// `max_memory`, or the memory of the system.
    Memory,
    /// `max_depth`.
    Depth,
    /// `max_steps`.
    Steps,
}

/// An error or a warning of the compiler. It displays with the source lines concerned.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    is_error: bool,
    code: &'static str,
    message: String,
    position: Option<(String, u32, u32)>,
    rendered: String,
}

impl Error {
    /// What sort of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The errors and warnings of a rejected compilation, or why a source file was not rewritten.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub(super) fn new(kind: ErrorKind, message: impl fmt::Display) -> Error {
        Error { kind, message: message.to_string(), diagnostics: Vec::new() }
    }

    pub(super) fn rejected(diagnostics: Vec<Diagnostic>) -> Error {
        let message = diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n");
        Error { kind: ErrorKind::Compile, message, diagnostics }
    }

    pub(super) fn of_rewriting(error: RewriteError) -> Error {
        match error {
            RewriteError::Run(error) => Error::of_run(error),
            RewriteError::Refused(refusal) => {
                Error { kind: ErrorKind::Rewrite, ..Error::rejected(vec![Diagnostic::new(&refusal.0, &refusal.1)]) }
            }
        }
    }

    pub(super) fn of_run(error: RunError) -> Error {
        let kind = match error {
            RunError::Failed(_) => ErrorKind::Failed,
            RunError::WithFailed { .. } | RunError::Error { .. } | RunError::Interrupted(_) => ErrorKind::Aborted,
            RunError::Limit { limit: stratego_vm::Limit::Memory, .. } => ErrorKind::Limit(Limit::Memory),
            RunError::Limit { limit: stratego_vm::Limit::Depth, .. } => ErrorKind::Limit(Limit::Depth),
            RunError::Limit { limit: stratego_vm::Limit::Steps, .. } => ErrorKind::Limit(Limit::Steps),
            RunError::Exit(status) => ErrorKind::Exit(status),
        };
        Error::new(kind, error)
    }
}

impl Diagnostic {
    /// Whether this is an error and not a warning.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// The code that `stratego explain` takes.
    pub fn code(&self) -> &str {
        self.code
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file, the line and the column. Both count from 1, the column in characters.
    pub fn position(&self) -> Option<(&str, u32, u32)> {
        self.position.as_ref().map(|(file, line, column)| (file.as_str(), *line, *column))
    }

    pub(super) fn new(found: &stratego_base::Diagnostic, sources: &SourceMap) -> Diagnostic {
        let position = found.span().map(|span| {
            let place = sources.line_column(span);
            (sources.file(span.file).name().into(), place.line, place.column)
        });
        let rendered = found.render(sources, Colour::Off).trim_end().into();
        Diagnostic { is_error: found.is_error(), code: found.code.id, message: found.title.clone(), position, rendered }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.rendered)
    }
}
