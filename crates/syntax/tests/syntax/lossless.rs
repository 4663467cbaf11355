//! The tree of a module keeps every byte of its text.

use std::fs;
use std::path::Path;

use stratego_base::FileId;
use stratego_syntax::tree::LeafKind;
use stratego_syntax::{Dialect, parse_module};

#[track_caller]
fn assert_lossless(text: &str, dialect: Dialect) {
    let leaves = parse_module(FileId(0), text, dialect).tree.leaves;
    assert_eq!(leaves.all().iter().map(|leaf| &text[leaf.span.range()]).collect::<String>(), text);
    for leaf in leaves.all().iter().filter(|leaf| leaf.kind == LeafKind::Whitespace) {
        let blank = &text[leaf.span.range()];
        assert!(blank.trim_start_matches('\u{feff}').trim().is_empty(), "{blank:?} is no white space, in {text:?}");
    }
}

#[test]
fn a_node_has_its_brackets_and_comments() {
    let text = "module m // head\nstrategies\n  f = (id /* why */)\n  g = !\"a\"";
    let module = parse_module(FileId(0), text, Dialect::Stratego1).tree;
    let leaves = module.leaves.of(module.definitions[0].span).iter().filter(|it| it.kind != LeafKind::Whitespace);
    let leaves: Vec<String> = leaves.map(|leaf| format!("{:?} {}", leaf.kind, &text[leaf.span.range()])).collect();
    let expected = ["Name f", "Punctuation =", "Punctuation (", "Keyword id", "Comment /* why */", "Punctuation )"];
    assert_eq!(leaves, expected);
}

#[test]
fn the_standard_library_is_kept_whole() {
    let mut waiting = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../../stdlib/collection")];
    while let Some(path) = waiting.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => waiting.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => assert_lossless(&fs::read_to_string(path).unwrap(), Dialect::Stratego1),
        }
    }
}

#[test]
fn broken_text_is_kept_whole() {
    let text = "\u{feff}module m imports a/- b\r\nrules /** é */ R : F('a', \"s\\n\") -> $[ x [y] $[$ \n z ] // end\n \
        strategies f = {| R : \\R/* s |} == § /* open";
    let literate = "prose \\begin{code} module m -- why\n(* and *) rules \\end{code} more prose";
    for (text, dialect) in [(text, Dialect::Stratego1), (literate, Dialect::Classic)] {
        for (cut, _) in text.char_indices() {
            assert_lossless(&text[..cut], dialect);
            assert_lossless(&text[cut..], dialect);
        }
    }
}
