//! Places in source files, in the form that traces show.

use stratego_base::FileId;

/// Lines and columns count from 1, columns in characters. Line 0, the default, is nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
    /// Of the construct that starts here, in bytes. It is 0 in code from a compiled library.
    pub length: u32,
}

impl Position {
    pub fn is_known(self) -> bool {
        self.line != 0
    }
}
