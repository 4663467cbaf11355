//! The Stratego compiler front end: from source files to a linked [`stratego_core::Program`].
//!
//! Each stage is a folder, and imports only those above it.
//!
//! | Folder | Gives |
//! |---|---|
//! | `interface` | What a module declares |
//! | `unlinked` | Core code whose calls are still by name |
//! | `library` | Compiled libraries, which hold the two above, and their stored format |
//! | `search` | The files and grammars on the include path |
//! | `concrete` | The syntax tree of a module with quotations |
//! | `load` | The syntax trees and libraries of a whole program |
//! | `resolve` | The resolved tree, in which each name says what it means |
//! | `check` | The errors and warnings that the resolved tree shows |
//! | `types` | The type errors of Stratego 2 modules, and the casts that they need |
//! | `lower` | Unlinked core code for each definition |
//! | `link` | One core program, of what the entries reach |
//! | `analysis` | Declarations and occurrences, for editors |
//!
//! [`Compiler`] runs them in that order.

mod analysis;
mod check;
pub mod codes;
mod compiler;
mod concrete;
mod defines;
mod interface;
mod library;
mod limits;
mod link;
mod load;
mod lower;
mod module_parser;
mod resolve;
mod search;
mod types;
mod unlinked;

pub use analysis::{AnalysedModule, Analysis, Declaration, DeclarationKind, Origin};
pub use compiler::{Compiler, Outcome};
pub use concrete::parse_with_quotations;
pub use defines::Defines;
pub use library::StandardLibrary;
pub use link::{Entries, PrimitiveExists};
pub use load::{NEEDS_ABSENT_LIBRARY, Source, SpoofaxLanguage, SpoofaxProject, rtree_to_source};
pub use module_parser::ModuleParser;
pub use resolve::tree::Occurrence;
pub use types::TypeChecking;
