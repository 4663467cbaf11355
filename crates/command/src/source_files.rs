//! The programs, grammars and tables that a command has read, which its output must not replace.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

use stratego_base::{Disk, Files};

use crate::{CommandError, CommandResult};

/// The file system, with a record of what is read. The data that a command works on is read through [`crate::Input`]
/// instead, since replacing that by the result is a way to edit it.
pub struct SourceFiles;

impl SourceFiles {
    pub fn read_or_report(&self, path: &Path) -> CommandResult<Vec<u8>> {
        self.read(path).map_err(|error| CommandError::reading(path.display(), &error))
    }

    /// Every path that has been read.
    pub fn paths(&self) -> Vec<PathBuf> {
        paths_read().iter().cloned().collect()
    }

    /// Whether the path leads to a regular file that has been read, under whatever name.
    pub(crate) fn contains(&self, path: &Path) -> bool {
        let Some(target) = fs::canonicalize(path).ok().filter(|target| target.is_file()) else { return false };
        paths_read().iter().any(|read| fs::canonicalize(read).is_ok_and(|read| read == target))
    }
}

impl Files for SourceFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        Disk.read(path).inspect(|_| _ = paths_read().insert(path.into()))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        Disk.list(folder)
    }
}

fn paths_read() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    static PATHS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}
