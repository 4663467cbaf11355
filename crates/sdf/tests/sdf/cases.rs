//! The cases whose results come from Stratego/XT 0.17, for SDF2, and from Spoofax, for SDF3.

use std::collections::HashMap;
use std::path::Path;

use serde::Deserialize;
use stratego_sdf::{Grammar, ParseError, ParseOptions, ParseTree, Parser, PrintOptions, print};
use stratego_term::{Heap, parse_term};

use crate::{grammars, load, parse};

const SDF2: &str = "parse.toml";
const SDF3: &str = "sdf3/cases.toml";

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
fn check_all(
    file: &str,
    prepare: impl Fn(Grammar) -> Grammar,
    least: usize,
    run: impl Fn(&mut Parser, &Case) -> Option<String>,
) {
    let cases: Cases = toml::from_str(&std::fs::read_to_string(grammars().join(file)).unwrap()).unwrap();
    let mut parsers = HashMap::new();
    let (mut count, mut failures) = (0, Vec::new());
    for case in &cases.case {
        let new_parser = || Parser::new(prepare(load(Path::new(file).with_file_name(&case.grammar).to_str().unwrap())));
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
    for file in [SDF2, SDF3] {
        check_all(file, |grammar| grammar, 100, parse_or_print);
    }
}

#[test]
fn agree_after_the_grammar_has_been_a_term() {
    for file in [SDF2, SDF3] {
        check_all(file, |grammar| Grammar::from_term(grammar.to_term(&mut Heap::new())).unwrap(), 100, parse_or_print);
    }
}

#[test]
fn sdf3_parse_trees_implode_to_the_same_terms() {
    let implode = |parser: &mut Parser, case: &Case| {
        let (mut heap, options) = (Heap::new(), options(case));
        let tree = parser.parse(case.input.as_ref().filter(|_| has_one_reading(case))?, &options).unwrap();
        let asfix = parser.to_asfix(tree, options.filters, &mut heap);
        Some(ParseTree::from_term(asfix, &heap).unwrap().implode(&mut heap).to_string())
    };
    check_all(SDF3, |grammar| grammar, 90, implode);
}

#[test]
fn what_sdf3_parses_prints_as_a_text_with_the_same_term() {
    let round_trip = |parser: &mut Parser, case: &Case| {
        // The templates of this grammar do not show the layout that its constraints ask for.
        let input = case.input.as_ref().filter(|_| has_one_reading(case) && case.grammar != "Outline.sdf3")?;
        let mut heap = Heap::new();
        let term = parser.parse(input, &options(case)).unwrap().to_term(&mut heap);
        let printed = print(parser, &heap, term, &PrintOptions { start: case.start.as_deref(), ..Default::default() });
        Some(printed.map_or_else(|problem| problem.message, |it| parse(parser, &it.text, &options(case)).unwrap()))
    };
    check_all(SDF3, |grammar| grammar, 80, round_trip);
}
