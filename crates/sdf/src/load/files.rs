//! How the loader reaches files.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use stratego_base::{decode_text, describe_io_error};

pub trait GrammarFiles {
    /// The decoded text, or `None` if there is no such file. The error says why it cannot be read.
    fn read(&mut self, path: &Path) -> Result<Option<String>, String>;

    /// The paths of all that a directory holds, in any order. The empty path is the current directory.
    fn list(&mut self, directory: &Path) -> Vec<PathBuf>;
}

pub(super) struct Disk;

impl GrammarFiles for Disk {
    fn read(&mut self, path: &Path) -> Result<Option<String>, String> {
        match std::fs::read(path) {
            Ok(bytes) => decode_text(&bytes).map(|text| Some(text.into())).map_err(|error| error.to_string()),
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(None),
            Err(error) => Err(describe_io_error(&error)),
        }
    }

    fn list(&mut self, directory: &Path) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(Path::new(".").join(directory)).into_iter().flatten().flatten();
        entries.map(|entry| directory.join(entry.file_name())).collect()
    }
}
