//! Drives the real `stratego` and `strvm` binaries.

mod apply;
mod cache;
mod compile;
mod doc;
mod embedding;
mod folder;
mod lsp;
mod rml;
mod run;
mod term;
mod test;

use folder::Folder;
