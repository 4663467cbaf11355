//! Terms as JSON. Numbers, strings and lists are themselves; the rest are objects with the keys below. `serde_json`
//! handles only the tokens, because it recurses over nesting.

mod read;
mod write;

pub(super) use read::{has_an_object, read};
pub(super) use write::write;

const CONSTRUCTOR: &str = "constructor";
const QUOTED: &str = "quoted";
const ARGUMENTS: &str = "arguments";
/// Holds a number, string or list that has annotations.
const VALUE: &str = "value";
/// Holds `"inf"`, `"-inf"` or `"nan"`, which JSON has no number for.
const REAL: &str = "real";
const ANNOTATIONS: &str = "annotations";
