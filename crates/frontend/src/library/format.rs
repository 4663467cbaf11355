//! Compiled libraries as they are stored: format 1, which docs/libraries.md specifies.
//!
//! Fields are stored by position and variants by number, here, in `interface.rs`, in `sort.rs`, in `dynamic` and in
//! `stratego_core`. So no field may be added, removed or moved, and a new variant goes last.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use stratego_core::{Build, Clause, Definition, Name, Pattern};

use crate::dynamic::Site;
use crate::interface::{Interface, Signature};

/// The modules are in the order of their alternatives, so the last is the one that an import of the library names.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct StoredLibrary {
    pub modules: Vec<StoredModule>,
    /// Room for later releases: named sections that a reader is free to ignore.
    pub extensions: Vec<(String, ByteBuf)>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct StoredModule {
    /// Relative to the include path, with the extension, which tells the dialect.
    pub file: Name,
    /// Empty if stripped.
    pub text: Name,
    pub fingerprint: Fingerprint,
    pub imports: Vec<StoredImport>,
    pub interface: Interface,
    /// One for each of the interface's overlays.
    pub expansions: Vec<Arc<Expansion>>,
    /// An encoded [`Code`] for each of the interface's definitions, so that only those in use are decoded.
    pub code: Vec<ByteBuf>,
}

/// Of a module's text. Modules with equal fingerprints are one module, however each was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    length: u64,
    checksum: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum StoredImport {
    /// An index into this library's modules.
    Own(u32),
    /// Another compiled library, by the name it was imported under.
    Library(Name),
    /// A part of the standard library, by one of its names.
    Standard(Name),
}

/// The body of an overlay, with the overlays in it expanded. Variable `i` is parameter `i`.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Expansion {
    pub pattern: Pattern,
    pub build: Build,
}

/// One definition or rule as written. Each `DefinitionId` in it is an index into `references`, and each position
/// is in its own module, whatever file it names.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Code {
    /// `None` for an `external` declaration.
    pub clause: Option<Clause>,
    pub references: Vec<Reference>,
    pub sites: Vec<Site>,
}

/// What a call means. The linker settles which definition that is.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Reference {
    /// An internal definition of the same compilation, or else the program's, or else the standard library's.
    Named(Signature),
    /// The standard library's definition, even if the program has its own.
    Standard(Signature),
    /// `proceed`: what this definition extends or overrides.
    Previous,
    /// A definition that only this code calls.
    Helper(Definition),
    /// The test for a sort, which takes the test for each of the sort's arguments as a strategy.
    SortTest { sort: Name, arguments: u32 },
}

impl Fingerprint {
    pub fn of(text: &str) -> Fingerprint {
        Fingerprint { length: text.len() as u64, checksum: crc32fast::hash(text.as_bytes()) }
    }
}
