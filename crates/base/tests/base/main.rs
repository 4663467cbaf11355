//! Showing diagnostics, and writing files. `UPDATE_EXPECT=1` rewrites the snapshots.

mod output_files;
mod rendering;
