//! The form in which a command shows errors, warnings and a program's findings.
//!
//! There is one standard error, so this is set once for the process. SARIF is one document: what would have been
//! written is gathered from all threads, and comes out when the command ends.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use stratego_base::{Colour, Diagnostic, SarifLog, Severity, SourceMap, WarningFilter};
use stratego_vm::Reported;

#[derive(clap::ValueEnum, Clone, Copy, Debug, Default, PartialEq)]
pub enum MessageFormat {
    #[default]
    Human,
    /// One object a line
    Json,
    /// One SARIF 2.1.0 log, when the command ends
    Sarif,
}

#[derive(Default)]
pub struct MessageSettings {
    pub format: MessageFormat,
    pub warnings: WarningFilter,
    pub deny_warnings: bool,
}

static SETTINGS: OnceLock<MessageSettings> = OnceLock::new();

impl MessageSettings {
    /// Call this before the first message. Later calls do nothing.
    pub fn install(self) {
        _ = SETTINGS.set(self);
    }
}

pub fn format() -> MessageFormat {
    settings().format
}

/// Whether standard error must hold nothing but the log.
pub fn is_sarif() -> bool {
    format() == MessageFormat::Sarif
}

/// The text for standard error. For SARIF there is none, and the diagnostic is added to the log.
pub fn render(diagnostic: &Diagnostic, sources: &SourceMap) -> String {
    text_of(diagnostic, sources).unwrap_or_else(|| {
        log().add_result(diagnostic, sources);
        String::new()
    })
}

pub fn colour_for(stream: &impl IsTerminal) -> Colour {
    let is_refused = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let is_dumb = env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    if stream.is_terminal() && !is_refused && !is_dumb { Colour::On } else { Colour::Off }
}

/// The [`stratego_vm::Reporter`] of every command.
pub(crate) fn report_finding(finding: &Diagnostic, sources: &SourceMap, stderr: &mut dyn Write) -> Reported {
    let MessageSettings { warnings, deny_warnings, .. } = settings();
    if !warnings.shows(finding) {
        return Reported::default();
    }
    let is_failure = finding.severity >= if *deny_warnings { Severity::Warning } else { Severity::Error };
    let Some(text) = text_of(finding, sources) else {
        return Reported { is_failure, kept_bytes: log().add_result(finding, sources) };
    };
    // If this cannot be written, there is nowhere left to say so.
    _ = stderr.write_all(text.as_bytes());
    Reported { is_failure, kept_bytes: 0 }
}

/// Says why the command could not do its work. People get `text` in place of the diagnostic.
pub(crate) fn report_failure(text: &str, failure: &Diagnostic, sources: &SourceMap, stderr: &mut dyn Write) {
    let text = match format() {
        MessageFormat::Human => text.into(),
        MessageFormat::Json => failure.to_json(sources),
        MessageFormat::Sarif => return log().add_failure(failure, sources),
    };
    _ = stderr.write_all((text + "\n").as_bytes());
}

/// Writes the SARIF log, if one was asked for. An empty one says that nothing was found.
pub(crate) fn finish() -> io::Result<()> {
    if !is_sarif() {
        return Ok(());
    }
    let mut stderr = io::BufWriter::new(io::stderr().lock());
    std::mem::take(&mut *log()).write("stratego", env!("CARGO_PKG_VERSION"), &mut stderr)?;
    stderr.flush()
}

fn text_of(diagnostic: &Diagnostic, sources: &SourceMap) -> Option<String> {
    static COLOUR: LazyLock<Colour> = LazyLock::new(|| colour_for(&io::stderr()));
    match format() {
        MessageFormat::Human => Some(diagnostic.render(sources, *COLOUR) + "\n"),
        MessageFormat::Json => Some(diagnostic.to_json(sources) + "\n"),
        MessageFormat::Sarif => None,
    }
}

fn settings() -> &'static MessageSettings {
    SETTINGS.get_or_init(MessageSettings::default)
}

fn log() -> MutexGuard<'static, SarifLog> {
    static LOG: LazyLock<Mutex<SarifLog>> = LazyLock::new(Mutex::default);
    LOG.lock().unwrap_or_else(PoisonError::into_inner)
}
