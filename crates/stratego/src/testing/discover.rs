//! Finding the tests in files and folders.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use stratego_base::decode_text;
use stratego_command::{CommandError, CommandResult, Input};

use super::{Test, case};
use crate::spt;

pub enum Found {
    /// With the file that holds it.
    Program(Test, PathBuf),
    Spt(spt::Test),
}

impl Found {
    pub fn name(&self) -> &str {
        match self {
            Found::Program(test, _) => test.name(),
            Found::Spt(test) => &test.description,
        }
    }
}

impl fmt::Display for Found {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Found::Program(test, _) => test.fmt(f),
            Found::Spt(test) => test.fmt(f),
        }
    }
}

/// A file that is named is a test, whatever it holds. A file in a folder is one if it looks like one.
pub fn discover(paths: &[PathBuf]) -> CommandResult<Vec<Found>> {
    let mut tests = Vec::new();
    for path in paths {
        if path.is_dir() { search(path, &mut tests)? } else { add(path, &read_text(path)?, &mut tests)? }
    }
    Ok(tests)
}

/// Passes over hidden entries, and links to folders, which could lead round in a circle.
fn search(folder: &Path, tests: &mut Vec<Found>) -> CommandResult {
    let entries = fs::read_dir(folder).and_then(|entries| entries.collect::<Result<Vec<_>, _>>());
    let mut entries = entries.map_err(|error| CommandError::reading(folder.display(), &error))?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        let path = path.strip_prefix(".").unwrap_or(&path);
        let looks_like_a_test: fn(&str) -> bool = match extension_of(path).as_deref() {
            _ if entry.file_type().is_ok_and(|kind| kind.is_dir()) => {
                search(path, tests)?;
                continue;
            }
            Some("toml") => case::is_case_file,
            Some("str" | "str2") => |text| text.contains("test-suite") && defines_main(text),
            Some("spt") => |_| true,
            _ => continue,
        };
        let text = read_text(path)?;
        if looks_like_a_test(&text) {
            add(path, &text, tests)?;
        }
    }
    Ok(())
}

fn defines_main(text: &str) -> bool {
    text.match_indices("main").any(|(start, word)| {
        text[..start].ends_with(char::is_whitespace) && text[start + word.len()..].trim_start().starts_with('=')
    })
}

fn add(path: &Path, text: &str, tests: &mut Vec<Found>) -> CommandResult {
    let found = |test| Found::Program(test, path.into());
    match extension_of(path).as_deref() {
        Some("toml") => {
            let cases = case::parse(path, text).map_err(CommandError::Message)?;
            tests.extend(cases.into_iter().map(Box::new).map(Test::Case).map(found));
        }
        Some("spt") => tests.extend(spt::read(path, text).into_iter().map(Found::Spt)),
        _ => tests.push(found(Test::Suite(path.display().to_string(), path.into()))),
    }
    Ok(())
}

fn extension_of(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

fn read_text(path: &Path) -> CommandResult<String> {
    let bytes = Input::File(path.into()).read()?;
    decode_text(&bytes).map(String::from).map_err(|error| CommandError::Message(format!("{}: {error}", path.display())))
}
