//! `stratego check` on a grammar.

use std::path::{Path, PathBuf};

use stratego_base::Disk;
use stratego_command::CommandResult;

use crate::grammar_check::grammar_diagnostics;
use crate::messages::MessageFlags;

pub fn check_grammar(path: &Path, include: &[PathBuf], messages: &MessageFlags) -> CommandResult {
    let (diagnostics, sources) = grammar_diagnostics(path, include.to_vec(), &Disk);
    messages.report(&diagnostics, &sources)
}
