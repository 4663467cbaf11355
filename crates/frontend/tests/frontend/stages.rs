//! The shape of the front end's own source: each stage uses only those before it.

use std::fs;
use std::path::{Path, PathBuf};

const STAGES: [&str; 17] = [
    "codes",
    "limits",
    "defines",
    "interface",
    "unlinked",
    "library",
    "search",
    "concrete",
    "module_parser",
    "load",
    "resolve",
    "check",
    "types",
    "lower",
    "link",
    "analysis",
    "compiler",
];

fn files_of(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files_of(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

/// The first name of each path that starts with `crate::`.
fn stages_named_in(text: &str) -> impl Iterator<Item = &str> {
    let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
    text.split("crate::").skip(1).flat_map(move |rest| {
        let paths =
            rest.strip_prefix('{').map_or(vec![rest], |list| list.split('}').next().unwrap().split(',').collect());
        paths.into_iter().filter_map(move |path| path.trim_start().split(|it| !is_in_name(it)).next())
    })
}

#[test]
fn a_stage_imports_only_earlier_ones() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let place = |stage: &str| STAGES.iter().position(|known| *known == stage);
    for file in files_of(&source).into_iter().filter(|file| !file.ends_with("lib.rs")) {
        let stage =
            file.strip_prefix(&source).unwrap().iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        let own = place(stage).unwrap_or_else(|| panic!("`{stage}` has no place among the stages"));
        for used in stages_named_in(&fs::read_to_string(&file).unwrap()) {
            assert!(place(used).is_some_and(|used| used <= own), "{} uses `crate::{used}`", file.display());
        }
    }
}
