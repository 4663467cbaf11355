//! Grammars as terms, which compiled programs carry.

use stratego_sdf::{Grammar, ParseOptions, Parser, PrintOptions, print};
use stratego_term::{Heap, parse_term};

use crate::{grammars, outcome};

/// Written by the first release. It is never to be made again.
fn version_1() -> String {
    std::fs::read_to_string(grammars().join("Tiger-version-1.tbl")).unwrap()
}

/// Made from `Stored.sdf`, which uses all that version 2 added. It is never to be made again.
fn version_2() -> String {
    std::fs::read_to_string(grammars().join("Stored-version-2.tbl")).unwrap()
}

const VERSION_2_TEXT: &str = "do\n  if if É; ~(1) else 2\n  f 1 f 2\n  $E == 3";

fn open(text: &str) -> Result<Grammar, String> {
    let mut heap = Heap::new();
    Grammar::from_term(parse_term(&mut heap, text).map_err(|error| error.to_string())?)
}

#[test]
fn version_1_opens() {
    let term = outcome(&mut Parser::new(open(&version_1()).unwrap()), "if a then (1 + 2 * 3) /* c */");
    assert_eq!(term, r#"IfThen(Var("a"),BinOp(PLUS,Int("1"),BinOp(MUL,Int("2"),Int("3"))))"#);
}

#[test]
fn other_terms_are_refused_with_a_reason() {
    assert!(open("SdfGrammar(9,[])").unwrap_err().contains("version 9"));
    assert!(open("parse-table(4,0,[])").unwrap_err().contains("not a parse table"));
    assert!(open("SdfGrammar(1,[Optional(0)],[],[])").unwrap_err().contains("damaged at `Optional(0)`"));
}

#[test]
fn version_2_opens() {
    let mut parser = Parser::new(open(&version_2()).unwrap());
    let expected = r#"Do([If(Else(Seq(Word("é"),Not("1")),"2")),Funs([F("1"),F("2")]),Eq(E-Plhdr,"3")])"#;
    assert_eq!(outcome(&mut parser, VERSION_2_TEXT), expected);
    for refused in ["do\n  1\n   2", "do\n1", "do 1 == 2 == 3", "do 1 @ 2 @ 3", "do broken"] {
        assert_eq!(outcome(&mut parser, refused), "reject", "{refused:?}");
    }
    let mut heap = Heap::new();
    let term = parse_term(&mut heap, r#"Do([Eq(Eq("1","2"),"3"),"4"])"#).unwrap();
    assert_eq!(print(&mut parser, &heap, term, &PrintOptions::default()).unwrap().text, "do\n  (1 == 2) == 3\n  4");
}

#[test]
fn a_damaged_table_is_refused_or_parses_without_a_panic() {
    for (table, text) in [(version_1(), "let var a := \"s\" in f(a, 1) * 2 end"), (version_2(), VERSION_2_TEXT)] {
        let (mut refused, mut opened) = (0, 0);
        for (offset, digit) in table.match_indices(|c: char| c.is_ascii_digit()).step_by(23) {
            let damaged =
                format!("{}{}{}", &table[..offset], if digit == "1" { "3" } else { "1" }, &table[offset + 1..]);
            let Ok(grammar) = open(&damaged) else {
                refused += 1;
                continue;
            };
            opened += 1;
            if let Ok(tree) = Parser::new(grammar).parse(text, &ParseOptions::default()) {
                tree.to_term(&mut Heap::new());
            }
        }
        assert!(refused > 5 && opened > 10, "{refused} were refused and {opened} opened");
    }
}
