//! Each file in `errors/` holds cases: `=== FILE NAME`, a text, `---`, and what a user is shown.

use std::path::Path;

use expect_test::expect_file;
use stratego_base::{Colour, FileId, SourceMap};
use stratego_syntax::{Dialect, codes, parse_definitions, parse_module};

use crate::defined_names;

const GROUPS: [&str; 6] = ["tokens", "brackets", "strategies", "definitions", "modules", "recovery"];

fn read(group: &str) -> (std::path::PathBuf, String) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/syntax/errors/{group}.txt"));
    let text = std::fs::read_to_string(&path).unwrap();
    (path, text)
}

fn cases(file: &str) -> impl Iterator<Item = (&str, &str)> {
    file.split("=== ").skip(1).map(|case| {
        let (name, rest) = case.split_once('\n').unwrap();
        (name, rest.split_once("---\n").map_or(rest, |(text, _)| text))
    })
}

#[test]
fn messages_are_as_recorded() {
    for group in GROUPS {
        let (path, file) = read(group);
        let mut actual = String::new();
        for (name, text) in cases(&file) {
            let mut sources = SourceMap::new();
            let parse = if group == "modules" { parse_module } else { parse_definitions };
            let diagnostics = parse(sources.add(name, text), text, Dialect::of_path(name)).diagnostics;
            assert!(!diagnostics.is_empty(), "{name} is accepted");
            actual += &format!("=== {name}\n{text}---\n");
            actual.extend(diagnostics.iter().map(|diagnostic| diagnostic.render(&sources, Colour::Off) + "\n"));
        }
        expect_file![path].assert_eq(&actual);
    }
}

#[test]
fn every_code_has_a_recorded_message() {
    let all: String = GROUPS.iter().map(|group| read(group).1).collect();
    for code in codes::CATALOGUE.iter().filter(|&&code| *code != codes::TOO_LARGE) {
        assert!(all.contains(&format!("[{}]", code.id)), "{}", code.id);
    }
}

#[test]
fn a_broken_definition_keeps_its_head_and_its_neighbours() {
    let text = "a = id\nb(s | t) = if s then\nc(1) = id\nd : x -> y\n";
    let module = parse_definitions(FileId(0), text, Dialect::Stratego1).tree;
    assert_eq!(defined_names(&module), ["a", "b", "d"]);
    assert_eq!(module.definitions[1].parameters.terms.len(), 1);
    assert_eq!(format!("{:?}", module.skipped_names), "[c]");
}

/// What an editor sends while someone types.
#[test]
fn any_prefix_or_omission_gives_diagnostics_that_can_be_shown() {
    let text = "module m imports a/- /** é */ signature constructors C : A * B -> C overlays O(x) = C(x, _ 1) rules \
        R(s | t) : e[x@[a | b*]] -> $[a [<s> t] é] where if 'a' then {| Q.1 : rules(Q :+ x -> y) |} \\Q/ \\ x -> \"y\" \\ end";
    let boundaries = || text.char_indices().map(|(at, character)| (at, at + character.len_utf8()));
    let prefixes = boundaries().map(|(at, _)| text[..at].to_string());
    for damaged in prefixes.chain(boundaries().map(|(at, next)| format!("{}{}", &text[..at], &text[next..]))) {
        for dialect in [Dialect::Stratego1, Dialect::Stratego2, Dialect::Classic] {
            let mut sources = SourceMap::new();
            for diagnostic in parse_module(sources.add("m", damaged.as_str()), &damaged, dialect).diagnostics {
                assert!(diagnostic.render(&sources, Colour::Off).contains("m:1:"), "{damaged}");
            }
        }
    }
}
