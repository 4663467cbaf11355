//! Grammars in, terms out.

mod cases;
mod checks;
mod notation;
mod oracle;
mod parsing;
mod printing;
mod round_trip;
mod sdf3;
mod signature;
mod size;
mod stored;

use std::path::PathBuf;

use stratego_sdf::{Grammar, Loader, ParseError, ParseOptions, Parser};
use stratego_term::Heap;

fn grammars() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/grammars")
}

fn load(file: &str) -> Grammar {
    Loader::new(Vec::new()).load(&grammars().join(file)).unwrap()
}

/// A grammar with the start symbol `S`, the sorts `Name` and `Num`, and blanks as layout.
fn parser_for(sections: &str) -> Parser {
    let text = format!("module Test imports parts/Tokens exports context-free start-symbols S {sections}");
    Parser::new(Loader::new(vec![grammars()]).load_text("Test.sdf", &text).unwrap())
}

/// The term as text, or `reject`.
fn outcome(parser: &mut Parser, text: &str) -> String {
    parse(parser, text, &ParseOptions::default()).unwrap_or_else(|_| "reject".into())
}

#[track_caller]
fn check(sections: &str, cases: &[(&str, &str)]) {
    let mut parser = parser_for(sections);
    for (text, expected) in cases {
        assert_eq!(outcome(&mut parser, text), *expected, "for {text:?}");
    }
}

/// The term as text, ambiguities included.
fn parse(parser: &mut Parser, text: &str, options: &ParseOptions) -> Result<String, ParseError> {
    let mut heap = Heap::new();
    Ok(parser.parse(text, options)?.to_term(&mut heap).to_string())
}
