//! Unified diffs for `git apply` and `patch -p1`. They are of bytes, so that any encoding and line end survives.

use std::ops::Range;
use std::path::{Component, Path};
use std::{env, fs};

use imara_diff::{Algorithm, Diff, Hunk, InternedInput};

const CONTEXT: u32 = 3;

pub(super) fn write(out: &mut Vec<u8>, path: &Path, old: &[u8], new: &[u8]) {
    let name = name_in_patch(path);
    for (mark, folder) in [("--- ", b"a/"), ("+++ ", b"b/")] {
        out.extend([mark.as_bytes(), &quoted(&[folder, &name[..]].concat()), b"\n"].concat());
    }
    let input = InternedInput::new(old, new);
    let changes: Vec<Hunk> = Diff::compute(Algorithm::Myers, &input).hunks().collect();
    let add_lines = |out: &mut Vec<u8>, mark: u8, lines: Range<u32>| {
        let side = if mark == b'+' { &input.after } else { &input.before };
        for line in side[lines.start as usize..lines.end as usize].iter().map(|&token| input.interner[token]) {
            out.push(mark);
            out.extend_from_slice(line);
            out.extend_from_slice(if line.ends_with(b"\n") { b"" } else { b"\n\\ No newline at end of file\n" });
        }
    };
    for group in changes.chunk_by(|one, next| next.before.start - one.before.end <= 2 * CONTEXT) {
        let (first, last) = (&group[0], &group[group.len() - 1]);
        let (above, below) =
            (first.before.start.min(CONTEXT), (input.before.len() as u32 - last.before.end).min(CONTEXT));
        let before = first.before.start - above..last.before.end + below;
        let after = first.after.start - above..last.after.end + below;
        out.extend(format!("@@ -{} +{} @@\n", numbered(&before), numbered(&after)).bytes());
        let mut done = before.start;
        for change in group {
            add_lines(out, b' ', done..change.before.start);
            add_lines(out, b'-', change.before.clone());
            add_lines(out, b'+', change.after.clone());
            done = change.before.end;
        }
        add_lines(out, b' ', done..before.end);
    }
}

fn numbered(lines: &Range<u32>) -> String {
    match lines.len() {
        0 => format!("{},0", lines.start),
        1 => (lines.start + 1).to_string(),
        count => format!("{},{count}", lines.start + 1),
    }
}

/// Neither tool takes `.`, `..` or a symbolic link. A file outside the current folder is named from the root.
fn name_in_patch(path: &Path) -> Vec<u8> {
    let real = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let here = env::current_dir().and_then(fs::canonicalize).unwrap_or_default();
    let names = real.strip_prefix(here).unwrap_or(&real).components().filter(|it| matches!(it, Component::Normal(_)));
    names.map(|name| name.as_os_str().as_encoded_bytes()).collect::<Vec<_>>().join(&b'/')
}

/// As git writes a name: like a string of C if it has odd characters, and otherwise with a tab after it if it has
/// blanks.
fn quoted(name: &[u8]) -> Vec<u8> {
    let is_odd = |byte: u8| byte.is_ascii_control() || byte == b'"' || byte == b'\\';
    if !name.iter().any(|&byte| is_odd(byte)) && !name.ends_with(b" ") && str::from_utf8(name).is_ok() {
        return [name, if name.contains(&b' ') { b"\t" } else { b"" }].concat();
    }
    let escaped =
        |&byte: &u8| if is_odd(byte) || !byte.is_ascii() { format!("\\{byte:03o}") } else { char::from(byte).into() };
    format!("\"{}\"", name.iter().map(escaped).collect::<String>()).into_bytes()
}
