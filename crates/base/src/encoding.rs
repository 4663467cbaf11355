//! Text as people save it. Source files and term files both come through here.

use std::borrow::Cow;
use std::fmt;

/// Why bytes are not text, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    pub offset: usize,
    pub cause: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnicodeForm {
    Utf8,
    Utf16Le,
    Utf16Be,
    Utf32Le,
    Utf32Be,
}

impl UnicodeForm {
    /// By the byte-order mark, or by the zeros of a first character that is ASCII. Anything else is taken for UTF-8.
    pub fn of(bytes: &[u8]) -> UnicodeForm {
        match bytes {
            [0xff, 0xfe, 0, 0, ..] | [1..0x80, 0, 0, 0, ..] => UnicodeForm::Utf32Le,
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..0x80, ..] => UnicodeForm::Utf32Be,
            [0xff, 0xfe, ..] | [1..0x80, 0, ..] => UnicodeForm::Utf16Le,
            [0xfe, 0xff, ..] | [0, 1..0x80, ..] => UnicodeForm::Utf16Be,
            _ => UnicodeForm::Utf8,
        }
    }

    /// How many bytes an ASCII character takes.
    pub fn unit(self) -> usize {
        match self {
            UnicodeForm::Utf8 => 1,
            UnicodeForm::Utf16Le | UnicodeForm::Utf16Be => 2,
            UnicodeForm::Utf32Le | UnicodeForm::Utf32Be => 4,
        }
    }

    pub fn encode(self, text: &str, bytes: &mut Vec<u8>) {
        match self {
            UnicodeForm::Utf8 => bytes.extend_from_slice(text.as_bytes()),
            UnicodeForm::Utf16Le => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            UnicodeForm::Utf16Be => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            UnicodeForm::Utf32Le => bytes.extend(text.chars().map(u32::from).flat_map(u32::to_le_bytes)),
            UnicodeForm::Utf32Be => bytes.extend(text.chars().map(u32::from).flat_map(u32::to_be_bytes)),
        }
    }
}

/// Decodes UTF-8, UTF-16 or UTF-32, drops a byte-order mark, and turns CRLF and CR into LF. Bytes that are not UTF-8
/// are read as [`decode_bytes`] reads them. Clean UTF-8 is not copied.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let text = decode_keeping_line_ends(bytes)?;
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text })
}

/// [`decode_text`], but CR stays as it is.
pub fn decode_keeping_line_ends(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let text = match (UnicodeForm::of(bytes), bytes) {
        (UnicodeForm::Utf32Le, _) => decode_utf32(bytes, u32::from_le_bytes)?.into(),
        (UnicodeForm::Utf32Be, _) => decode_utf32(bytes, u32::from_be_bytes)?.into(),
        (UnicodeForm::Utf16Le, _) => decode_utf16(bytes, u16::from_le_bytes)?.into(),
        (UnicodeForm::Utf16Be, _) => decode_utf16(bytes, u16::from_be_bytes)?.into(),
        (_, [0x1f, 0x8b, ..]) => return Err(DecodeError { offset: 0, cause: "this is a gzip file: unpack it first" }),
        (_, [b'P', b'K', 3, 4, ..]) => {
            return Err(DecodeError { offset: 0, cause: "this is a zip file: unpack it first" });
        }
        (UnicodeForm::Utf8, _) => decode_bytes(bytes),
    };
    Ok(match text {
        Cow::Borrowed(text) => without_marks(text).into(),
        Cow::Owned(text) => without_marks(&text).to_owned().into(),
    })
}

/// Reads UTF-8, and each byte that is not part of it as Windows-1252, which has all the letters of Latin-1.
#[inline]
pub fn decode_bytes(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| decode_mixed(bytes).into(), Cow::Borrowed)
}

#[cold]
fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(windows_1252));
    }
    text
}

fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    byte.checked_sub(0x80).and_then(|index| FROM_0X80.chars().nth(index.into())).unwrap_or(byte.into())
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (units, rest) = bytes.as_chunks();
    let (mut text, mut offset) = (String::with_capacity(units.len()), 0);
    for decoded in char::decode_utf16(units.iter().copied().map(unit)) {
        let character = decoded.map_err(|_| DecodeError { offset, cause: "the UTF-16 text has half a character" })?;
        offset += 2 * character.len_utf16();
        text.push(character);
    }
    if rest.is_empty() { Ok(text) } else { Err(DecodeError { offset, cause: "the UTF-16 text is cut short" }) }
}

fn decode_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, DecodeError> {
    let character = |(index, chunk): (usize, &[u8])| {
        let error = DecodeError { offset: 4 * index, cause: "this is not text in UTF-32, though it starts like it" };
        chunk.try_into().ok().map(unit).and_then(char::from_u32).ok_or(error)
    };
    bytes.chunks(4).enumerate().map(character).collect()
}

/// Without the byte-order mark, and the Ctrl-Z that DOS tools end a file with.
fn without_marks(text: &str) -> &str {
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}')
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "byte {}: {}", self.offset, self.cause)
    }
}

impl std::error::Error for DecodeError {}
