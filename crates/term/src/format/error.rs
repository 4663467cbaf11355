//! Why a term could not be read, and where.

use std::fmt;

use stratego_base::{
    Code, DecodeError, Diagnostic, LineColumn, SourceFile, SourceMap, Span, decode_bytes, decode_text,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    pub position: Position,
    pub cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Text(LineColumn),
    /// Counts from 0.
    Byte(usize),
}

impl ReadError {
    /// The message, as `FILE:LINE:COLUMN: cause` or `FILE: byte N: cause`.
    pub fn in_file(&self, file: impl fmt::Display) -> String {
        match self.position {
            Position::Text(LineColumn { line, column }) => format!("{file}:{line}:{column}: {}", self.cause),
            Position::Byte(_) => format!("{file}: {self}"),
        }
    }

    /// For the file with this name and content, which is added to the sources if the error has a line in it.
    pub fn to_diagnostic(&self, code: &'static Code, name: &str, bytes: &[u8], sources: &mut SourceMap) -> Diagnostic {
        let error =
            |cause: &dyn fmt::Display| Diagnostic::error(code, format!("cannot read the term in `{name}`: {cause}"));
        let (Position::Text(LineColumn { line, column }), Ok(text)) = (self.position, decode_text(bytes)) else {
            return error(self);
        };
        let file = sources.add(name, &*text);
        let line = sources.file(file).line_range(line).unwrap_or(text.len()..text.len());
        let character = text[line.clone()].char_indices().nth(column as usize - 1);
        let range =
            character.map_or(line.end..line.end, |(at, found)| line.start + at..line.start + at + found.len_utf8());
        error(&self.cause).label(Span::new(file, range), "here")
    }

    #[cold]
    pub(super) fn in_text(bytes: &[u8], offset: usize, cause: impl Into<String>) -> ReadError {
        ReadError { position: Position::in_text(bytes, offset), cause: cause.into() }
    }

    /// For text that has something else at `offset`. `opener` is the offset of the innermost open bracket or quote.
    #[cold]
    pub(super) fn expected(bytes: &[u8], offset: usize, wanted: &str, opener: Option<usize>) -> ReadError {
        let next = decode_bytes(&bytes[offset..bytes.len().min(offset + 4)]).chars().next();
        let found = match next {
            None => "the end of the input".to_owned(),
            Some(character) if character.is_ascii_graphic() => format!("`{character}`"),
            Some(character) if character.is_control() || character.is_whitespace() => {
                format!("U+{:04X}", u32::from(character))
            }
            Some(character) => format!("`{character}` (U+{:04X})", u32::from(character)),
        };
        let mut cause = format!("expected {wanted}, found {found}");
        let is_closer = matches!(next, Some(')' | ']' | '}' | '>'));
        if is_closer && bytes[..offset].trim_ascii_end().ends_with(b",") {
            cause += " (a comma may not come last)";
        } else if matches!(bytes[offset..], [b'/', b'/' | b'*', ..]) {
            cause += " (there are no comments in term files)";
        } else if let Some(opener) = opener.filter(|_| is_closer || next.is_none()) {
            let (bracket, place) = (char::from(bytes[opener]), Position::in_text(bytes, opener));
            cause += &format!(" (the `{bracket}` at {place} is still open)");
        }
        ReadError::in_text(bytes, offset, cause)
    }

    #[cold]
    pub(super) fn corrupt(format: &str, offset: usize, cause: impl fmt::Display) -> ReadError {
        let cause = format!("the {format} term is corrupt: {cause}");
        ReadError { position: Position::Byte(offset), cause }
    }

    #[cold]
    pub(super) fn truncated(format: &str, length: usize) -> ReadError {
        let cause = format!("the {format} term is truncated: the input ends before the term does");
        ReadError { position: Position::Byte(length), cause }
    }
}

impl Position {
    fn in_text(bytes: &[u8], offset: usize) -> Position {
        let before = SourceFile::new("", decode_bytes(&bytes[..offset]));
        Position::Text(before.line_column(u32::MAX))
    }
}

impl From<DecodeError> for ReadError {
    fn from(error: DecodeError) -> ReadError {
        ReadError { position: Position::Byte(error.offset), cause: error.cause.into() }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Position::Text(LineColumn { line, column }) => write!(f, "line {line}, column {column}"),
            Position::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.position, self.cause)
    }
}

impl std::error::Error for ReadError {}
