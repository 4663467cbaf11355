//! Drives the real `stratego` and `strvm` binaries.

mod folder;
mod term;

use folder::Folder;
