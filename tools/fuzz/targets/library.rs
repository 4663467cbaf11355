//! A compiled library with a right checksum, imported, optimised and run.
#![no_main]

use std::sync::LazyLock;

use stratego_bytecode::file::{Kind, wrap};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    std::fs::write(FOLDER.path().join("case.strbc"), wrap(Kind::Library, body)).unwrap();
    let compiler = stratego::Compiler::new().include(FOLDER.path());
    stratego_fuzz::compile_and_run(compiler, "user.str", "module user imports case strategies main = subject");
});
