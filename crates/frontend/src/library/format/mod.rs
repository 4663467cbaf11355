//! Compiled libraries as they are stored: format 1, which docs/libraries.md specifies.
//!
//! The types of this folder are the format. Fields are stored by position and variants by number, so no field may be
//! added, removed or moved, and a new variant goes last. The compiler's own types are converted to and from them here,
//! and are free to change.

mod code;
mod convert;
mod interface;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use stratego_bytecode::file::{self, FileError, Kind};
use stratego_core::Name;

use super::contents::{self, CompiledLibrary, CompiledModule, LibraryImport};
use crate::unlinked;
use convert::{Stored, stored_enum, stored_struct};

/// The extension that a library has, with no bytes, if it was compiled with `--keep-bindings`.
const KEEP_BINDINGS: &str = "keep-bindings";

#[derive(Serialize, Deserialize)]
struct Library {
    modules: Vec<Module>,
    /// Named sections that a reader is free to ignore.
    extensions: Vec<(String, ByteBuf)>,
}

stored_struct!(Module for CompiledModule {
    file: Name,
    text: Name,
    fingerprint: Fingerprint,
    imports: Vec<Import>,
    interface: interface::Interface,
    expansions: Vec<code::Expansion>,
    code: Vec<ByteBuf>,
});

stored_struct!(Fingerprint for contents::Fingerprint { length: u64, checksum: u32 });

stored_enum!(Import for LibraryImport { Own(index: u32), Library(name: Name), Standard(name: Name) });

pub(crate) fn encode(library: &CompiledLibrary) -> Vec<u8> {
    let extensions = library.keep_bindings.then(|| (KEEP_BINDINGS.into(), ByteBuf::new())).into_iter().collect();
    file::encode(Kind::Library, &Library { modules: Stored::store(&library.modules), extensions })
}

pub(super) fn decode(bytes: &[u8]) -> Result<CompiledLibrary, FileError> {
    let Library { modules, extensions } = file::decode(Kind::Library, bytes)?;
    let keep_bindings = extensions.iter().any(|(name, _)| name == KEEP_BINDINGS);
    Ok(CompiledLibrary { modules: modules.load(), keep_bindings })
}

pub(crate) fn encode_code(code: &unlinked::Code) -> Vec<u8> {
    file::encode_part(&code::Code::store(code))
}

pub(crate) fn decode_code(bytes: &[u8]) -> Result<unlinked::Code, FileError> {
    file::decode_part::<code::Code>(bytes).map(Stored::load)
}
