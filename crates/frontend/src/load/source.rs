//! Where a compilation starts.

use std::path::{Path, PathBuf};

use stratego_base::SourceMap;
use stratego_syntax::tree;

/// A main module.
#[expect(clippy::large_enum_variant, reason = "a compilation has one")]
#[derive(Clone)]
pub enum Source {
    File(PathBuf),
    /// The path need not exist. It gives the name in messages, the dialect, and the first folder to search.
    Text {
        path: PathBuf,
        text: String,
    },
    /// A tree whose spans point into `sources`. Its imports are looked for in the include path alone.
    Parsed {
        module: tree::Module,
        sources: SourceMap,
    },
}

impl Source {
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Source::File(path) | Source::Text { path, .. } => Some(path),
            Source::Parsed { .. } => None,
        }
    }
}
