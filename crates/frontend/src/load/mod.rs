//! Loading: from a main module to the syntax trees and libraries of all that it imports. No later stage reads a file.

mod generated;
mod higher_order;
mod imported_term;
mod library_names;
mod loader;
mod modules;
mod rtree;

pub(crate) use loader::Loader;
pub use loader::Source;
pub(crate) use modules::{Imported, Modules, SourceModule};
pub use rtree::rtree_to_source;
