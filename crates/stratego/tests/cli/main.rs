//! Drives the real `stratego` and `strvm` binaries.

mod apply;
mod bytecode;
mod cache;
mod compile;
mod concrete_syntax;
mod doc;
mod embedding;
mod failures;
mod fmt;
mod folder;
mod generated;
mod instruments;
mod libraries;
mod lost_work;
mod lsp;
mod parse;
mod parse_library;
mod printing;
mod programs;
mod repl;
mod reports;
mod rml;
mod rtree;
mod run;
mod sdf3;
mod size;
mod stored;
mod term;
mod test;
mod tiger;
mod transcripts;
mod two_parsers;
mod xtc;

use folder::Folder;
