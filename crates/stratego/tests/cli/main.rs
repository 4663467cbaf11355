//! Drives the real `stratego` and `strvm` binaries.

mod doc;
mod folder;
mod lsp;
mod rml;
mod term;

use folder::Folder;
