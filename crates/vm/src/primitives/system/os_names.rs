//! File names and arguments that are not UTF-8.
//!
//! Strings are Unicode, so the program sees such a name decoded as Windows-1252, and may join it to others or take it
//! apart. The machine remembers the bytes of each part that it decoded. When the program hands a path back, those parts
//! get their bytes again: after the argument `caf\xe9.txt`, the path `out/café.txt` means `out/caf\xe9.txt`.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;

use fxhash::FxHashMap;
use stratego_base::decode_bytes;
use stratego_term::Term;

use crate::primitives::string::text;
use crate::{Context, Outcome};

/// `=` is for arguments such as `--input=FILE`.
const SEPARATORS: [u8; 2] = *b"/=";

/// The bytes of each part, by its decoded text.
#[derive(Default)]
pub(super) struct OsNames(FxHashMap<Vec<u8>, Vec<u8>>);

impl Context {
    /// The string for a name, an argument or a value that the system gave.
    pub fn string_from_os(&mut self, name: impl AsRef<OsStr>) -> Term {
        let bytes = name.as_ref().as_bytes();
        for part in parts(bytes).filter(|part| str::from_utf8(part).is_err()) {
            self.system.os_names.0.insert(decode_bytes(part).as_bytes().into(), part.into());
        }
        self.heap.string(&decode_bytes(bytes))
    }

    /// What to give the system for a string. Fails on other terms.
    pub(in crate::primitives) fn os_path(&self, string: Term) -> Outcome<PathBuf> {
        let original = |part| self.system.os_names.0.get(part).map_or(part, Vec::as_slice);
        Ok(OsString::from_vec(parts(text(&string)?.as_bytes()).flat_map(original).copied().collect()).into())
    }
}

/// The separators, and the stretches between them.
fn parts(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.chunk_by(|left, right| !SEPARATORS.contains(left) && !SEPARATORS.contains(right))
}
