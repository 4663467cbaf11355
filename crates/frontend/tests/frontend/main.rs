//! Tests of the front end that run no program. `UPDATE_EXPECT=1` rewrites the snapshots.

mod analysis;
mod diagnostics;
mod libraries;
mod linking;
mod size;
mod stages;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use stratego_base::{Colour, Disk, InMemory};
use stratego_core::Program;
use stratego_frontend::{Compiler, Entries, Outcome, Source, StandardLibrary};

static STANDARD: LazyLock<StandardLibrary> = LazyLock::new(|| {
    let outcome = StandardLibrary::compile(&standard_folder(), &Disk);
    StandardLibrary::decode(succeeded(outcome)).unwrap()
});

fn standard_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../stdlib")
}

fn files<T: AsRef<[u8]>>(files: &[(&str, T)]) -> InMemory<'static> {
    InMemory { files: files.iter().map(|(path, bytes)| (path.into(), bytes.as_ref().into())).collect(), beneath: None }
}

fn compiler<'a>(files: &'a InMemory) -> Compiler<'a> {
    Compiler::new(&STANDARD, files)
}

/// Compiles the first file as the main module.
fn program<T: AsRef<[u8]>>(all: &[(&str, T)]) -> Outcome<Program> {
    compiler(&files(all)).program(Source::File(all[0].0.into()), &Entries::default())
}

fn rendered<T>(outcome: &Outcome<T>) -> String {
    outcome.diagnostics.iter().map(|diagnostic| diagnostic.render(&outcome.sources, Colour::Off) + "\n").collect()
}

#[track_caller]
fn succeeded<T>(mut outcome: Outcome<T>) -> T {
    outcome.product.take().unwrap_or_else(|| panic!("{}", rendered(&outcome)))
}
