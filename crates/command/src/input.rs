//! Where a command's input comes from.

use std::fmt;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use stratego_base::{Disk, Files};
use stratego_term::{Format, Heap, ReadError, Term, TermReader};

use crate::{CommandError, CommandResult};

#[derive(Clone)]
pub enum Input {
    Stdin,
    File(PathBuf),
}

#[derive(clap::Args, Clone, Default)]
pub struct InputFlags {
    /// How to read terms [default: json for files named *.json, and otherwise detected]
    #[arg(long, alias = "from", value_name = "FORMAT")]
    input_format: Option<InputFormat>,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum InputFormat {
    Text,
    Baf,
    Saf,
    Taf,
    Json,
}

impl InputFlags {
    pub fn has_format(&self) -> bool {
        self.input_format.is_some()
    }
}

impl Input {
    /// `-` is standard input.
    pub fn new(path: impl AsRef<Path>) -> Input {
        let path = path.as_ref();
        if path == "-" { Input::Stdin } else { Input::File(path.into()) }
    }

    /// Standard input if there are no paths.
    pub fn all(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<Input> {
        let inputs: Vec<Input> = paths.into_iter().map(Input::new).collect();
        if inputs.is_empty() { vec![Input::Stdin] } else { inputs }
    }

    pub fn read(&self) -> CommandResult<Vec<u8>> {
        let mut piped = Vec::new();
        let bytes = match self {
            Input::Stdin => io::stdin().read_to_end(&mut piped).map(|_| piped),
            Input::File(path) => Disk.read(path),
        };
        bytes.map_err(|error| CommandError::reading(self, &error))
    }

    /// Hands on each term of the input in turn. `heap` finds the heap in the state that `each` works on.
    ///
    /// The last term is handed on once the bytes are freed, since there may be many.
    pub fn for_each_term<S: ?Sized>(
        &self,
        flags: &InputFlags,
        state: &mut S,
        heap: fn(&mut S) -> &mut Heap,
        mut each: impl FnMut(&mut S, Term) -> CommandResult,
    ) -> CommandResult {
        let bytes = self.read()?;
        let malformed = |error: ReadError| CommandError::malformed_term(self, &bytes, &error);
        let mut reader = TermReader::new(&bytes, self.format(flags)).map_err(malformed)?;
        let last = loop {
            match reader.next_term(heap(state)).map_err(malformed)? {
                (term, true) => break term,
                (term, false) => each(state, term)?,
            }
        };
        drop(reader);
        drop(bytes);
        each(state, last)
    }

    /// `None` if it is to be detected.
    pub fn format(&self, flags: &InputFlags) -> Option<Format> {
        let Some(given) = flags.input_format else {
            return if let Input::File(path) = self { Format::named_by(path) } else { None };
        };
        Some(match given {
            InputFormat::Text => Format::Text,
            InputFormat::Baf => Format::Baf,
            InputFormat::Saf => Format::Saf,
            InputFormat::Taf => Format::Taf,
            InputFormat::Json => Format::Json,
        })
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Input::Stdin => f.write_str("<stdin>"),
            Input::File(path) => path.display().fmt(f),
        }
    }
}
