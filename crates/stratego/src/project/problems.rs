//! What is wrong with the files that describe a project.

use stratego_base::{Diagnostic, SourceMap};

#[derive(Default)]
pub struct Problems {
    pub diagnostics: Vec<Diagnostic>,
    pub sources: SourceMap,
}
