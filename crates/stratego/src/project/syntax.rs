//! How to read a project's source texts.

use std::path::PathBuf;

use stratego_sdf::PlaceholderAffixes;

pub struct Syntax {
    pub grammar: PathBuf,
    pub start: Option<String>,
    pub affixes: PlaceholderAffixes,
}
