//! What a compiled library holds.

use std::sync::Arc;

use stratego_core::Name;

use crate::interface::Interface;
use crate::unlinked::Expansion;

#[derive(Debug, Default)]
pub(crate) struct CompiledLibrary {
    /// In the order of their alternatives, so the last is the one that an import of the library names.
    pub modules: Vec<CompiledModule>,
    /// Whether it was compiled with `--keep-bindings`, and so may depend on that rule.
    pub keep_bindings: bool,
}

#[derive(Debug)]
pub(crate) struct CompiledModule {
    /// Relative to the include path, with the extension, which tells the dialect.
    pub file: Name,
    /// Empty if stripped.
    pub text: Name,
    pub fingerprint: Fingerprint,
    pub imports: Vec<LibraryImport>,
    pub interface: Interface,
    /// One for each of the interface's overlays.
    pub expansions: Vec<Arc<Expansion>>,
    /// The code of each of the interface's definitions, still encoded, since a program uses few of them.
    pub code: Vec<Vec<u8>>,
    /// Its declared types, still encoded, since only Stratego 2 asks for them. Empty if it is untyped.
    pub types: Vec<u8>,
}

/// Of a module's text. Modules with equal fingerprints are one module, however each was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fingerprint {
    pub length: u64,
    pub checksum: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum LibraryImport {
    /// An index into this library's modules.
    Own(u32),
    /// Another compiled library, by the name it was imported under.
    Library(Name),
    /// A part of the standard library, by one of its names.
    Standard(Name),
}

impl Fingerprint {
    pub fn of(text: &str) -> Fingerprint {
        Fingerprint { length: text.len() as u64, checksum: crc32fast::hash(text.as_bytes()) }
    }
}
