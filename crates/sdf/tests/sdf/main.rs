//! Grammars in, terms out.

mod cases;
mod printing;
mod round_trip;
mod signature;

use std::path::PathBuf;

use stratego_sdf::{Grammar, Loader, ParseError, ParseOptions, Parser};
use stratego_term::Heap;

fn grammars() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/grammars")
}

fn load(file: &str) -> Grammar {
    Loader::new(Vec::new()).load(&grammars().join(file)).unwrap()
}

/// The term as text, ambiguities included.
fn parse(parser: &mut Parser, text: &str, options: &ParseOptions) -> Result<String, ParseError> {
    let mut heap = Heap::new();
    Ok(parser.parse(text, options)?.to_term(&mut heap).to_string())
}
