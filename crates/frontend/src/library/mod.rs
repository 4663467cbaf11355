//! Compiled libraries: writing them, and reading them back without trusting them.

mod format;
mod standard;
mod validate;

use fxhash::FxHashMap;
use serde_bytes::ByteBuf;
use stratego_bytecode::file::{self, FileError, Kind};

pub(crate) use format::{Code, Expansion, Fingerprint, Reference, StoredImport, StoredLibrary, StoredModule};
pub use standard::StandardLibrary;
pub(crate) use standard::{Part, import_names};
pub(crate) use validate::Checker;

use crate::load::{Imported, ModuleId, Modules, Unit};
use crate::lower::LoweredModule;

/// Stores the source modules. The libraries that they import are only named.
pub(crate) fn encode(modules: &mut Modules, lowered: &[LoweredModule], with_text: bool) -> Vec<u8> {
    let order: Vec<ModuleId> = modules.source_order().collect();
    let places: FxHashMap<ModuleId, u32> = order.iter().copied().zip(0..).collect();
    let mut library = StoredLibrary::default();
    for id in order {
        let imports = modules.imports(id).iter().map(|&import| match import {
            Imported::Standard(part) => StoredImport::Standard(part.to_string().into()),
            Imported::Module(ModuleId { unit: Unit::Library(other), .. }) => {
                StoredImport::Library(modules.libraries[other].imported_as.clone())
            }
            Imported::Module(module) => StoredImport::Own(places[&module]),
        });
        let (imports, module) = (imports.collect(), &mut modules.source[id.index]);
        library.modules.push(StoredModule {
            file: module.name.clone(),
            text: if with_text { modules.sources.file(module.file).text().into() } else { "".into() },
            fingerprint: module.fingerprint,
            imports,
            interface: std::mem::take(&mut module.interface),
            expansions: lowered[id.index].expansions.clone(),
            code: lowered[id.index].code.iter().map(|code| ByteBuf::from(file::encode_part(code))).collect(),
        });
    }
    file::encode(Kind::Library, &library)
}

/// Reads a library and checks all that later stages rely on.
pub(crate) fn decode(bytes: &[u8]) -> Result<StoredLibrary, FileError> {
    let library = file::decode(Kind::Library, bytes)?;
    validate::library(&library).map_err(FileError::Malformed)?;
    Ok(library)
}

impl StoredModule {
    /// The code of a definition in a library that has been validated, or that this release compiled.
    pub fn code(&self, definition: usize) -> Code {
        file::decode_part(&self.code[definition]).expect("the code has been decoded before")
    }
}
