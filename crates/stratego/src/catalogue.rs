//! The codes of all errors and warnings.

use stratego_base::Code;

const CATALOGUES: &[&[&Code]] = &[
    stratego_syntax::codes::CATALOGUE,
    stratego_frontend::codes::CATALOGUE,
    stratego_sdf::codes::CATALOGUE,
    stratego_rewrite::codes::CATALOGUE,
    stratego_command::codes::CATALOGUE,
    crate::codes::CATALOGUE,
    stratego_vm::codes::CATALOGUE,
];

/// In the order of their ids.
pub fn all() -> Vec<&'static Code> {
    let mut codes = CATALOGUES.concat();
    codes.sort_by_key(|code| code.id);
    codes
}

/// The code as a user may type it: in either case, and with the brackets that messages put around it.
pub fn find(wanted: &str) -> Result<&'static Code, String> {
    let found = all().into_iter().find(|code| code.id.eq_ignore_ascii_case(wanted.trim_matches(['[', ']'])));
    found.ok_or_else(|| format!("there is no code `{wanted}`; `stratego explain` lists them"))
}
