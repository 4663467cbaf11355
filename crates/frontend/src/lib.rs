//! The Stratego compiler front end: from source files to a linked [`stratego_core::Program`].

mod compiler;
mod files;
pub mod grammar;

pub use compiler::{Compiler, Entries, Outcome, Source, StandardLibrary};
pub use files::{Disk, Files, InMemory, Inputs};
