//! Hard cases for the parser, its filters and its errors.

use stratego_sdf::{Filters, ParseError, ParseOptions, ParseTree, Parser, SyntaxError};
use stratego_term::Heap;

use crate::{check, grammars, load, outcome, parse, parser_for};

#[test]
fn hidden_left_recursion() {
    let grammar = r#"context-free syntax  E S "b" -> S {cons("Wrap")}  "x" -> S {cons("X")}  -> E {cons("E")}"#;
    check(grammar, &[("x b b", "Wrap(E,Wrap(E,X))"), ("b", "reject")]);
}

#[test]
fn cycles_are_dropped_but_the_ways_into_them_stay() {
    let cycle = r#"context-free syntax  T -> S {cons("S")}  S -> T {cons("T")}  "t" -> T {cons("OfT")}"#;
    check(cycle, &[("t", "S(OfT)")]);
    check(&format!(r#"{cycle} "t" -> S {{cons("OfS")}}"#), &[("t", "amb([S(OfT),OfS])")]);
    check(
        r#"context-free syntax  S S -> S {cons("Two")}  -> S {cons("None")}  "a" -> S {cons("A")}"#,
        &[("", "None"), ("a", "A")],
    );
}

#[test]
fn a_dense_cycle_is_an_ambiguity() {
    let sorts = || (0..14).map(|n| format!("T{n}"));
    let all: String = sorts().flat_map(|one| sorts().map(move |other| format!("{one} -> {other} "))).collect();
    let mut parser = parser_for(&format!("context-free syntax T0 -> S  Name -> T5  {all}"));
    assert!(parser.parse("a", &ParseOptions::default()).unwrap().ambiguity().is_some());
}

#[test]
fn rejects_nest() {
    let grammar = r#"
        lexical syntax  Name -> Reserved  Allowed -> Reserved {reject}  "a" [a-z]* -> Allowed  "ab" -> Allowed {reject}
        context-free syntax  Name -> S  Reserved -> S {reject}"#;
    check(grammar, &[("ac", "\"ac\""), ("b", "reject"), ("ab", "reject")]);
}

#[test]
fn restrictions_hold_inside_tokens_and_look_past_their_end() {
    let grammar = r#"
        lexical syntax  (Dash | [a-z])+ -> Word  [\-] -> Dash
        lexical restrictions  Dash -/- [\-].[\>] | [\>]
        context-free syntax  Word -> S {cons("Word")}  Word "-"* ">" -> S {cons("Arrow")}"#;
    check(grammar, &[("a--b-", "Word(\"a--b-\")"), ("a-->", "Arrow(\"a\",[\"-\",\"-\"])")]);
}

#[test]
fn a_lexical_with_two_parses_is_ambiguous_unless_one_is_preferred() {
    let word = "lexical syntax  [a-z] [a-z] -> Word  context-free syntax Word -> S  lexical syntax \"ab\" -> Word";
    check(word, &[("ab", r#"amb(["ab","ab"])"#), ("ac", "\"ac\"")]);
    check(&format!("{word} {{prefer}}"), &[("ab", "\"ab\"")]);
}

#[test]
fn layout_that_is_not_greedy_is_ambiguous_only_around_an_empty_phrase() {
    let grammar = r#"lexical syntax [\_]+ -> LAYOUT  context-free syntax "a" "b"? "c" -> S {cons("S")}"#;
    check(grammar, &[("a___b___c", "S(Some(\"b\"))"), ("a_c", "amb([S(None),S(None)])")]);
}

#[test]
fn layout_may_be_context_free() {
    check(
        r##"context-free syntax  "#" "(" Num ")" -> LAYOUT  Name+ -> S"##,
        &[("a #( 1 #(2) ) b", r#"["a","b"]"#), ("a #(b)", "reject")],
    );
}

#[test]
fn priorities_reach_through_chains_but_associativity_does_not() {
    let operators = r#"context-free syntax  Num -> S  Sum -> S  S "+" S -> Sum {cons("Add"), left}  S "*" S -> S {cons("Mul"), left}
        context-free priorities  S "*" S -> S > S "+" S -> Sum"#;
    check(operators, &[("1+2*3", r#"Add("1",Mul("2","3"))"#)]);
    assert!(outcome(&mut parser_for(operators), "1+2+3").starts_with("amb("));
}

#[test]
fn a_position_holds_for_all_that_is_below_its_link() {
    let grammar = r#"context-free syntax Num -> S  context-free priorities
        S "[" S "]" -> S {cons("At")} <0> > S "*" S -> S {cons("Mul")} > S "+" S -> S {cons("Add")}"#;
    check(grammar, &[("1+2[3+4]", r#"Add("1",At("2",Add("3","4")))"#)]);
}

#[test]
fn heuristics_count_marks_and_then_injections() {
    let options = ParseOptions { start: None, filters: Filters::default().with_heuristics(true) };
    assert_eq!(parse(&mut Parser::new(load("Preferences.sdf")), "B <self>", &options).unwrap(), "B(Deep(Self))");
    let mut parser = parser_for(r#"context-free syntax  Name -> T  T -> S {cons("Far")}  Name -> S {cons("Near")}"#);
    assert_eq!(parse(&mut parser, "a", &options).unwrap(), "Near(\"a\")");
    assert!(outcome(&mut parser, "a").starts_with("amb("));
}

#[test]
fn an_optional_sequence_of_literals_is_like_a_list() {
    check(r#"context-free syntax "a" ("<" ">")? -> S {cons("S")}"#, &[("a", "S([])"), ("a<>", "S(())")]);
}

#[test]
fn java() {
    let mut parser = Parser::new(load("Java.sdf"));
    let source = std::fs::read_to_string(grammars().join("Cache.java")).unwrap();
    assert!(parser.parse(&source, &ParseOptions::default()).unwrap().ambiguity().is_none());
    let mut expression =
        |text| parse(&mut parser, text, &ParseOptions { start: Some("Expr"), ..Default::default() }).unwrap();
    assert_eq!(expression("(a) - 1"), r#"Minus(ExprName(Id("a")),Lit(Deci("1")))"#);
    assert_eq!(expression("(int) -1"), r#"CastPrim(Int,Minus(Lit(Deci("1"))))"#);
    assert_eq!(expression("-a.b[0]"), r#"Minus(ArrayAccess(ExprName(AmbName(Id("a")),Id("b")),Lit(Deci("0"))))"#);
}

fn tiger_error(text: &str) -> SyntaxError {
    match parse(&mut Parser::new(load("Tiger.sdf")), text, &ParseOptions::default()) {
        Err(ParseError::Syntax(error)) => error,
        other => panic!("{other:?}"),
    }
}

#[test]
fn an_error_is_at_the_first_byte_that_no_parse_passes() {
    for (text, offset) in
        [("1 +\n * 2", 5), ("", 0), ("f(1, 2", 6), ("a /* b", 6), ("\"a\nb\"", 2), ("1 é", 2), ("if a thex b", 8)]
    {
        assert_eq!(tiger_error(text).offset, offset, "for {text:?}");
    }
    assert_eq!(tiger_error("1 + * 2").expected, ["Exp"]);
    assert!(tiger_error("1 2").may_end);
    assert!(tiger_error("let var end := 1 in end").unfinished.unwrap().rejected);
}

#[test]
fn a_parse_tree_implodes_to_the_same_term() {
    let cases = [
        ("Tiger.sdf", "let function f(a : t) = a * 2 /* c */ in f(\"é\") end"),
        ("Lists.sdf", "F 1,2;3"),
        ("Lists.sdf", "K X,x Y"),
        ("Lists.sdf", "G a 1 b"),
        ("Lists.sdf", "I"),
        ("Groups.sdf", "E a 1 # 2"),
        ("Shaping.sdf", "D a 1"),
        ("Variables.sdf", "[a Rs b <O>]"),
        ("Preferences.sdf", "C 1+2+3+4"),
        ("Comments.sdf", "a {- {- -} -} b"),
        ("Kernel.sdf", "#ab"),
    ];
    for (grammar, text) in cases {
        let (mut parser, mut heap, options) = (Parser::new(load(grammar)), Heap::new(), ParseOptions::default());
        let tree = parser.parse(text, &options).unwrap();
        let (direct, asfix) = (tree.to_term(&mut heap), parser.to_asfix(tree, options.filters, &mut heap));
        let read = ParseTree::from_term(asfix, &heap).unwrap();
        assert_eq!(read.implode(&mut heap), direct);
        assert_eq!(read.into_term(&mut heap), asfix);
    }
}

#[test]
fn a_group_of_one_relates_its_member_to_itself() {
    let grammar = |kind| {
        format!(
            r#"context-free syntax Num -> S  S "+" S -> S {{cons("P")}} context-free priorities {{{kind}: S "+" S -> S}}"#
        )
    };
    check(&grammar("left"), &[("1+2+3", r#"P(P("1","2"),"3")"#)]);
    check(&grammar("right"), &[("1+2+3", r#"P("1",P("2","3"))"#)]);
    check(&grammar("non-assoc"), &[("1+2", r#"P("1","2")"#), ("1+2+3", "reject")]);
}

#[test]
fn a_reject_spares_a_production_that_is_banned_as_a_first_child() {
    let syntax = r#"context-free syntax  Num -> S  "(" S ")" -> S {bracket}  "~" S -> S {cons("Not")}
        S "!" -> S {cons("Bang")}  "~" "(" Num ")" -> S {cons("Call")}  "~" "(" S ")" -> S {reject}"#;
    check(syntax, &[("~(1)", "reject")]);
    let ranked = format!(r#"{syntax} context-free priorities S "!" -> S > "~" S -> S"#);
    check(&ranked, &[("~(1)", r#"Not("1")"#), ("~(1)!", r#"Not(Bang("1"))"#)]);
    let mut heap = Heap::new();
    let stored = stratego_sdf::Grammar::from_term(parser_for(&ranked).grammar().to_term(&mut heap)).unwrap();
    assert_eq!(outcome(&mut stratego_sdf::Parser::new(stored), "~(1)"), r#"Not("1")"#);
}

#[test]
fn a_malformed_pattern_is_an_error_only_for_a_text_that_needs_it() {
    let mut parser = parser_for(
        r#"context-free syntax  T* -> S  Num -> T  "open" -> T {ast("F(G()")}  "few" Num -> T {ast("F(<2>)")}
        "named" -> T {cons("Named"), ast("F(")}"#,
    );
    assert_eq!(outcome(&mut parser, "1 named"), r#"["1",Named]"#);
    let options = ParseOptions::default();
    for (text, cause) in [("1 open", "but the text ends"), ("1 few 2", "it uses `<2>`")] {
        let Err(ParseError::Syntax(error)) = parser.parse(text, &options) else { panic!("{text} has no term") };
        assert!(error.offset == 2 && error.to_string().contains(cause), "{error}");
        assert!(parser.parse_for_asfix(text, &options).is_ok());
    }
}
