//! Dependencies in the syntax of Make.

use std::path::Path;

use stratego_base::Inputs;

/// A rule that makes the target depend on the inputs, and an empty rule for each input, so that removing one does not
/// stop Make. A folder that a wildcard imports is an input: its time changes when a module is added.
pub fn rules(target: &Path, inputs: &Inputs) -> Result<Vec<u8>, String> {
    let paths = || inputs.read.iter().chain(&inputs.listed);
    let mut text = escaped(target, TARGET_SPECIALS)?;
    text.push(b':');
    for path in paths() {
        text.extend(b" \\\n  ".iter().chain(&escaped(path, PREREQUISITE_SPECIALS)?));
    }
    text.push(b'\n');
    for path in paths() {
        text.extend(b"\n".iter().chain(&escaped(path, TARGET_SPECIALS)?).chain(b":\n"));
    }
    Ok(text)
}

/// What a backslash makes literal.
const TARGET_SPECIALS: &[u8] = b" #:*?[%";
const PREREQUISITE_SPECIALS: &[u8] = b" #:*?[|";

fn escaped(path: &Path, specials: &[u8]) -> Result<Vec<u8>, String> {
    let bytes = if path == "" { b"." } else { path.as_os_str().as_encoded_bytes() };
    let has_any = |wanted: &[u8]| bytes.iter().any(|byte| wanted.contains(byte));
    // Make would take these for a home folder, a member of an archive, a continued line, and an escape in a pattern.
    let is_misread = matches!(bytes, [b'~', ..] | [.., b')' | b'\\']) || (has_any(b"\\") && has_any(b"*?["));
    if is_misread || has_any(b"\n\r\t;") {
        return Err(format!("Make has no way to write the file name {path:?}"));
    }
    let (mut text, mut backslashes) = (Vec::new(), 0);
    for &byte in bytes {
        if specials.contains(&byte) {
            text.extend(std::iter::repeat_n(b'\\', backslashes + 1));
        }
        match byte {
            b'$' => text.extend(b"$$"),
            b'=' => text.extend(b"$(strip =)"),
            _ => text.push(byte),
        }
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
    }
    Ok(text)
}
