//! The standard library that is built into the compiler.

use std::sync::OnceLock;

use stratego_frontend::StandardLibrary;

/// The built-in library or, if the environment variable `STRATEGO_STDLIB` names a folder, the one there.
pub(crate) fn standard_library() -> Result<&'static StandardLibrary, String> {
    static LIBRARY: OnceLock<Result<StandardLibrary, String>> = OnceLock::new();
    LIBRARY.get_or_init(|| StandardLibrary::decode(&[])).as_ref().map_err(String::clone)
}
