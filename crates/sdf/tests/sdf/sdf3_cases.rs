//! The SDF3 cases, whose results come from Spoofax.

use std::collections::HashMap;

use serde::Deserialize;
use stratego_sdf::{Grammar, ParseError, ParseOptions, ParseTree, Parser, PrintOptions, print};
use stratego_term::{Heap, parse_term};

use crate::{grammars, load, parse};

#[derive(Deserialize)]
struct Cases {
    case: Vec<Case>,
}

/// One with an `input` is parsed, and one with a `term` is printed.
#[derive(Deserialize)]
struct Case {
    id: String,
    grammar: String,
    start: Option<String>,
    input: Option<String>,
    term: Option<String>,
    #[serde(alias = "outcome", alias = "text")]
    expect: Option<String>,
}

/// `run` gives the outcome of a case, unless it does not concern the test.
fn check_all(prepare: impl Fn(Grammar) -> Grammar, least: usize, run: impl Fn(&mut Parser, &Case) -> Option<String>) {
    let cases: Cases = toml::from_str(&std::fs::read_to_string(grammars().join("sdf3/cases.toml")).unwrap()).unwrap();
    let mut parsers = HashMap::new();
    let (mut count, mut failures) = (0, Vec::new());
    for case in &cases.case {
        let new_parser = || Parser::new(prepare(load(&format!("sdf3/{}", case.grammar))));
        let Some(outcome) = run(parsers.entry(&case.grammar).or_insert_with(new_parser), case) else { continue };
        count += 1;
        if Some(&outcome) != case.expect.as_ref() {
            failures.push(format!("{}: expected {:?}, got {outcome:?}", case.id, case.expect));
        }
    }
    assert!(count >= least && failures.is_empty(), "of {count}:\n{}", failures.join("\n"));
}

fn options(case: &Case) -> ParseOptions<'_> {
    ParseOptions { start: case.start.as_deref(), ..ParseOptions::default() }
}

fn parse_or_print(parser: &mut Parser, case: &Case) -> Option<String> {
    let Some(input) = &case.input else {
        let mut heap = Heap::new();
        let term = parse_term(&mut heap, case.term.as_ref()?).unwrap();
        let printed =
            print(parser, &heap, term, &PrintOptions { start: case.start.as_deref(), width: 120, check: true });
        return Some(printed.map_or_else(|problem| problem.message, |printed| printed.text));
    };
    Some(match parse(parser, input, &options(case)) {
        Err(ParseError::Syntax(_)) => "reject".into(),
        Err(other) => other.to_string(),
        Ok(term) if term.contains("amb(") => "ambiguous".into(),
        Ok(term) => term,
    })
}

fn has_one_reading(case: &Case) -> bool {
    !matches!(case.expect.as_deref(), Some("reject" | "ambiguous"))
}

#[test]
fn agree_with_the_reference() {
    check_all(|grammar| grammar, 150, parse_or_print);
}

#[test]
fn agree_after_the_grammar_has_been_a_term() {
    check_all(|grammar| Grammar::from_term(grammar.to_term(&mut Heap::new())).unwrap(), 150, parse_or_print);
}

#[test]
fn parse_trees_implode_to_the_same_terms() {
    let implode = |parser: &mut Parser, case: &Case| {
        let (mut heap, options) = (Heap::new(), options(case));
        let tree = parser.parse(case.input.as_ref().filter(|_| has_one_reading(case))?, &options).unwrap();
        let asfix = parser.to_asfix(tree, options.filters, &mut heap);
        Some(ParseTree::from_term(asfix, &heap).unwrap().implode(&mut heap).to_string())
    };
    check_all(|grammar| grammar, 90, implode);
}

#[test]
fn what_is_parsed_prints_as_a_text_with_the_same_term() {
    let round_trip = |parser: &mut Parser, case: &Case| {
        // The templates of this grammar do not show the layout that its constraints ask for.
        let input = case.input.as_ref().filter(|_| has_one_reading(case) && case.grammar != "Outline.sdf3")?;
        let mut heap = Heap::new();
        let term = parser.parse(input, &options(case)).unwrap().to_term(&mut heap);
        let printed = print(parser, &heap, term, &PrintOptions { start: case.start.as_deref(), ..Default::default() });
        Some(printed.map_or_else(|problem| problem.message, |it| parse(parser, &it.text, &options(case)).unwrap()))
    };
    check_all(|grammar| grammar, 80, round_trip);
}
