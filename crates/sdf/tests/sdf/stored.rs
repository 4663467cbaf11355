//! Grammars as terms, which compiled programs carry.

use stratego_sdf::{Grammar, ParseOptions, Parser};
use stratego_term::{Heap, parse_term};

use crate::{grammars, outcome};

/// Written by the first release. It is never to be made again.
fn version_1() -> String {
    std::fs::read_to_string(grammars().join("Tiger-version-1.tbl")).unwrap()
}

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
fn a_damaged_table_is_refused_or_parses_without_a_panic() {
    let table = version_1();
    let (mut refused, mut opened) = (0, 0);
    for (offset, digit) in table.match_indices(|c: char| c.is_ascii_digit()).step_by(23) {
        let damaged = format!("{}{}{}", &table[..offset], if digit == "1" { "3" } else { "1" }, &table[offset + 1..]);
        let Ok(grammar) = open(&damaged) else {
            refused += 1;
            continue;
        };
        opened += 1;
        if let Ok(tree) = Parser::new(grammar).parse("let var a := \"s\" in f(a, 1) * 2 end", &ParseOptions::default())
        {
            tree.to_term(&mut Heap::new());
        }
    }
    assert!(refused > 10 && opened > 10, "{refused} were refused and {opened} opened");
}
