//! Warnings about grammars.

use stratego_sdf::Loader;

use crate::grammars;

/// Each warning as its code, the text that it points at, and any suggestion. An opt-in one starts with `?`.
fn warnings(file: &str, text: &str) -> Vec<String> {
    let mut loader = Loader::new(vec![grammars()]);
    loader.load_text(file, text).unwrap();
    let own = loader.warnings.iter().filter(|warning| loader.sources.file(warning.span().unwrap().file).name() == file);
    let describe = |warning: &stratego_base::Diagnostic| {
        let (mark, blamed) = (if warning.is_opt_in { "?" } else { "" }, loader.sources.text(warning.span().unwrap()));
        let suggestion = warning.help.iter().find_map(|help| help.strip_prefix("did you mean")).unwrap_or_default();
        format!("{mark}{} {blamed}{suggestion}", warning.code.id)
    };
    own.map(describe).collect()
}

#[track_caller]
fn check_sdf2(sections: &str, expected: &[&str]) {
    let text = format!("module Test imports parts/Tokens exports context-free start-symbols S {sections}");
    assert_eq!(warnings("Test.sdf", &text), expected);
}

#[track_caller]
fn check_sdf3(sections: &str, expected: &[&str]) {
    let text = format!("module Test imports parts/Tokens context-free start-symbols S {sections}");
    assert_eq!(warnings("Test.sdf3", &text), expected);
}

#[test]
fn undefined_sorts_are_found_in_lists_start_symbols_and_restrictions() {
    check_sdf2(r#"context-free syntax "Nam" {Nam ","}* Nam? -> S {cons("S")}"#, &["W0505 Nam `Name`?"]);
    check_sdf2(
        "Other context-free syntax Num -> S lexical restrictions Nun -/- [0-9]",
        &["W0505 Other", "W0505 Nun `Num`?"],
    );
    check_sdf3("context-free syntax S.A = <a <Missing>>", &["W0505 Missing"]);
}

#[test]
fn a_sort_is_undefined_at_a_level_that_has_no_productions_for_it() {
    check_sdf2(r#"context-free syntax W -> S  Num -> T  lexical syntax "w" T -> W"#, &["?W0506 Num -> T", "W0505 T"]);
    check_sdf2(r#"context-free syntax W -> S  "w" -> W {reject}"#, &["W0505 W"]);
}

#[test]
fn parameters_and_built_in_modules_cause_no_warnings() {
    assert_eq!(warnings("Bag.sdf", r#"module Bag[A] exports context-free syntax A* -> Bag {cons("Bag")}"#), [""; 0]);
    let mut loader = Loader::new(Vec::new());
    loader
        .load_text("Host.sdf", "module Host imports StrategoMix[H] exports context-free start-symbols Term[[H]]")
        .unwrap();
    assert_eq!(loader.warnings, []);
}

#[test]
fn of_unused_sorts_only_the_outermost_is_reported() {
    check_sdf3(
        "context-free syntax S = Num  Inner.I = Outer?  Top.T = Inner Gone  Outer.O = Inner",
        &["?W0506 Top.T = Inner Gone", "?W0505 Gone"],
    );
}

#[test]
fn a_priority_must_name_a_production() {
    let syntax = r#"context-free syntax Num -> S  S "+" S -> S {cons("Add")} context-free priorities"#;
    check_sdf2(&format!(r#"{syntax} S "*" S -> S {{cons("Mul")}} > S "+" S -> S"#), &[]);
    check_sdf2(&format!(r#"{syntax} S "+" S -> S > S "++" S -> S"#), &[r#"W0503 S "++" S -> S `S "+" S -> S`?"#]);
    check_sdf3(
        r#"context-free syntax S.Plus = S "+" S context-free priorities S.Plus > S.Puls"#,
        &["W0503 S.Puls `Plus`?"],
    );
}

#[test]
fn attributes_that_look_like_slips_are_shown_by_default() {
    let attributes = r#"context-free syntax Num -> S {con("A"), lfet, cons("A", "B"), deprecated("no"), colour(red)}"#;
    check_sdf2(
        attributes,
        &[r#"W0507 con("A") `cons`?"#, "W0507 lfet `left`?", r#"W0507 cons("A", "B")"#, "?W0507 colour(red)"],
    );
    check_sdf3(
        r#"context-free syntax S = Num {ast("A"), longest_match}"#,
        &[r#"W0507 ast("A")"#, "W0507 longest_match `longest-match`?"],
    );
}

#[test]
fn a_production_that_leaves_no_trace_needs_a_constructor() {
    let harmless = r#"context-free syntax Num -> S  "(" S ")" -> S  "nil" -> S  "do" S "od" -> S {bracket}
        Word -> S {reject}  "a" Num Num -> Word"#;
    check_sdf2(harmless, &[]);
    check_sdf2(
        r#"context-free syntax "return" Num -> S  Num Name -> S"#,
        &[r#"W0508 "return" Num -> S"#, "W0508 Num Name -> S"],
    );
    check_sdf3("context-free syntax S = Num Name", &["?W0508 S = Num Name"]);
}

#[test]
fn constructors_that_no_text_gives() {
    check_sdf2(r#"context-free syntax Num -> S {cons("A")}  (Num) -> S {cons("B")}"#, &["W0504 (Num) -> S"]);
    check_sdf3("context-free syntax S = W lexical syntax W.Word = [a-z]+", &["?W0504 W.Word = [a-z]+"]);
}

#[test]
fn malformed_patterns() {
    let syntax = r#"context-free syntax Num -> S {ast("F(<0>)")}  Num "b" -> S {ast("<2>")}  -> S {ast("F")}"#;
    check_sdf2(syntax, &["W0502 Num -> S", r#"W0502 Num "b" -> S"#]);
}

#[test]
fn classes_that_expect_latin_1_or_the_end_of_the_text() {
    let lexical = |productions| format!("context-free syntax W -> S lexical syntax {productions}");
    check_sdf2(&lexical(r"[a-z\228]+ -> W  [\n\EOF] -> W"), &[r"W0509 [a-z\228]+ -> W", r"W0509 [\n\EOF] -> W"]);
    check_sdf2(&lexical(r"[\195] [\128-\191] -> W"), &[]);
    check_sdf2(&lexical(r"~[a] [\128-\255]+ -> W"), &[]);
}
