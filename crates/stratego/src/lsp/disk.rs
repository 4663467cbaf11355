//! The files that an analysis reads, and whether they have changed since.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

use stratego_base::{Disk, Files, InMemory};

use super::protocol::normalised;

/// For each file or folder that was asked for, its time and size then, or `None` if it was missing.
#[derive(Default)]
pub struct Stamps(RefCell<BTreeMap<PathBuf, Option<(SystemTime, u64)>>>);

/// The editor's texts, and under them the disk.
pub struct EditorFiles<'a> {
    files: InMemory<'a>,
    stamps: &'a Stamps,
}

impl Stamps {
    /// To be called before the file is read, so that a change during the reading is not missed.
    pub fn record(&self, path: &Path) {
        self.0.borrow_mut().entry(path.into()).or_insert_with(|| stamp(path));
    }

    pub fn any_has_changed(&self) -> bool {
        self.0.borrow().iter().any(|(path, recorded)| stamp(path) != *recorded)
    }
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl<'a> EditorFiles<'a> {
    pub fn new(texts: BTreeMap<PathBuf, Vec<u8>>, stamps: &'a Stamps) -> EditorFiles<'a> {
        EditorFiles { files: InMemory { files: texts, beneath: Some(&Disk) }, stamps }
    }

    /// Normalising lets `imports ../a` find the editor's text of `a`.
    fn record(&self, path: &Path) -> PathBuf {
        let path = normalised(path);
        if !self.files.files.contains_key(&path) {
            self.stamps.record(&path);
        }
        path
    }
}

impl Files for EditorFiles<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.files.read(&self.record(path))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        self.files.list(&self.record(folder))
    }
}
