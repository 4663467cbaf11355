//! Which module imports which.
//!
//! A module may use names that only the program around it brings in, so it is checked as part of a program: that of a
//! *root*, a module that leads to it and that nothing imports.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use stratego_base::FileId;
use stratego_syntax::tree::Import;
use stratego_syntax::{Dialect, parse_module};

use super::protocol::normalised;

const EXTENSIONS: [&str; 3] = ["str", "str2", "r"];
/// An editor may be opened on a home folder.
const MOST_ENTRIES_SEEN: usize = 50_000;

#[derive(Default)]
pub struct ImportGraph {
    modules: BTreeMap<PathBuf, Header>,
}

struct Header {
    /// The folder that the module's name is a path from.
    base: PathBuf,
    imports: Vec<Import>,
    /// `None` for an editor's text.
    modified: Option<SystemTime>,
}

impl ImportGraph {
    /// Brings the graph up to date with the modules in and under `trees`, and directly in `folders`.
    pub fn scan(&mut self, trees: &[PathBuf], folders: impl Iterator<Item = PathBuf>) {
        let mut known = std::mem::take(&mut self.modules);
        let mut waiting: VecDeque<_> = trees.iter().map(|tree| (tree.clone(), true)).collect();
        waiting.extend(folders.map(|folder| (folder, false)));
        let mut seen = 0;
        while let Some((folder, descend)) = waiting.pop_front() {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten().take(MOST_ENTRIES_SEEN - seen) {
                seen += 1;
                let (name, path) = (entry.file_name(), entry.path());
                if name.as_encoded_bytes().starts_with(b".") || name == "target" || name == "node_modules" {
                    continue;
                }
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    waiting.extend(descend.then_some((path, true)));
                } else if is_module(&path) && !self.modules.contains_key(&path) {
                    let header = Header::on_disk(&path, known.remove(&path));
                    self.modules.extend(header.map(|header| (path, header)));
                }
            }
        }
    }

    pub fn set_text(&mut self, path: &Path, text: &str) {
        let header = Header::of(path, text, None);
        let header = header.unwrap_or_else(|| Header { base: folder_of(path), imports: Vec::new(), modified: None });
        self.modules.insert(path.into(), header);
    }

    pub fn base_of(&self, module: &Path) -> PathBuf {
        self.modules.get(module).map_or_else(|| folder_of(module), |header| header.base.clone())
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.modules.keys().map(PathBuf::as_path)
    }

    /// The roots that lead to any of `modules`. Where only a cycle leads to one, that module stands for the cycle.
    pub fn roots<'a>(&'a self, modules: impl IntoIterator<Item = &'a Path>, include: &[PathBuf]) -> Vec<PathBuf> {
        let mut importers: BTreeMap<&Path, Vec<&Path>> = BTreeMap::new();
        for (path, header) in &self.modules {
            for import in &header.imports {
                let folders =
                    [header.base.as_path()].into_iter().chain(path.parent()).chain(include.iter().map(|it| &**it));
                let found = folders.map(|folder| self.resolve(folder, import)).find(|found| !found.is_empty());
                for imported in found.into_iter().flatten().filter(|imported| imported != path) {
                    importers.entry(imported).or_default().push(path);
                }
            }
        }
        let mut roots = BTreeSet::new();
        for module in modules {
            let (mut reached, mut waiting) = (BTreeSet::from([module]), vec![module]);
            while let Some(next) = waiting.pop() {
                waiting.extend(importers.get(next).into_iter().flatten().filter(|importer| reached.insert(**importer)));
            }
            reached.retain(|path| !importers.contains_key(path));
            roots.extend(if reached.is_empty() { BTreeSet::from([module]) } else { reached });
        }
        roots.into_iter().map(PathBuf::from).collect()
    }

    fn resolve(&self, folder: &Path, import: &Import) -> Vec<&Path> {
        let named = normalised(&folder.join(&*import.path.text));
        if import.wildcard {
            return self.paths().filter(|path| path.parent() == Some(&named)).collect();
        }
        let candidates = EXTENSIONS.iter().map(|extension| named.with_added_extension(extension));
        candidates.filter_map(|path| Some(self.modules.get_key_value(&path)?.0.as_path())).take(1).collect()
    }
}

impl Header {
    fn on_disk(path: &Path, known: Option<Header>) -> Option<Header> {
        let modified = fs::metadata(path).ok().filter(fs::Metadata::is_file)?.modified().ok();
        known
            .filter(|known| known.modified.is_some() && known.modified == modified)
            .or_else(|| Header::of(path, &stratego_base::decode_text(&fs::read(path).ok()?).ok()?, modified))
    }

    /// `None` without a module header: other languages use the extension `.r` too.
    fn of(path: &Path, text: &str, modified: Option<SystemTime>) -> Option<Header> {
        let module = parse_module(FileId(0), text, Dialect::of_path(path)).tree;
        if module.name.is_none() && module.imports.is_empty() {
            return None;
        }
        let name =
            module.name.map(|name| PathBuf::from(&*name.text)).filter(|name| path.with_extension("").ends_with(name));
        let base = path.ancestors().nth(name.map_or(1, |name| name.components().count()))?.into();
        Some(Header { base, imports: module.imports, modified })
    }
}

fn is_module(path: &Path) -> bool {
    path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known))
}

pub fn folder_of(path: &Path) -> PathBuf {
    path.parent().map(PathBuf::from).unwrap_or_default()
}
