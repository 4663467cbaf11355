//! The cases whose results come from Stratego/XT 0.17.

use std::collections::HashMap;

use serde::Deserialize;
use stratego_sdf::{Grammar, ParseError, ParseOptions, Parser};
use stratego_term::Heap;

use crate::{grammars, load, parse};

#[derive(Deserialize)]
struct Cases {
    case: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    id: String,
    grammar: String,
    start: Option<String>,
    input: String,
    #[serde(alias = "outcome")]
    expect: String,
}

fn check_all(prepare: impl Fn(Grammar) -> Grammar) {
    let cases: Cases = toml::from_str(&std::fs::read_to_string(grammars().join("parse.toml")).unwrap()).unwrap();
    let mut parsers = HashMap::new();
    let mut failures = Vec::new();
    for case in &cases.case {
        let parser = parsers.entry(&case.grammar).or_insert_with(|| Parser::new(prepare(load(&case.grammar))));
        let result = parse(parser, &case.input, &ParseOptions { start: case.start.as_deref(), ..Default::default() });
        let outcome = match &result {
            Err(ParseError::Syntax(_)) => "reject",
            Err(_) => "no parse was tried",
            Ok(term) if term.contains("amb(") => "ambiguous",
            Ok(term) => term,
        };
        if outcome != case.expect {
            failures.push(format!("{}: expected {}, got {result:?}", case.id, case.expect));
        }
    }
    assert!(cases.case.len() > 100 && failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn agree_with_the_reference() {
    check_all(|grammar| grammar);
}

#[test]
fn agree_after_the_grammar_has_been_a_term() {
    check_all(|grammar| Grammar::from_term(grammar.to_term(&mut Heap::new())).unwrap());
}
