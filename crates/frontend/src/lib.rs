//! The Stratego compiler front end: from source files to a linked [`stratego_core::Program`].
//!
//! | Stage | Gives | In |
//! |---|---|---|
//! | follow imports, parse, read libraries | `Modules` | `load`, `concrete`, `library` |
//! | gather declarations | `Names` | `interface`, `names` |
//! | resolve, check and desugar each definition | `Lowered` | `lower`, `dynamic`, `check` |
//! | join and number what the entries reach | `Program` | `link` |
//!
//! A compiled library is `Lowered` code with its interfaces, so linking treats it just as it treats source.

mod analysis;
mod check;
pub mod codes;
mod compiler;
mod concrete;
mod defines;
mod dynamic;
mod interface;
mod library;
mod limits;
mod link;
mod load;
mod lower;
mod mentions;
mod names;
mod sort;
mod walk;

pub use analysis::{AnalysedModule, Analysis, Declaration, DeclarationKind, Occurrence, Origin};
pub use compiler::{Compiler, Entries, Outcome, PrimitiveExists, Source};
pub use defines::Defines;
pub use library::StandardLibrary;
pub use load::rtree_to_source;
