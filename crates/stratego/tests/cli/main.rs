//! Drives the real `stratego` and `strvm` binaries.

mod apply;
mod cache;
mod compile;
mod doc;
mod embedding;
mod folder;
mod instruments;
mod libraries;
mod lsp;
mod printing;
mod programs;
mod repl;
mod rml;
mod run;
mod term;
mod test;
mod transcripts;

use folder::Folder;
