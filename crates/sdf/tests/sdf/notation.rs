//! The notation of SDF2, and modules.

use stratego_sdf::{Loader, Parser};

use crate::{check, outcome};

/// Loads `Main.sdf` or `Main.def`, the first of the files.
fn parser_of(files: &[(&str, &str)]) -> Parser {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    Parser::new(Loader::new(Vec::new()).load(&folder.path().join(files[0].0)).unwrap())
}

#[test]
fn a_brace_after_a_production_may_open_a_list_or_a_group() {
    let grammar = r#"context-free syntax  Num -> T  {T ","}+ -> S {}  T "+" T -> T {cons("Add")}
        context-free priorities  {T ","}+ "!" -> S {cons("Bang")} > { T "+" T -> T {left} }"#;
    check(grammar, &[("1+2,3!", r#"Bang([Add("1","2"),"3"])"#)]);
}

#[test]
fn labels_may_be_keywords_and_sections_may_be_grouped() {
    check(
        r#"(/) (context-free syntax imports:Name left:Num "a b":Name* -> S {cons("S")} sorts S)"#,
        &[("a 1 b", r#"S("a","1",["b"])"#)],
    );
}

#[test]
fn an_alternative_binds_tighter_than_a_sequence() {
    check(r#"context-free syntax "!" Name | Num ";" -> S {cons("S")}"#, &[("!1;", "S(\"1\")"), ("1;", "reject")]);
}

#[test]
fn symbols_for_other_tools_are_accepted() {
    let grammar = r#"context-free syntax <Name,Num> -> S  (Name Num => S) (S -> S) `S` -> S {id(<int>), a/b(1.5, [])}"#;
    check(grammar, &[("<a, 1>", r#"("a","1")"#)]);
}

#[test]
fn lookaheads_group_in_all_their_ways() {
    let grammar = r#"lexical syntax ~[]* -> Rest  context-free syntax "!" Rest -> S
        restrictions "!" -/- [a].([b] | [c].[d]) | [[ [e], ([f-h] / [g]).[i] ]] | ~[\0-\127]"#;
    let refused = ["!ab", "!acd", "!e", "!fi", "!é"].map(|text| (text, "reject"));
    check(grammar, &refused);
    check(grammar, &[("!ac", "\"ac\""), ("!gi", "\"gi\"")]);
}

#[test]
fn aliases_may_use_each_other() {
    check(
        r#"aliases {Row ";"}+ -> Rows  Num+ -> Row  context-free syntax Rows -> S"#,
        &[("1 2;3", r#"[["1","2"],["3"]]"#)],
    );
}

#[test]
fn renamings_are_simultaneous_and_reach_imports_of_imports() {
    let main = r#"module Main imports a/Pair[A => B  B => A  "-" C -> C => "~" C -> C {cons("Not")}]
        exports context-free start-symbols A C"#;
    let pair =
        r#"module a/Pair imports a/Leaves exports context-free syntax "-" C -> C {cons("Neg")}  "c" -> C {cons("C")}"#;
    let leaves =
        r#"module a/Leaves imports a/Pair exports context-free syntax "a" -> A {cons("A")} "b" -> B {cons("B")}"#;
    let mut parser = parser_of(&[("Main.sdf", main), ("a/Pair.sdf", pair), ("a/Leaves.sdf", leaves)]);
    assert_eq!(["b", "a", "~c", "-c"].map(|text| outcome(&mut parser, text)), ["B", "reject", "Not(C)", "reject"]);
}

#[test]
fn parameters_pass_through_modules_even_in_a_cycle() {
    let bundle = r#"definition
        module Inner[X] imports Outer[X] exports context-free syntax "[" X "]" -> Box[[X]] {cons("Box")}
        module Outer[X] imports Inner[X+] exports context-free syntax Box[[X+]] -> S
        module Main imports Outer["a"] exports context-free start-symbols S"#;
    assert_eq!(outcome(&mut parser_of(&[("Any.def", bundle)]), "[aa]"), r#"Box(["a","a"])"#);
}

#[test]
fn imports_are_found_from_the_root_of_the_main_module_and_in_bundles() {
    let main = "module a/Main imports b/Part lang/Bundled exports context-free start-symbols S";
    let part = r#"module b/Part exports context-free syntax "p" -> S"#;
    let bundle = r#"definition module lang/Bundled exports context-free syntax "q" -> S module Unused"#;
    let mut parser =
        parser_of(&[("a/Main.sdf", main), ("b/Part.sdf", part), ("Lang.def", bundle), ("win32.def", "EXPORTS")]);
    assert_eq!(["p", "q"].map(|text| outcome(&mut parser, text)), ["\"p\"", "\"q\""]);
}

#[test]
fn errors_point_at_their_cause() {
    use stratego_sdf::codes::{GRAMMAR_LIMIT, GRAMMAR_NOTATION, INVALID_GRAMMAR, MISSING_GRAMMAR};
    let deep = format!("syntax {}A -> B", "(".repeat(5000));
    let starred = format!("syntax A{} -> B", "?".repeat(5000));
    let cases = [
        (r#"syntax "a -> A"#, &GRAMMAR_NOTATION, r#""a -> A"#),
        (r#"syntax "\q" -> A"#, &GRAMMAR_NOTATION, "\\"),
        ("syntax [a_] -> A", &GRAMMAR_NOTATION, "_"),
        ("syntax [\\300] -> A", &GRAMMAR_NOTATION, "\\300"),
        ("syntax exp -> A", &GRAMMAR_NOTATION, "exp"),
        ("syntax A 2+ -> B", &GRAMMAR_NOTATION, "2+"),
        ("lexical imports A", &GRAMMAR_NOTATION, "imports"),
        (r#"syntax A -> B {cons("B") left}"#, &GRAMMAR_NOTATION, "left"),
        ("priorities A -> B <1> > B -> A", &INVALID_GRAMMAR, "<1>"),
        ("aliases B* -> A  A? -> B", &INVALID_GRAMMAR, "A? -> B"),
        ("imports StrategoMix[A B]", &INVALID_GRAMMAR, "StrategoMix"),
        ("imports no/Such", &MISSING_GRAMMAR, "no/Such"),
        (&deep, &GRAMMAR_LIMIT, ""),
        (&starred, &GRAMMAR_LIMIT, &starred[7..108]),
    ];
    for (sections, code, blamed) in cases {
        let text = format!("module Test exports {sections}");
        let error = Loader::new(Vec::new()).load_text("Test.sdf", &text).unwrap_err();
        let span = error.span().unwrap();
        assert_eq!((error.code, &text[span.range()]), (code, blamed), "{}", error.title);
    }
}

#[test]
fn a_grammar_that_is_cut_anywhere_loads_or_gives_an_error_inside_it() {
    let text = std::fs::read_to_string(crate::grammars().join("Classes.sdf")).unwrap() + "\"é\" [é] % é %";
    for (end, _) in text.char_indices() {
        let error = Loader::new(vec![crate::grammars()]).load_text("Cut.sdf", &text[..end]).err();
        assert!(error.and_then(|error| error.span()).is_none_or(|span| text[..end].get(span.range()).is_some()));
    }
}
