//! Walking up and down the folders of a project.

use std::path::{Component, Path, PathBuf};

/// The folder and those above it. A relative path stays one, so that messages name files as the user would.
pub(super) fn folders_above(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let depth = Path::new(".").join(folder).canonicalize().map_or(0, |full| full.ancestors().count());
    let start = folder.strip_prefix(".").unwrap_or(folder).to_path_buf();
    std::iter::successors(Some(start), |folder| Some(parent_of(folder))).take(depth)
}

fn parent_of(folder: &Path) -> PathBuf {
    match (folder.components().next_back(), folder.parent()) {
        (Some(Component::Normal(_)), Some(parent)) if !folder.is_symlink() => parent.into(),
        _ => folder.join(".."),
    }
}

/// What a folder holds, in order and without hidden entries. Nothing if it cannot be read.
pub fn entries_of(folder: &Path) -> Vec<PathBuf> {
    let mut names = stratego_base::Files::list(&stratego_base::Disk, folder).unwrap_or_default();
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    names.sort();
    names.iter().map(|name| folder.join(name)).collect()
}

/// Whether it is a folder that may hold sources: no link, which could lead round in a circle, and no build's output.
pub fn is_source_folder(path: &Path) -> bool {
    let is_output = ["target", "src-gen", "node_modules"].iter().any(|name| path.ends_with(name));
    path.is_dir() && !path.is_symlink() && !is_output
}
