//! The SDF2 reader, then the parser. The input is a grammar, a zero byte, and a text.
#![no_main]

use stratego_sdf::{Loader, ParseOptions, Parser};

/// Parsing by an ambiguous grammar takes polynomial time, of a degree that grows with its productions.
const LONGEST_TEXT: usize = 24;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let input = String::from_utf8_lossy(input);
    let (grammar, text) = input.split_once('\0').unwrap_or((&input, ""));
    let Ok(grammar) = Loader::new(Vec::new()).load_text("no-such-folder/Main.sdf", grammar) else { return };
    let text: String = text.chars().take(LONGEST_TEXT).collect();
    if let Ok(tree) = Parser::new(grammar).parse(&text, &ParseOptions::default()) {
        tree.ambiguity().map(|ambiguity| tree.describe_readings(&ambiguity));
        tree.to_term(&mut stratego_term::Heap::new());
    }
});
