//! Imports that are given outside any module: on the command line, or in a file of tests.

use std::path::{Path, PathBuf};

pub const STANDARD_LIBRARY: &str = "libstratego-lib";

/// Those of the files that hold a module, as source or compiled.
pub const PROGRAM_EXTENSIONS: [&str; 5] = ["str", "str2", "r", "rtree", "strbc"];

/// The name under which to import a module given by its name or by its file. For a file, which is relative to
/// `folder`, this puts the folder that holds it first on the include path.
pub fn import_name(module: &str, folder: &Path, include: &mut Vec<PathBuf>) -> String {
    let path = folder.join(module);
    let is_file = path.extension().is_some_and(|e| PROGRAM_EXTENSIONS.iter().any(|&known| e == known));
    match (path.parent(), path.file_stem()) {
        (Some(parent), Some(stem)) if is_file => {
            include.insert(0, parent.into());
            stem.to_string_lossy().into()
        }
        _ => module.into(),
    }
}

/// The first of these modules that is given as a file.
pub fn first_file(modules: &[String]) -> Option<&Path> {
    modules.iter().map(Path::new).find(|path| path.is_file())
}
