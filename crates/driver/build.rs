//! Compiles the standard library once, for `src/standard_library.rs` to embed.

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use stratego_base::{Colour, Disk};
use stratego_frontend::StandardLibrary;

fn main() {
    // In a checkout this is a link to the top-level folder, which `cargo package` follows.
    let folder = Path::new("stdlib");
    println!("cargo::rerun-if-changed={}", folder.display());
    let outcome = StandardLibrary::compile(folder, &Disk);
    let Some(bytes) = outcome.product else {
        outcome.diagnostics.iter().for_each(|it| eprintln!("{}", it.render(&outcome.sources, Colour::Off)));
        process::exit(1);
    };
    let output = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(output.join("stdlib.strbc"), bytes).expect("OUT_DIR can be written");
}
