//! `stratego check` on a grammar.

use std::path::{Path, PathBuf};

use stratego_base::Diagnostic;
use stratego_command::CommandResult;
use stratego_sdf::{GRAMMAR_EXTENSIONS, Loader};

use crate::messages::MessageFlags;

pub fn is_grammar(path: &Path) -> bool {
    path.extension().is_some_and(|extension| GRAMMAR_EXTENSIONS.iter().any(|known| extension == *known))
}

/// Takes the file for the main module. Whoever asks about the grammar itself also gets its opt-in warnings.
pub fn check_grammar(path: &Path, include: &[PathBuf], messages: &MessageFlags) -> CommandResult {
    let mut loader = Loader::new(include.to_vec());
    let error = loader.load(path).err();
    let warnings = loader.warnings.into_iter().map(|warning| Diagnostic { is_opt_in: false, ..warning });
    messages.report(&Vec::from_iter(warnings.chain(error)), &loader.sources)
}
