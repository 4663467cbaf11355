//! Where a command's results go.

use std::io::{self, BufWriter, Stdout, Write};
use std::path::{Path, PathBuf};

use stratego_base::OutputFile;
use stratego_term::{Format, Term, write_term};

use crate::{CommandError, CommandResult, SourceFiles};

pub(crate) const STDOUT: &str = "standard output";

/// Writes to standard output, and unlike `print!` does not panic if that fails.
pub fn print(text: impl AsRef<[u8]>) -> CommandResult {
    let mut stdout = io::stdout();
    stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()).map_err(|error| CommandError::writing(STDOUT, &error))
}

#[derive(clap::Args, Clone, Default)]
pub struct OutputFlags {
    /// Write to this file, which is replaced only if all goes well [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// How to write terms [default: text]
    #[arg(long, alias = "to", value_name = "FORMAT")]
    output_format: Option<OutputFormat>,

    /// Short for --output-format pretty
    #[arg(long, conflicts_with = "output_format")]
    pretty: bool,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum OutputFormat {
    Text,
    Pretty,
    Baf,
    Saf,
    Taf,
    Json,
}

impl OutputFlags {
    pub fn open(&self) -> CommandResult<Output> {
        Output::create(self.output.as_deref())
    }

    pub fn has_format(&self) -> bool {
        self.output_format.is_some() || self.pretty
    }

    /// Writes a term, and a newline unless the format is one of the compact ones.
    pub fn write(&self, term: Term, out: &mut dyn Write) -> io::Result<()> {
        let format = match self.output_format {
            None if self.pretty => Format::Pretty,
            None | Some(OutputFormat::Text) => Format::Text,
            Some(OutputFormat::Pretty) => Format::Pretty,
            Some(OutputFormat::Baf) => Format::Baf,
            Some(OutputFormat::Saf) => Format::Saf,
            Some(OutputFormat::Taf) => Format::Taf,
            Some(OutputFormat::Json) => Format::Json,
        };
        write_term(term, format, out)?;
        out.write_all(if format.is_line_based() { b"\n" } else { b"" })
    }
}

/// Standard output, or a file that is replaced only by [`Output::commit`].
pub enum Output {
    Stdout(BufWriter<Stdout>),
    File(OutputFile, PathBuf),
}

impl Output {
    /// No path, and `-`, are standard output. It refuses a file that was read through [`SourceFiles`].
    pub fn create(path: Option<&Path>) -> CommandResult<Output> {
        let Some(path) = path.filter(|&path| path != "-") else {
            return Ok(Output::Stdout(BufWriter::new(io::stdout())));
        };
        if SourceFiles.contains(path) {
            return Err(CommandError::usage(format!(
                "{} is an input of this command: write elsewhere",
                path.display()
            )));
        }
        let file = OutputFile::create(path).map_err(|error| CommandError::writing(path.display(), &error))?;
        Ok(Output::File(file, path.into()))
    }

    /// Lends the stream, and names it in any error.
    pub fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> CommandResult {
        match self {
            Output::Stdout(out) => write(out).map_err(|error| CommandError::writing(STDOUT, &error)),
            Output::File(out, path) => write(out).map_err(|error| CommandError::writing(path.display(), &error)),
        }
    }

    pub fn make_executable(&self) -> CommandResult {
        let Output::File(file, path) = self else { return Ok(()) };
        file.make_executable().map_err(|error| CommandError::writing(path.display(), &error))
    }

    pub fn commit(mut self) -> CommandResult {
        match self {
            Output::Stdout(_) => self.write(|out| out.flush()),
            Output::File(file, path) => file.commit().map_err(|error| CommandError::writing(path.display(), &error)),
        }
    }
}
