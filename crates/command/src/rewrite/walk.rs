//! The files that paths stand for.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use crate::{CommandError, Input};

/// A folder gives its files by name, without hidden files, symbolic links and what ignore files exclude. A file that is
/// reached twice is taken once, since a second rewriting would start from the result of the first.
pub(super) fn inputs(paths: &[PathBuf], extensions: &[String], mut report: impl FnMut(CommandError)) -> Vec<Input> {
    let (mut inputs, mut seen) = (Vec::new(), HashSet::new());
    let mut add = |path: PathBuf| {
        let is_new = seen.insert(fs::canonicalize(&path).unwrap_or_else(|_| path.clone()));
        inputs.extend(is_new.then(|| Input::new(path)));
    };
    for path in paths {
        if path == "-" || !path.is_dir() {
            add(path.clone());
            continue;
        }
        for entry in WalkBuilder::new(path).require_git(false).sort_by_file_name(Ord::cmp).build() {
            match entry {
                Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                    if extensions.is_empty() || extensions.iter().any(|wanted| has_extension(entry.path(), wanted)) {
                        add(entry.into_path());
                    }
                }
                Ok(_) => {}
                Err(error) => report(CommandError::message(format!("cannot list {}: {error}", path.display()))),
            }
        }
    }
    if paths.is_empty() { vec![Input::Stdin] } else { inputs }
}

/// The extension may be given with its dot, and may have dots in it.
fn has_extension(path: &Path, extension: &str) -> bool {
    let stem = path.as_os_str().as_encoded_bytes().strip_suffix(extension.trim_start_matches('.').as_bytes());
    stem.is_some_and(|stem| stem.ends_with(b"."))
}
