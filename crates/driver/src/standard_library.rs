//! The standard library that is built into the compiler.

use std::env;
use std::path::Path;
use std::sync::OnceLock;

use stratego_base::{Colour, Disk};
use stratego_frontend::StandardLibrary;

static BUILT_IN: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/stdlib.strbc"));

/// The built-in library or, if the environment variable `STRATEGO_STDLIB` names a folder, the one there.
pub fn standard_library() -> Result<&'static StandardLibrary, String> {
    static LIBRARY: OnceLock<Result<StandardLibrary, String>> = OnceLock::new();
    let load = || match env::var_os("STRATEGO_STDLIB").filter(|folder| !folder.is_empty()) {
        Some(folder) => compile(Path::new(&folder)),
        None => StandardLibrary::decode(BUILT_IN),
    };
    LIBRARY.get_or_init(load).as_ref().map_err(String::clone)
}

fn compile(folder: &Path) -> Result<StandardLibrary, String> {
    let outcome = StandardLibrary::compile(folder, &Disk);
    let errors = outcome.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    let errors: String = errors.map(|error| error.render(&outcome.sources, Colour::Off)).collect();
    let bytes = outcome
        .product
        .ok_or_else(|| format!("STRATEGO_STDLIB names a library with errors:\n{}", errors.trim_end()))?;
    StandardLibrary::decode(bytes)
}
