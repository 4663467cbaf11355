//! Finding the tests in files and folders.

use std::fs;
use std::path::{Path, PathBuf};

use stratego_base::decode_text;
use stratego_command::{CommandError, CommandResult, Input};

use super::{Test, case};

/// A file that is named is a test, whatever it holds. A file in a folder is one if it looks like one.
pub fn discover(paths: &[PathBuf]) -> CommandResult<Vec<Test>> {
    let mut tests = Vec::new();
    for path in paths {
        if path.is_dir() { search(path, &mut tests)? } else { add(path, &read_text(path)?, &mut tests)? }
    }
    Ok(tests)
}

/// Passes over hidden entries, and links to folders, which could lead round in a circle.
fn search(folder: &Path, tests: &mut Vec<Test>) -> CommandResult {
    let entries = fs::read_dir(folder).and_then(|entries| entries.collect::<Result<Vec<_>, _>>());
    let mut entries = entries.map_err(|error| CommandError::reading(folder.display(), &error))?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        let path = path.strip_prefix(".").unwrap_or(&path);
        let looks_like_a_test: fn(&str) -> bool = match path.extension().and_then(|extension| extension.to_str()) {
            _ if entry.file_type().is_ok_and(|kind| kind.is_dir()) => {
                search(path, tests)?;
                continue;
            }
            Some("toml") => |text| text.lines().any(|line| line.trim_start().starts_with("[[case]]")),
            Some("str" | "str2") => |text| text.contains("test-suite") && defines_main(text),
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

fn add(path: &Path, text: &str, tests: &mut Vec<Test>) -> CommandResult {
    if path.extension().is_some_and(|extension| extension == "toml") {
        let cases = case::parse(path, text).map_err(CommandError::Message)?;
        tests.extend(cases.into_iter().map(Box::new).map(Test::Case));
    } else {
        tests.push(Test::Suite(path.display().to_string(), path.into()));
    }
    Ok(())
}

fn read_text(path: &Path) -> CommandResult<String> {
    let bytes = Input::File(path.into()).read()?;
    decode_text(&bytes).map(String::from).map_err(|error| CommandError::Message(format!("{}: {error}", path.display())))
}
