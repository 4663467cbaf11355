//! Texts that would overflow the stack of a recursive parser, or fill the forest of a quadratic one.

use stratego_sdf::{ParseError, ParseOptions, Parser};
use stratego_term::{Heap, Term};

use crate::{load, parser_for};

const COUNT: usize = 20_000;

/// How far the last children of the text's term go down.
fn depth(parser: &mut Parser, text: &str) -> usize {
    let (tree, mut heap) = (parser.parse(text, &ParseOptions::default()).unwrap(), Heap::new());
    assert!(tree.ambiguity().is_none());
    std::iter::successors(Some(tree.to_term(&mut heap)), |term: &Term| term.fields().last().copied()).count()
}

#[test]
fn right_recursion_and_long_lists() {
    let mut tiger = Parser::new(load("Tiger.sdf"));
    for (before, after) in [("a := ", ""), ("- ( ", " )"), ("if a then b else ", ""), ("while a do ", "")] {
        assert_eq!(
            depth(&mut tiger, &format!("{}1{}", before.repeat(COUNT), after.repeat(COUNT))),
            COUNT + 2,
            "{before}"
        );
    }
    assert_eq!(depth(&mut tiger, &format!("({}1)", "f(x) ; ".repeat(COUNT))), COUNT + 3);
}

#[test]
fn an_error_after_deep_nesting() {
    let text = format!("{}?", "a := ".repeat(COUNT));
    assert!(Parser::new(load("Tiger.sdf")).parse(&text, &ParseOptions::default()).is_err());
}

#[test]
fn deeply_nested_comments() {
    let text = format!("a {}{} b", "{- ".repeat(COUNT), "-} ".repeat(COUNT));
    assert_eq!(depth(&mut Parser::new(load("Comments.sdf")), &text), 4);
}

#[test]
fn a_long_chain_of_sorts_that_may_be_empty() {
    let chain: String = (0..3000).map(|n| format!("T{} -> T{n} {{cons(\"T\")}} ", n + 1)).collect();
    assert_eq!(depth(&mut parser_for(&format!("context-free syntax T0 -> S {chain} Name? -> T3000")), ""), 3001);
}

#[test]
fn exponentially_many_readings_share_their_parts() {
    let (text, mut heap) = (format!("C {}1", "1+".repeat(40)), Heap::new());
    let tree = Parser::new(load("Preferences.sdf")).parse(&text, &ParseOptions::default()).unwrap();
    assert_eq!(tree.ambiguity().unwrap().span.len(), "1+1+1".len());
    let [readings] = tree.to_term(&mut heap).fields()[0].as_named("amb").unwrap();
    assert_eq!(readings.elements().unwrap().count(), 40);
}

#[test]
fn a_long_production_that_can_be_split_anywhere_is_refused() {
    let mut parser = parser_for(&format!("context-free syntax {} -> S  Name+ -> T", "T ".repeat(14)));
    assert_eq!(parser.parse(&"a ".repeat(60), &ParseOptions::default()).err(), Some(ParseError::TooLarge));
}
