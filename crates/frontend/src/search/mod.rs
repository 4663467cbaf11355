//! The include path, on which modules, grammars and term files are looked for.

pub(crate) mod grammars;
mod path;

pub(crate) use path::SearchPath;
