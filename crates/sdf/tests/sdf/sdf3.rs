//! SDF3: the corners of its notation, and what its reference cases leave out.

use stratego_sdf::grammar::{Level, TemplateItem};
use stratego_sdf::{Grammar, Loader, ParseError, ParseOptions, Parser, PrintOptions, codes, print};
use stratego_term::{Heap, parse_term};

use crate::{grammars, outcome};

fn loader() -> Loader<'static> {
    Loader::new(vec![grammars().join("sdf3")])
}

/// A module with the start symbol `S`, the sorts `NAME` and `NUM`, and blanks and `#` comments as layout.
fn module(sections: &str) -> String {
    format!("module Test imports parts/Basics context-free start-symbols S {sections}")
}

fn parser_for(sections: &str) -> Parser {
    Parser::new(loader().load_text("Test.sdf3", &module(sections)).unwrap())
}

#[track_caller]
fn check(sections: &str, cases: &[(&str, &str)]) {
    let mut parser = parser_for(sections);
    for (text, expected) in cases {
        assert_eq!(outcome(&mut parser, text), *expected, "for {text:?}");
    }
}

fn printed(sections: &str, term: &str) -> String {
    let mut heap = Heap::new();
    let term = parse_term(&mut heap, term).unwrap();
    let printed = print(&mut parser_for(sections), &heap, term, &PrintOptions::default()).unwrap();
    assert!(printed.warnings.is_empty(), "{:?}", printed.warnings);
    printed.text
}

fn syntax_error(sections: &str, text: &str) -> (usize, String) {
    match parser_for(sections).parse(text, &ParseOptions::default()) {
        Err(ParseError::Syntax(error)) => (error.offset, error.to_string()),
        _ => panic!("{text:?} is no syntax error"),
    }
}

