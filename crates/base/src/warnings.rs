//! Which warnings the user wants to see.

use crate::Diagnostic;

/// Stands for every code.
pub const ALL_WARNINGS: &str = "all";

/// Codes that are turned on or off. A code that is named counts over `all`, and off counts over on.
#[derive(Clone, Debug, Default)]
pub struct WarningFilter {
    pub on: Vec<String>,
    pub off: Vec<String>,
}

impl WarningFilter {
    /// Errors are always shown.
    pub fn shows(&self, diagnostic: &Diagnostic) -> bool {
        let setting = |code: &str| {
            let names = |codes: &[String]| codes.iter().any(|named| named == code);
            if names(&self.off) { Some(false) } else { names(&self.on).then_some(true) }
        };
        diagnostic.is_error()
            || setting(diagnostic.code.id).or_else(|| setting(ALL_WARNINGS)).unwrap_or(!diagnostic.is_opt_in)
    }
}
