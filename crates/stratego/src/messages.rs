//! Showing the compiler's errors and warnings.

use std::io::{self, Write};

use clap::{ArgMatches, FromArgMatches};
use stratego_base::{ALL_WARNINGS, Diagnostic, SourceMap, WarningFilter};
pub use stratego_command::messages::colour_for;
use stratego_command::messages::{self, MessageFormat, MessageSettings};
use stratego_command::{CommandError, CommandResult};
use stratego_frontend::Outcome;

use crate::catalogue;

#[derive(clap::Args, Clone, Debug, Default)]
pub struct MessageFlags {
    /// Treat warnings as errors
    #[arg(long)]
    pub deny_warnings: bool,

    #[command(flatten)]
    pub warnings: WarningFlags,

    /// How to write errors and warnings on standard error
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: MessageFormat,
}

#[derive(clap::Args, Clone, Debug, Default)]
pub struct WarningFlags {
    /// Show every warning with these codes, or `all`, even those that are off by default
    #[arg(short = 'W', long, value_name = "CODES", value_delimiter = ',', value_parser = parse_warning_code)]
    warn: Vec<String>,

    /// Show no warning with these codes, or `all`
    #[arg(short = 'A', long, value_name = "CODES", value_delimiter = ',', value_parser = parse_warning_code)]
    allow: Vec<String>,
}

impl WarningFlags {
    pub fn filter(&self) -> WarningFilter {
        WarningFilter { on: self.warn.clone(), off: self.allow.clone() }
    }
}

impl From<WarningFilter> for WarningFlags {
    fn from(WarningFilter { on, off }: WarningFilter) -> WarningFlags {
        WarningFlags { warn: on, allow: off }
    }
}

pub fn parse_warning_code(text: &str) -> Result<String, String> {
    if text == ALL_WARNINGS {
        return Ok(text.into());
    }
    let code = catalogue::find(text)?;
    // Type errors are warnings unless the checking is strict.
    if code.id.starts_with(['W', 'N']) || code.id.starts_with("E042") {
        Ok(code.id.into())
    } else {
        Err(format!("{} is an error, not a warning", code.id))
    }
}

impl MessageFlags {
    /// Makes these flags, if the command has them, hold for every message of the process.
    pub fn install_from(matches: &ArgMatches) {
        if let Some((_, matches)) = matches.subcommand() {
            MessageFlags::install_from(matches);
        } else if matches.try_contains_id("message_format").unwrap_or(false)
            && let Ok(MessageFlags { deny_warnings, warnings, message_format }) = Self::from_arg_matches(matches)
        {
            MessageSettings { format: message_format, warnings: warnings.filter(), deny_warnings }.install();
        }
    }

    /// Reports on a compilation, and gives its product if it is acceptable.
    pub fn accept<T>(&self, outcome: Outcome<T>) -> CommandResult<T> {
        self.report(&outcome.diagnostics, &outcome.sources)?;
        outcome.product.ok_or(CommandError::Status(1))
    }

    /// Writes the diagnostics to standard error, and fails if any is an error or a denied warning.
    pub fn report(&self, diagnostics: &[Diagnostic], sources: &SourceMap) -> CommandResult {
        _ = io::stderr().write_all(self.render(diagnostics, sources).as_bytes());
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(CommandError::Status(1));
        }
        match self.message_format {
            _ if !self.deny_warnings || self.shown(diagnostics).next().is_none() => Ok(()),
            MessageFormat::Human => Err(CommandError::message("there are warnings, and --deny-warnings was given")),
            MessageFormat::Json | MessageFormat::Sarif => Err(CommandError::Status(1)),
        }
    }

    /// As for standard error. For SARIF it is empty, and the diagnostics go to the log.
    pub fn render(&self, diagnostics: &[Diagnostic], sources: &SourceMap) -> String {
        self.shown(diagnostics).map(|diagnostic| messages::render(diagnostic, sources)).collect()
    }

    fn shown<'d>(&self, diagnostics: &'d [Diagnostic]) -> impl Iterator<Item = &'d Diagnostic> {
        let filter = self.warnings.filter();
        diagnostics.iter().filter(move |diagnostic| filter.shows(diagnostic))
    }
}
