//! Loading: from a main module to the syntax trees and libraries of all that it imports. No later stage reads a file.

mod absent;
mod generated;
mod higher_order;
mod imported_term;
mod imports;
mod library_names;
mod loader;
mod modules;
mod program;
mod rtree;
mod source;
mod spoofax;

pub use absent::NEEDS_ABSENT_LIBRARY;
pub(crate) use absent::is_name_of_analysis;
pub(crate) use loader::Loader;
pub(crate) use modules::{Imported, Modules, SourceModule};
pub use rtree::rtree_to_source;
pub use source::Source;
pub use spoofax::{SpoofaxLanguage, SpoofaxProject};
