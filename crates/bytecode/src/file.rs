//! The container of `.strbc` files, and the only code that knows of `bincode`.
//!
//! | Bytes | Hold |
//! |---|---|
//! | 8 | [`MAGIC`] |
//! | 4 | the format version |
//! | 4 | the [`Kind`] |
//! | 8 | the length of the body |
//! | 4 | the CRC-32 of the body |
//! | the rest | the body |

use std::fmt;

use bincode::config;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The high byte and the line end show damage by a transfer in text mode.
pub const MAGIC: &[u8; 8] = b"\x89STRBC\r\n";
pub const FORMAT_VERSION: u32 = 1;
const HEADER_BYTES: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Program = 1,
    Library = 2,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FileError {
    NotAModule,
    NewerFormat(u32),
    WrongKind { wanted: Kind },
    Truncated { length: usize, wanted: u64 },
    Checksum,
    Malformed(String),
}

/// Whether the bytes claim to be a `.strbc` file, whole or not.
pub fn has_magic(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC[..6])
}

pub fn encode<T: Serialize>(kind: Kind, value: &T) -> Vec<u8> {
    wrap(kind, &encode_part(value))
}

pub fn decode<T: DeserializeOwned>(kind: Kind, bytes: &[u8]) -> Result<T, FileError> {
    decode_part(unwrap(kind, bytes)?)
}

/// Puts the header before a body.
pub fn wrap(kind: Kind, body: &[u8]) -> Vec<u8> {
    let (length, checksum) = ((body.len() as u64).to_le_bytes(), crc32fast::hash(body).to_le_bytes());
    [MAGIC.as_slice(), &FORMAT_VERSION.to_le_bytes(), &(kind as u32).to_le_bytes(), &length, &checksum, body].concat()
}

/// Checks the header and gives the body.
pub fn unwrap(kind: Kind, bytes: &[u8]) -> Result<&[u8], FileError> {
    if bytes.is_empty() || !bytes.iter().zip(MAGIC).all(|(byte, wanted)| byte == wanted) {
        return Err(FileError::NotAModule);
    }
    let truncated = |wanted| FileError::Truncated { length: bytes.len(), wanted };
    let number = |start: usize, size: usize| {
        let field = bytes.get(start..start + size).ok_or(truncated(HEADER_BYTES as u64))?;
        Ok(field.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    };
    match number(8, 4)? as u32 {
        0 => return Err(FileError::Malformed("there is no format 0".into())),
        FORMAT_VERSION => {}
        newer => return Err(FileError::NewerFormat(newer)),
    }
    match number(12, 4)? {
        found if found == kind as u64 => {}
        1 | 2 => return Err(FileError::WrongKind { wanted: kind }),
        found => return Err(FileError::Malformed(format!("there is no module kind {found}"))),
    }
    let (length, checksum) = (number(16, 8)?, number(24, 4)?);
    let body = &bytes[HEADER_BYTES..];
    if (body.len() as u64) < length {
        Err(truncated(length.saturating_add(HEADER_BYTES as u64)))
    } else if body.len() as u64 > length {
        Err(FileError::Malformed("there are bytes after its end".into()))
    } else if u64::from(crc32fast::hash(body)) != checksum {
        Err(FileError::Checksum)
    } else {
        Ok(body)
    }
}

/// A value without a header: a body, or a part of one that is decoded on its own.
pub fn encode_part<T: Serialize>(value: &T) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, config::standard()).expect("plain data can always be written to memory")
}

pub fn decode_part<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, FileError> {
    // A stored length is allocated before it is read, up to a limit that must be a constant. A byte can stand for
    // eight, so this picks a limit that is enough for the input and in proportion to it.
    macro_rules! with_limits {
        ($($bits:literal)*) => {
            match bytes.len().saturating_mul(16) {
                $(size if size <= 1 << $bits => {
                    bincode::serde::borrow_decode_from_slice(bytes, config::standard().with_limit::<{ 1 << $bits }>())
                })*
                _ => return Err(FileError::Malformed("it is larger than 1 GiB".into())),
            }
        };
    }
    match with_limits!(24 34) {
        Ok((value, read)) if read == bytes.len() => Ok(value),
        Ok(_) => Err(FileError::Malformed("there are bytes after its contents".into())),
        Err(error) => Err(FileError::Malformed(format!("its contents cannot be read ({error})"))),
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            FileError::NotAModule => f.write_str("not a compiled Stratego module"),
            FileError::NewerFormat(version) => write!(
                f,
                "the module has format version {version}, and this release reads up to version {FORMAT_VERSION}: \
                 use a newer release"
            ),
            FileError::WrongKind { wanted: Kind::Program } => {
                f.write_str("the module is a library, not a program: import it from a program")
            }
            FileError::WrongKind { wanted: Kind::Library } => {
                f.write_str("the module is a program, not a library: compile it with --library")
            }
            FileError::Truncated { length, wanted } => {
                write!(f, "the module is truncated: it has {length} bytes and needs {wanted}")
            }
            FileError::Checksum => f.write_str("the module is damaged: its checksum does not match"),
            FileError::Malformed(cause) => write!(f, "the module is damaged: {cause}"),
        }
    }
}

impl std::error::Error for FileError {}
