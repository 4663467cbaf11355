//! The spellings of the language.

use std::path::Path;

/// Which spelling of the language a text is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// `.str`: Stratego/XT 0.17 and Stratego 1.x.
    #[default]
    Stratego1,
    /// `.str2`: Stratego 2.
    Stratego2,
    /// `.r`: the spelling of the 1998 and 1999 papers.
    Classic,
}

impl Dialect {
    /// The dialect that a file's extension stands for.
    pub fn of_path(path: impl AsRef<Path>) -> Dialect {
        match path.as_ref().extension().and_then(|extension| extension.to_str()) {
            Some("str2") => Dialect::Stratego2,
            Some("r") => Dialect::Classic,
            _ => Dialect::Stratego1,
        }
    }
}
