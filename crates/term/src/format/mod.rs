//! Terms as files: ATerm text, TAF, SAF and BAF, and JSON. `docs/terms.md` describes them.

mod abbreviate;
mod baf;
mod collections;
mod error;
mod graph;
mod json;
mod pretty;
mod saf;
mod taf;
mod text;
mod walk;

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

pub use abbreviate::abbreviated;
pub use error::{Position, ReadError};
pub use text::{format_real, quote_string};

use stratego_base::decode_text;

use crate::{Heap, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    /// Text, indented.
    Pretty,
    Taf,
    Saf,
    Baf,
    Json,
}

/// Reads text that is one term and nothing else.
pub fn parse_term(heap: &mut Heap, text: &str) -> Result<Term, ReadError> {
    text::read_whole(heap, text.as_bytes())
}

/// Reads the first term of a file in any ATerm format and encoding, and ignores the rest, as the ATerm library does.
pub fn read_term(heap: &mut Heap, bytes: &[u8]) -> Result<Term, ReadError> {
    let format = Format::of_aterm(bytes);
    read_at(heap, &decoded(bytes, format)?, 0, format).map(|(term, _)| term)
}

/// Reads the next term of a stream in any ATerm format, and says how many bytes it took.
pub fn read_term_prefix(heap: &mut Heap, bytes: &[u8]) -> Result<(Term, usize), ReadError> {
    let start = text::skip_space(bytes, if bytes.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 });
    read_at(heap, bytes, start, Format::of_aterm(&bytes[start..]))
}

/// Writes no final newline. An integer beyond 32 bits is an error in SAF and BAF.
pub fn write_term(term: Term, format: Format, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Text => text::write(term, out),
        Format::Pretty => pretty::write(term, out),
        Format::Taf => taf::write(term, out),
        Format::Saf => saf::write(term, out),
        Format::Baf => baf::write(term, out),
        Format::Json => json::write(term, out),
    }
}

/// Reads a file of one or more terms, and passes over nothing but white space.
pub struct TermReader<'a> {
    bytes: Cow<'a, [u8]>,
    format: Format,
    /// Whether the format is a guess that the first term has yet to bear out.
    guessed: bool,
    position: usize,
}

impl<'a> TermReader<'a> {
    /// Detects the format unless it is given.
    pub fn new(bytes: &'a [u8], given: Option<Format>) -> Result<TermReader<'a>, ReadError> {
        let format = given.unwrap_or_else(|| Format::of_aterm(bytes));
        Ok(TermReader { bytes: decoded(bytes, format)?, format, guessed: given.is_none(), position: 0 })
    }

    /// The next term, and whether it is the last.
    pub fn next_term(&mut self, heap: &mut Heap) -> Result<(Term, bool), ReadError> {
        let mut read = read_at(heap, &self.bytes, self.position, self.format);
        if std::mem::take(&mut self.guessed)
            && self.format == Format::Text
            && read.is_err()
            && json::has_an_object(&self.bytes)
        {
            self.format = Format::Json;
            read = read_at(heap, &self.bytes, 0, Format::Json);
        }
        let (term, end) = read?;
        self.position = text::skip_space(&self.bytes, end);
        Ok((term, self.position == self.bytes.len()))
    }
}

impl Format {
    /// Whether a file in this format ends with a newline.
    pub fn is_line_based(self) -> bool {
        matches!(self, Format::Text | Format::Pretty | Format::Json)
    }

    /// The format that a file's name stands for. Only JSON needs one: its lists and strings look like ATerm text.
    pub fn named_by(path: &Path) -> Option<Format> {
        path.extension().is_some_and(|extension| extension == "json").then_some(Format::Json)
    }

    fn of_aterm(bytes: &[u8]) -> Format {
        match bytes {
            [0] | [0, 0x8b, ..] => Format::Baf,
            [b'?', ..] => Format::Saf,
            [b'!', ..] => Format::Taf,
            _ => Format::Text,
        }
    }
}

fn decoded(bytes: &[u8], format: Format) -> Result<Cow<'_, [u8]>, ReadError> {
    if !format.is_line_based() {
        return Ok(bytes.into());
    }
    Ok(match decode_text(bytes)? {
        Cow::Borrowed(text) => text.as_bytes().into(),
        Cow::Owned(_) if text::has_a_blob(bytes) => bytes.into(),
        Cow::Owned(text) => text.into_bytes().into(),
    })
}

/// Gives the term at `start`, and where it ends.
fn read_at(heap: &mut Heap, bytes: &[u8], start: usize, format: Format) -> Result<(Term, usize), ReadError> {
    match format {
        Format::Text | Format::Pretty => text::read(heap, bytes, start, &mut text::Unshared),
        Format::Taf => taf::read(heap, bytes, start),
        Format::Saf => saf::read(heap, bytes, start),
        Format::Baf => baf::read(heap, bytes, start),
        Format::Json => json::read(heap, bytes, start),
    }
}

/// Writing it anyway would give a file that cannot be read, or that holds another term.
fn no_spelling(format: &str, what: &str) -> io::Error {
    io::Error::new(
        io::ErrorKind::InvalidData,
        format!("{format} has no spelling for {what}: write SAF or JSON instead"),
    )
}

/// The 32 bits that the binary formats have for an integer.
fn narrow_int(value: i64, format: &str) -> io::Result<u32> {
    i32::try_from(value).map(i32::cast_unsigned).map_err(|_| {
        let cause = format!("the integer {value} does not fit in the 32 bits of {format}: write text or TAF instead");
        io::Error::new(io::ErrorKind::InvalidData, cause)
    })
}
