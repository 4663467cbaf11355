//! Looking for files on the include path, and noting every place looked at.

use std::io::{self};
use std::path::{Path, PathBuf};

use stratego_base::{Files, Inputs, is_missing};

pub(crate) struct SearchPath<'a> {
    files: &'a dyn Files,
    pub folders: Vec<PathBuf>,
    pub inputs: Inputs,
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
        SearchPath { files, folders: distinct, inputs: Inputs::default() }
    }

    /// The places where a file with one of these names may be, in order of preference.
    pub fn candidates(&self, names: &[String]) -> Vec<PathBuf> {
        self.folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name))).collect()
    }

    /// The first file with this name on the path.
    pub fn find(&mut self, name: &str) -> Option<(PathBuf, io::Result<Vec<u8>>)> {
        self.candidates(&[name.into()]).into_iter().find_map(|path| self.probe(&path).map(|read| (path, read)))
    }

    /// `None` if there is no such file.
    pub fn probe(&mut self, path: &Path) -> Option<io::Result<Vec<u8>>> {
        Some(self.read(path)).filter(|read| !read.as_ref().is_err_and(is_missing))
    }

    pub fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let read = self.files.read(path);
        let record =
            if read.as_ref().is_err_and(is_missing) { &mut self.inputs.missing } else { &mut self.inputs.read };
        record.insert(path.into());
        read
    }

    /// The names in a folder, sorted, or `None` if there is no such folder.
    pub fn list(&mut self, folder: &Path) -> Option<io::Result<Vec<String>>> {
        let listed = self.files.list(folder);
        if listed.as_ref().is_err_and(is_missing) {
            self.inputs.missing.insert(folder.into());
            return None;
        }
        self.inputs.listed.insert(folder.into());
        Some(listed.map(|names| {
            let mut names: Vec<String> = names.into_iter().filter_map(|name| name.into_string().ok()).collect();
            names.retain(|name| !name.starts_with('.'));
            names.sort();
            names
        }))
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
