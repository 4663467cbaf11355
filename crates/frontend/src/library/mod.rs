//! Compiled libraries: writing them, and reading them back without trusting them.

mod contents;
mod format;
mod standard;
mod validate;

use stratego_bytecode::file::FileError;

pub(crate) use contents::{CompiledLibrary, CompiledModule, Fingerprint, LibraryImport};
pub(crate) use format::{decode_code, decode_types, encode, encode_code, encode_types};
pub use standard::StandardLibrary;
pub(crate) use standard::{Part, StandardModules, import_names};

/// Reads a library and checks all that later stages rely on.
pub(crate) fn decode(bytes: &[u8]) -> Result<CompiledLibrary, FileError> {
    let library = format::decode(bytes)?;
    validate::library(&library).map_err(FileError::Malformed)?;
    Ok(library)
}
