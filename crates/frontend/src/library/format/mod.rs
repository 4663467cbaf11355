//! Compiled libraries as they are stored: format 1, which docs/libraries.md specifies.
//!
//! The types of this folder are the format. Fields are stored by position and variants by number, so no field may be
//! added, removed or moved, and a new variant goes last. The compiler's own types are converted to and from them here,
//! and are free to change.

mod code;
mod convert;
mod interface;
mod types;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use stratego_bytecode::file::{self, FileError, Kind};
use stratego_core::Name;

use super::contents::{self, CompiledLibrary, CompiledModule, LibraryImport};
use crate::interface::ModuleTypes;
use crate::unlinked;
use convert::{Stored, stored_enum, stored_struct};

/// The extension that a library has, with no bytes, if it was compiled with `--keep-bindings`.
const KEEP_BINDINGS: &str = "keep-bindings";
/// The extension that a library has if a module of it declares types. It holds a string of bytes for each module.
const TYPES: &str = "types";

#[derive(Serialize, Deserialize)]
struct Library {
    modules: Vec<Module>,
    /// Named sections that a reader is free to ignore.
    extensions: Vec<(String, ByteBuf)>,
}

#[derive(Serialize, Deserialize)]
struct Module {
    file: Name,
    text: Name,
    fingerprint: Fingerprint,
    imports: Vec<Import>,
    interface: interface::Interface,
    expansions: Vec<code::Expansion>,
    code: Vec<ByteBuf>,
}

impl Stored<CompiledModule> for Module {
    fn store(module: &CompiledModule) -> Module {
        Module {
            file: module.file.clone(),
            text: module.text.clone(),
            fingerprint: Stored::store(&module.fingerprint),
            imports: Stored::store(&module.imports),
            interface: Stored::store(&module.interface),
            expansions: Stored::store(&module.expansions),
            code: Stored::store(&module.code),
        }
    }

    fn load(self) -> CompiledModule {
        CompiledModule {
            file: self.file,
            text: self.text,
            fingerprint: self.fingerprint.load(),
            imports: self.imports.load(),
            interface: self.interface.load(),
            expansions: self.expansions.load(),
            code: self.code.load(),
            types: Vec::new(),
        }
    }
}

stored_struct!(Fingerprint for contents::Fingerprint { length: u64, checksum: u32 });

stored_enum!(Import for LibraryImport { Own(index: u32), Library(name: Name), Standard(name: Name) });

pub(crate) fn encode(library: &CompiledLibrary) -> Vec<u8> {
    let mut extensions = Vec::from_iter(library.keep_bindings.then(|| (KEEP_BINDINGS.into(), ByteBuf::new())));
    if library.modules.iter().any(|module| !module.types.is_empty()) {
        let types: Vec<ByteBuf> = library.modules.iter().map(|module| Stored::store(&module.types)).collect();
        extensions.push((TYPES.into(), file::encode_part(&types).into()));
    }
    file::encode(Kind::Library, &Library { modules: Stored::store(&library.modules), extensions })
}

pub(super) fn decode(bytes: &[u8]) -> Result<CompiledLibrary, FileError> {
    let Library { modules, extensions } = file::decode(Kind::Library, bytes)?;
    let keep_bindings = extensions.iter().any(|(name, _)| name == KEEP_BINDINGS);
    let mut modules: Vec<CompiledModule> = modules.load();
    if let Some((_, bytes)) = extensions.iter().find(|(name, _)| name == TYPES) {
        let types: Vec<ByteBuf> = file::decode_part(bytes)?;
        if types.len() != modules.len() {
            return Err(FileError::Malformed("the modules and their types do not pair up".into()));
        }
        modules.iter_mut().zip(types).for_each(|(module, types)| module.types = types.into_vec());
    }
    Ok(CompiledLibrary { modules, keep_bindings })
}

pub(crate) fn encode_types(types: &ModuleTypes) -> Vec<u8> {
    file::encode_part(&types::ModuleTypes::store(types))
}

pub(crate) fn decode_types(bytes: &[u8]) -> Result<ModuleTypes, FileError> {
    file::decode_part::<types::ModuleTypes>(bytes).map(Stored::load)
}

pub(crate) fn encode_code(code: &unlinked::Code) -> Vec<u8> {
    file::encode_part(&code::Code::store(code))
}

pub(crate) fn decode_code(bytes: &[u8]) -> Result<unlinked::Code, FileError> {
    file::decode_part::<code::Code>(bytes).map(Stored::load)
}
