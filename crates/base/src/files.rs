//! Where input comes from, and the record of what was asked for.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use crate::{DecodeError, decode_text, describe_io_error};

/// The only way in which the compiler and the grammar loader reach files.
pub trait Files {
    /// A path that names no file gives [`io::ErrorKind::NotFound`], `NotADirectory` or `IsADirectory`.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The names of what a folder holds, in any order. The empty path is the current folder.
    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>>;

    /// Reads a file and decodes it as [`decode_text`] does.
    fn read_text(&self, path: &Path) -> Result<String, ReadFileError> {
        let bytes = self.read(path).map_err(ReadFileError::Io)?;
        decode_text(&bytes).map(String::from).map_err(ReadFileError::Decode)
    }
}

/// Why a file gave no text. It displays as the cause alone, without the path.
#[derive(Debug)]
pub enum ReadFileError {
    Io(io::Error),
    Decode(DecodeError),
}

/// Whether the error says only that the path names no file, so that a search may go on.
pub fn is_missing(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidFilename, IsADirectory, NotADirectory, NotFound};
    matches!(error.kind(), NotFound | NotADirectory | IsADirectory | InvalidFilename)
}

impl ReadFileError {
    pub fn is_missing(&self) -> bool {
        matches!(self, ReadFileError::Io(error) if is_missing(error))
    }
}

impl fmt::Display for ReadFileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            ReadFileError::Io(error) => f.write_str(&describe_io_error(error)),
            ReadFileError::Decode(error) => error.fmt(f),
        }
    }
}

/// The file system.
pub struct Disk;

/// Files held in memory, such as an editor's unsaved texts.
#[derive(Default)]
pub struct InMemory<'a> {
    pub files: BTreeMap<PathBuf, Vec<u8>>,
    /// Where to look for all other files.
    pub beneath: Option<&'a dyn Files>,
}

/// Everything that the result of a compilation depends on, apart from its options and the standard library.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    pub read: BTreeSet<PathBuf>,
    /// Files and folders that would have been used if they had existed.
    pub missing: BTreeSet<PathBuf>,
    pub listed: BTreeSet<PathBuf>,
}

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        fs::read(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
    }
}

impl Files for InMemory<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        match (self.files.get(path), self.beneath) {
            (Some(bytes), _) => Ok(bytes.clone()),
            (None, Some(beneath)) => beneath.read(path),
            (None, None) => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let inside = self.files.keys().filter_map(|path| path.strip_prefix(folder).ok()?.iter().next());
        let mut names: BTreeSet<OsString> = inside.map(OsString::from).collect();
        match self.beneath.map_or(Err(io::ErrorKind::NotFound.into()), |beneath| beneath.list(folder)) {
            Ok(more) => names.extend(more),
            Err(error) if names.is_empty() => return Err(error),
            Err(_) => {}
        }
        Ok(names.into_iter().collect())
    }
}
