//! Where the compiler's input comes from, and the record of what it asked for.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The only way in which the front end reaches files.
pub trait Files {
    /// A path that names no file gives [`io::ErrorKind::NotFound`], `NotADirectory` or `IsADirectory`.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The names of what a folder holds, in any order. The empty path is the current folder.
    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>>;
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
