//! Looking for files on the include path, and noting every place looked at.

use std::cell::RefCell;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use stratego_base::{Files, Inputs, is_missing};

pub(crate) struct SearchPath<'a> {
    files: Recorder<'a>,
    pub folders: Vec<PathBuf>,
}

/// Passes requests on to other files, and notes them.
struct Recorder<'a> {
    files: &'a dyn Files,
    inputs: RefCell<Inputs>,
}

impl<'a> SearchPath<'a> {
    pub fn new(files: &'a dyn Files, folders: impl IntoIterator<Item = PathBuf>) -> SearchPath<'a> {
        let mut distinct: Vec<PathBuf> = Vec::new();
        for folder in folders {
            let folder = folder.strip_prefix(".").unwrap_or(&folder).to_path_buf();
            if !distinct.contains(&folder) {
                distinct.push(folder);
            }
        }
        SearchPath { files: Recorder { files, inputs: RefCell::default() }, folders: distinct }
    }

    /// The places where a file with one of these names may be, in order of preference.
    pub fn candidates(&self, names: &[String]) -> Vec<PathBuf> {
        self.folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name))).collect()
    }

    /// The first file with this name on the path.
    pub fn find(&self, name: &str) -> Option<(PathBuf, io::Result<Vec<u8>>)> {
        self.candidates(&[name.into()]).into_iter().find_map(|path| self.probe(&path).map(|read| (path, read)))
    }

    /// `None` if there is no such file.
    pub fn probe(&self, path: &Path) -> Option<io::Result<Vec<u8>>> {
        Some(self.read(path)).filter(|read| !read.as_ref().is_err_and(is_missing))
    }

    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.files.read(path)
    }

    /// The names in a folder, sorted, or `None` if there is no such folder.
    pub fn list(&self, folder: &Path) -> Option<io::Result<Vec<String>>> {
        let listed = Some(self.files.list(folder)).filter(|listed| !listed.as_ref().is_err_and(is_missing))?;
        Some(listed.map(|names| {
            let mut names: Vec<String> = names.into_iter().filter_map(|name| name.into_string().ok()).collect();
            names.retain(|name| !name.starts_with('.'));
            names.sort();
            names
        }))
    }

    /// Whatever is asked of these files counts among the inputs.
    pub fn files(&self) -> &dyn Files {
        &self.files
    }

    pub fn into_inputs(self) -> Inputs {
        self.files.inputs.into_inner()
    }

    /// The folders, for a message.
    pub fn describe(&self) -> String {
        let shown =
            |folder: &PathBuf| if folder.as_os_str().is_empty() { ".".into() } else { folder.display().to_string() };
        match self.folders.as_slice() {
            [] => "the include path is empty".into(),
            folders => format!("the include path is `{}`", folders.iter().map(shown).collect::<Vec<_>>().join("`, `")),
        }
    }
}

impl Files for Recorder<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let (read, inputs) = (self.files.read(path), &mut *self.inputs.borrow_mut());
        let record = if read.as_ref().is_err_and(is_missing) { &mut inputs.missing } else { &mut inputs.read };
        record.insert(path.into());
        read
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let (listed, inputs) = (self.files.list(folder), &mut *self.inputs.borrow_mut());
        let record = if listed.as_ref().is_err_and(is_missing) { &mut inputs.missing } else { &mut inputs.listed };
        record.insert(folder.into());
        listed
    }
}