#[test]
fn a_production_ends_at_the_next_head() {
    let grammar = r#"context-free syntax S.A = "a" T  T.None = /* nothing */ T . Some = NUM // or
        {T ","}+ = "many" S.B = "b" {T ","}+ {"Ignored"} S = "c" NUM {"C"} "d" NUM -> S {cons("D")}"#;
    check(grammar, &[("a", "A(None)"), ("a 1", r#"A(Some("1"))"#), ("c 1", r#"C("1")"#), ("d 1", r#"D("1")"#)]);
}

#[test]
fn square_brackets_are_a_template_unless_more_follows() {
    let grammar = r#"context-free syntax S.Text = [a-c] S.Plus = [x-z]+ S.Two = [0-1] NAME S.Empty = []"#;
    check(grammar, &[("a-c", "Text"), ("xy", "Plus([120,121])"), ("1 k", r#"Two(49,"k")"#), ("", "Empty")]);
}

#[test]
fn templates_have_escapes_and_old_forms() {
    let grammar = r#"templates S.Euro = <a<\ \u20AC>b>  S.Old = <<old <NUM>>>  S.Slash = [\x [NUM; text="n", anchor]]
        S.Percent = <% // /* <"end">>"#;
    check(grammar, &[("a €b", "Euro"), ("old 1", r#"Old("1")"#), ("\\x 2", r#"Slash("2")"#), ("%///*end", "Percent")]);
}

#[test]
fn recovery_productions_variables_and_ast_have_no_effect() {
    let grammar = r#"context-free syntax S.A = "a" {recover}  S = "b" NUM {ast("F(")}  variables S = "e""#;
    check(grammar, &[("a", "reject"), ("e", "reject"), ("b 1", r#""1""#)]);
}

#[test]
fn literals_give_no_terms_and_lists_in_lists_are_flat() {
    let grammar =
        r#"context-free syntax S.A = "a" "!"? "."*  S.B = "b" {NUM+ ","}*  S = "c"  S.D = "d" (NUM | "x" NAME)"#;
    check(grammar, &[("a ! . .", "A(None,[])"), ("b 1 2, 3, 4 5", r#"B(["1","2","3","4","5"])"#), ("c", "()")]);
}

#[test]
fn lexicals_are_one_string_however_they_were_read() {
    let grammar = r#"lexical syntax W = [a]* [a]*  W = "(" W W ")"  V = [a]+ [a]+  K = [A-Za-z]+ {case-insensitive}
        syntax Raw = [x-z]+  S-CF.Raw = "'" Raw "'"
        context-free syntax S.W = "1" W ";"  S.K = "2" K  S.V = "3" V"#;
    let cases =
        [("1(aa);", r#"W("(aa)")"#), ("2 AbC", r#"K("abc")"#), ("3 aaa", r#"V("aaa")"#), ("'xy'", r#"Raw("xy")"#)];
    check(grammar, &cases);
}

#[test]
fn classes_and_restrictions_work_on_code_points() {
    let grammar = r#"context-free syntax S.Code = "1" ~[\ ]  S.After = "2" T  S.Pair = "3" T  T.T = "t" REST
        lexical syntax REST = ~[\ ]* lexical restrictions "t" -/- [\0xE9] | ~[].[\0x1F600-\0x1F64F]"#;
    let cases = [("1 😀", "Code(128512)"), ("2 té", "reject"), ("2 tè", r#"After(T("è"))"#), ("2 t€😀", "reject")];
    check(grammar, &cases);
}

#[test]
fn the_end_of_the_text_is_an_empty_production() {
    let grammar = r#"lexical syntax LAYOUT = "--" ~[\n]* End  End = lexical restrictions End -/- ~[]
        context-free syntax S = NUM"#;
    check(grammar, &[("1 -- é", r#""1""#)]);
}

#[test]
fn a_reference_means_every_production_of_that_name() {
    let grammar = r#"context-free syntax S = NUM  S.Add = S "+" S  S.Add = S "plus" S  S.Mul = S "*" S  S.All = "[" {S ","}+ "]"
        S.Both = S "," S context-free priorities S.Mul > S.Add, {S ","}+.Ins <0> > S.Both, {S ","}+.Snoc <2> > S.Both"#;
    let sum = r#"Add("1",Mul("2","3"))"#;
    check(grammar, &[("1+2*3", sum), ("1 plus 2*3", sum), ("[1,2,3]", r#"All(["1","2","3"])"#)]);
}

#[test]
fn a_dangling_suffix_is_found_below_a_left_operand_too() {
    let grammar = r#"context-free syntax S = NUM  S.If = "if" S  S.Else = "if" S "else" S  S.Then = S ";" S
        context-free priorities S.Else > S.If > S.Then"#;
    check(grammar, &[("if if 1; 2 else 3", r#"If(Else(Then("1","2"),"3"))"#)]);
}

#[test]
fn a_dangling_suffix_spares_an_element_that_has_a_successor() {
    let grammar = r#"context-free syntax S = NUM  S.If = "if" S  S.Else = "if" S "else" S  S.All = "all" {S ","}+
        context-free priorities S.Else > S.If"#;
    check(grammar, &[("if all if 1, 2 else 3", r#"Else(All([If("1"),"2"]),"3")"#)]);
}

#[test]
fn a_placeholder_may_be_layout_or_an_optional_list() {
    let grammar = r#"context-free syntax S.A = <a<LAYOUT?>b <{NUM ", "}+?>>"#;
    assert_eq!(printed(grammar, r#"A(["1","2"])"#), "a b 1, 2");
    check(grammar, &[("ab1,2", r#"A(["1","2"])"#)]);
}

#[test]
fn longest_match_groups_neighbours_in_linear_time() {
    let grammar = r#"context-free syntax S = D*  D.Funs = F+ {longest-match}  D.Types = T+ {longest-match}  D.Var = "v"
        F.F = "f"  T.T = "t""#;
    check(grammar, &[("f f t t f v f", "[Funs([F,F]),Types([T,T]),Funs([F]),Var,Funs([F])]")]);
    assert_eq!(outcome(&mut parser_for(grammar), &"f ".repeat(20_000)).matches("Funs").count(), 1);
}

#[test]
fn longest_match_also_holds_before_a_list_and_through_injections() {
    let before = r#"context-free syntax S = NUM  S.Call = "@" S NAME* {longest-match}"#;
    check(before, &[("@ @ 1 a b", r#"Call(Call("1",["a","b"]),[])"#)]);
    let injected = r#"context-free syntax S = D*  D = G  G.Group = NUM+ {longest-match}"#;
    check(injected, &[("1 2 3", r#"[Group(["1","2","3"])]"#)]);
}

#[test]
fn an_ambiguous_front_of_a_list_is_one_element() {
    let term = outcome(&mut parser_for(r#"context-free syntax S = T*  T.A = "a"  T.AA = "a" "a"  T.B = "b""#), "a a b");
    assert!(["[amb([[AA],[A,A]]),B]", "[amb([[A,A],[AA]]),B]"].contains(&&*term), "{term}");
}

#[test]
fn layout_constraints_have_operators_labels_and_exemptions() {
    let grammar = r#"context-free syntax
        S.Or    = "or" a:NUM b:NUM {layout(a.first.line == b.first.line || !(a.last.col + 1 <= b.first.col * 1))}
        S.Old   = "old" NUM {layout("0.first.line < 1.first.line")}
        S.Right = "right" b:B {layout(b.right.col <= 9 && pp-newline(2) b)}
        S.Free  = "free" F {layout(indent 0 1)}
        B.B = NUM*  F.F = NUM {ignore-layout}"#;
    let accepted = ["or 1 2", "or 1\n2", "old\n1", "right 1 2\n3 4 5 6 7 8", "right", "free\n1"];
    let refused = ["or 1\n      2", "old 1", "right 1 22\n3"];
    let mut parser = parser_for(grammar);
    accepted.iter().for_each(|text| assert_ne!(outcome(&mut parser, text), "reject", "{text:?}"));
    refused.iter().for_each(|text| assert_eq!(outcome(&mut parser, text), "reject", "{text:?}"));
}

#[test]
fn a_refused_phrase_is_named() {
    let grammar = r#"context-free syntax S.All = xs:E* {layout(align-list xs)}  E = NUM  E.Eq = E "=" E {non-assoc}"#;
    assert_eq!(syntax_error(grammar, "1\n2=3=4"), (2, r#"operator is non-associative: `E.Eq = E "=" E`"#.into()));
    assert_eq!(syntax_error(grammar, "1\n2\n 3\n4"), (5, "the layout constraint of `E+ = E+ E` is not met".into()));
}

#[test]
fn templates_give_way_where_their_text_would_be_misread() {
    let grammar = r#"context-free syntax S.Pair = <<NAME><NAME>:<NUM>>"#;
    assert_eq!(printed(grammar, r#"Pair("a","b","1")"#), "a b:1");
}

#[test]
fn brackets_are_printed_for_non_associative_operators_and_longest_match() {
    let grammar = r#"context-free syntax S = NUM  S = <(<S>)> {bracket}  S.Eq = <<S> = <S>> {non-assoc}
        S.Case = <case <Arm+>> {longest-match}  Arm.Arm = <| <S>>"#;
    assert_eq!(printed(grammar, r#"Eq(Eq("1","2"),"3")"#), "(1 = 2) = 3");
    let inner = r#"Arm(Case([Arm("1")]))"#;
    assert_eq!(printed(grammar, &format!("Case([{inner},{inner}])")), "case | (case | 1) | case | 1");
}

#[test]
fn an_injection_prints_by_its_template_and_aligned_lists_are_stacked() {
    let grammar =
        r#"context-free syntax S.Do = <do <Lines> and <xs:NAME*>> {layout(align-list xs)}  Lines = <<{NUM "\n"}*>>"#;
    assert_eq!(printed(grammar, r#"Do(["1","2"],["a","b"])"#), "do 1\n   2 and a\n         b");
    assert_eq!(printed(grammar, "Do([],[])"), "do and");
}

#[test]
fn deep_terms_print_without_a_deep_stack() {
    let term = format!("{}Z{}", "N(".repeat(30_000), ")".repeat(30_000));
    assert_eq!(printed("context-free syntax S.Z = <z>  S.N = <-<S>>", &term).len(), 30_001);
}

#[test]
fn an_sdf2_module_can_import_and_extend_one_of_sdf3() {
    let text = r#"module Both imports Tiny exports
        variables "E" -> Elem  "Es" -> {Elem ","}*  "Ep" -> {Elem ","}+"#;
    let mut parser = Parser::new(loader().load_text("Both.sdf", text).unwrap());
    assert_eq!(outcome(&mut parser, "[a,E,b]"), r#"Items([Word("a"),meta-var("E"),Word("b")],None)"#);
    for list in ["Es", "Ep"] {
        let spliced = format!(r#"Items(Conc(Conc([Word("a"),Blank],meta-listvar("{list}")),[Blank]),None)"#);
        assert_eq!(outcome(&mut parser, &format!("[a,_,{list},_]")), spliced);
    }
}

#[test]
fn placeholders_have_the_affixes_of_the_project() {
    let mut loader = loader();
    (loader.placeholder_affixes.prefix, loader.placeholder_affixes.suffix) = ("[[".into(), "]]".into());
    let mut parser = Parser::new(loader.load_text("Test.sdf3", &module("context-free syntax S.A = NUM*")).unwrap());
    assert_eq!(["1 [[NUM]]", "$NUM"].map(|text| outcome(&mut parser, text)), [r#"A(["1",NUM-Plhdr])"#, "reject"]);
}

#[test]
fn outlines_say_what_each_module_declares() {
    let mut loader = loader();
    let grammar =
        loader.load_text("Test.sdf3", &module("sorts S context-free syntax S.A = <a <{NUM \", \"}*>>")).unwrap();
    let [main, basics] = &loader.outlines[..] else { panic!("there are two modules") };
    assert_eq!((&*main.imports[0].0, &*main.sorts[0].1, basics.sorts[1].0), ("parts/Basics", "S", Level::Lexical));
    let production = &main.productions[0];
    assert_eq!(grammar.production_name(production.id), r#"S.A = "a" {NUM ","}*"#);
    let items = &production.attributes.template.as_ref().unwrap().lines[0].items;
    assert!(matches!(&items[2], TemplateItem::Placeholder(list) if list.index == 1 && list.separator == ", "));
}

#[test]
fn mistakes_that_leave_a_grammar_usable_are_warnings() {
    let text = module(
        r#"context-free syntax S = NUM  S.A = S "+" S {layout(align 0 b)}  S.B = S "+" S  S.C = S "*" S
        context-free priorities S.C > S.Missing > S.B"#,
    );
    let mut loader = loader();
    let grammar = loader.load_text("Test.sdf3", &text).unwrap();
    let shown = loader.warnings.iter().filter(|warning| !warning.is_opt_in);
    let blamed: Vec<&str> = shown.map(|warning| &text[warning.span().unwrap().range()]).collect();
    assert_eq!(blamed, ["b", r#"S.B = S "+" S"#, "S.Missing"]);
    assert_eq!(outcome(&mut Parser::new(grammar), "1+2*3"), r#"A("1",C("2","3"))"#);
}

#[test]
fn errors_point_at_their_cause() {
    let cases = [
        ("context-free syntax S.A = <a <NUM>", "<"),
        ("context-free syntax S.A = <a < 1>", "1"),
        ("context-free syntax S.A = <<NUM NAME>>", "NAME"),
        ("context-free syntax S.A = <<num> + <NUM>>  S.B = <<NUM>>", "num"),
        ("context-free syntax S.A NUM", "NUM"),
        ("context-free syntax S.A = NUM {layout(aling 0 1)}", "aling"),
        ("context-free syntax S.A = NUM {layout(0.start.col == 1)}", "start"),
        ("lexical syntax A = [\\0x110000]", "\\0x110000"),
        ("template options tokenize : x", "x"),
    ];
    for (sections, blamed) in cases {
        let text = module(sections);
        let Err(error) = loader().load_text("Test.sdf3", &text) else { panic!("{sections} is accepted") };
        assert_eq!(
            (error.code, &text[error.span().unwrap().range()]),
            (&codes::GRAMMAR_NOTATION, blamed),
            "{}",
            error.title
        );
    }
    let error = loader().load_text("Test.sdf", &module("")).unwrap_err();
    assert!(error.help[0].contains(".sdf3"));
}

#[test]
fn a_truncated_grammar_is_loaded_or_refused_without_a_panic() {
    let (mut loaded, mut refused) = (0, 0);
    for name in ["Recipe", "Glyphs", "Outline", "Layers"] {
        let text = std::fs::read_to_string(grammars().join(format!("sdf3/{name}.sdf3"))).unwrap();
        for (end, _) in text.char_indices().step_by(7) {
            let result: Result<Grammar, _> = loader().load_text("Test.sdf3", &text[..end]);
            *if result.is_ok() { &mut loaded } else { &mut refused } += 1;
        }
    }
    assert!(loaded > 50 && refused > 50, "{loaded} were loaded and {refused} refused");
}

/// A sentence of the grammar in the next test.
fn random_expression(random: &mut fastrand::Rng, depth: usize) -> String {
    let forms = [
        "_ + _",
        "_ * _",
        "_ ^ _",
        "_ ; _",
        "~ _",
        "fn _",
        "_ !",
        "_ ?",
        "_ _",
        "( _ )",
        "if _ then _",
        "if 1 then _ else _",
        "case | _ | _",
    ];
    let form = if depth == 0 { "1" } else { forms[random.usize(..forms.len())] };
    let words =
        form.split(' ').map(|word| if word == "_" { random_expression(random, depth - 1) } else { word.into() });
    words.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_total_order_of_priorities_leaves_every_sentence_one_reading_which_prints_back() {
    let mut parser = parser_for(
        r#"context-free syntax  S = NUM  S = <(<S>)> {bracket}  S.App = <<S> <S>> {left}
          S.Add = <<S> + <S>> {left}  S.Mul = <<S> * <S>> {left}  S.Pow = <<S> ^ <S>> {right}  S.Seq = <<S>; <S>> {right}
          S.Not = <~<S>>  S.Fn = <fn <S>>  S.Bang = <<S>!>  S.Ask = <<S>?>
          S.If = <if <S> then <S>>  S.Else = <if <S> then <S> else <S>>  S.Case = <case <Arm+>> {longest-match}  Arm.Arm = <| <S>>
        context-free priorities
          S.App > S.Bang > S.Pow > S.Not > S.Mul > S.Ask > S.Add > S.Fn > S.Else > S.If > S.Seq > S.Case"#,
    );
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..150 {
        let (text, mut heap) = (random_expression(&mut random, 4), Heap::new());
        let Ok(tree) = parser.parse(&text, &ParseOptions::default()) else { panic!("{text} is refused") };
        assert!(tree.ambiguity().is_none(), "{text} is ambiguous");
        let term = tree.to_term(&mut heap);
        let printed = print(&mut parser, &heap, term, &PrintOptions { check: false, ..Default::default() }).unwrap();
        assert_eq!(outcome(&mut parser, &printed.text), term.to_string(), "{text} prints as {}", printed.text);
    }
}
