//! Modules with a `.meta` file.

use std::fs;

use expect_test::expect_file;

use crate::folder::{Folder, Ran};
use crate::parse::{grammars, refusal};

fn with_syntax(grammar: &str, definitions: &str) -> Folder {
    let module = format!("module m\nimports libstratego-lib tiger-signature\nstrategies\n{definitions}\n");
    Folder::new().file("m.str", module).file("m.meta", format!("Meta([Syntax({grammar:?})])\n"))
}

fn run(folder: &Folder) -> Ran {
    folder.stratego(&["run", "-I", grammars().to_str().unwrap(), "m.str"])
}

#[test]
fn programs_print_what_the_reference_prints_without_a_warning() {
    let files = fs::read_dir(grammars().join("quote")).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> = files.filter(|path| path.extension().unwrap() == "str").collect();
    assert!(programs.len() >= 8);
    for program in programs {
        let ran = Folder::new().stratego(&[
            "run",
            "--deny-warnings",
            "-I",
            grammars().to_str().unwrap(),
            program.to_str().unwrap(),
        ]);
        assert_eq!(ran.succeeds(), fs::read_to_string(program.with_extension("out")).unwrap(), "{program:?}");
    }
}

#[test]
fn later_syntax_mixes_with_quotations() {
    let definitions = r#"
        name(| |[ x ]|) = !$[<[x]>]
        internal Twice : |[ e ]|->|[ e + e ]| with <?Var(_)> e
        main = rules(R := |[ p ]|); (\R/* id); ![<R; Twice>, <name(| |[ q ]|)>] /* closes nothing */"#;
    assert_eq!(
        run(&with_syntax("StrategoTiger", definitions)).succeeds(),
        "[BinOp(PLUS,Var(\"p\"),Var(\"p\")),\"<q>\"]\n"
    );
}

#[test]
fn comments_of_the_object_language_hold_on_both_sides() {
    let embedding = r#"module E imports StrategoRenamed Comments hiddens context-free start-symbols StrategoModule
        exports context-free syntax "|[" Cell "]|" -> StrategoTerm {cons("ToTerm")}
                                    "~" StrategoTerm "~" -> Cell {cons("FromTerm")}"#;
    let folder = with_syntax("E", "main = {- \" {- -} -} !(|[ a // b\n ]|, -- )\n |[ ~ <inc> {- ) -} 1 ~ ]|)")
        .file("E.sdf", embedding);
    assert_eq!(run(&folder).succeeds(), "(\"a\",2)\n");
}

#[test]
fn stratego_can_quote_stratego() {
    let embedding = r#"module E imports StrategoMix[Host] Stratego hiddens context-free start-symbols Module[[Host]]
        exports context-free syntax "|[" Strategy "]|" -> Term[[Host]] {cons("ToTerm")}
        variables "s" [0-9]* -> Strategy {prefer}"#;
    let definitions = "main = <?|[ s1; s2 ]|; !|[ s2 <+ s1 ]|> |[ id; fail ]|
        signature constructors Id : S  Fail : S  Seq : S * S -> S  LChoice : S * S -> S";
    assert_eq!(run(&with_syntax("E", definitions).file("E.sdf", embedding)).succeeds(), "LChoice(Fail,Id)\n");
}

#[test]
fn lists_and_tuples_of_every_shape() {
    let embedding = r#"module E imports StrategoMix[H] parts/Tokens hiddens context-free start-symbols Module[[H]]
        exports context-free syntax
          "|[" Row "]|" -> Term[[H]] {cons("ToTerm")}   "|[" Row "]|" -> Strategy[[H]] {cons("ToStrategy")}
          {Num ","}* (":" Name)? -> Row {cons("")}      "<" Strategy[[H]] ">" -> Num {cons("FromApp")}
        variables [A-B] "*" -> {Num ","}*"#;
    let definitions =
        r#"main = |[ 1, A* ]| := |[ 1, 2, 3 ]|; ![<|[ <!0>, A* : n ]|> |[ 1, A* : n ]|, |[ A*, 4, 5, A*, A* ]|]"#;
    let printed = run(&with_syntax("E", definitions).file("E.sdf", embedding)).succeeds();
    assert_eq!(printed.replace('"', ""), "[([0,2,3],Some((n))),([2,3,4,5,2,3,2,3],None)]\n");
}

/// A small language, embedded with whatever else a test needs.
fn with_embedding(more: &str, definitions: &str) -> Folder {
    let embedding = format!(
        r#"module E imports StrategoMix[H] hiddens context-free start-symbols Module[[H]]
        exports
          lexical syntax  [a-z]+ -> Word   "\"" (~[\"\\] | ([\\] ~[]))* "\"" -> Text   "halt" -> Word {{reject}}
          lexical restrictions  Word -/- [a-z]
          context-free syntax
            Word -> X {{cons("W")}}         Text -> X {{cons("T")}}
            X "[" X "]" -> X {{cons("At")}} X "::" X -> X {{cons("Push"), right}}
            "|[" X "]|" -> Term[[H]] {{cons("ToTerm")}}   "~" Term[[H]] -> X {{cons("FromTerm")}}
          {more}"#
    );
    let signature = "signature constructors W : S -> X  T : S -> X  At : X * X -> X  Push : X * X -> X";
    with_syntax("E", &format!("{definitions}\n{signature}")).file("E.sdf", embedding)
}

#[test]
fn a_token_in_double_quotes_is_read_as_a_string_once() {
    let congruence = r#""is|[" X "]|" -> Strategy[[H]] {cons("ToStrategy")}"#;
    let definitions = r#"main = <?|[ "a\"b" ]|; is|[ "a\"b" ]|> T("a\"b"); ![|[ "" ]|, |[ "\"\\n\t\"" ]|, |[ "\q" ]|]"#;
    let printed = run(&with_embedding(congruence, definitions)).succeeds();
    assert_eq!(printed.trim_end(), r#"[T(""),T("\"\\n\t\""),T("\\q")]"#);
}

#[test]
fn an_embedding_can_add_identifiers() {
    let names = r#"lexical syntax [\$] [a-z]* -> Id[[H]]  [a-z]+ "?" -> Id[[H]]  [\$] [a-z]+ "*" -> LId[[H]]
        variables [\$] [a-z]+ -> X"#;
    let definitions = r#"empty?(|$xs) = <?[]> $xs
        main = [$a, $rest*] := [W("a")]; empty?(|$rest*); $b := $[[<!"b">]]; !|[ $a :: ~W($b) ]|"#;
    assert_eq!(run(&with_embedding(names, definitions)).succeeds(), "Push(W(\"a\"),W(\"b\"))\n");
}

#[test]
fn an_escape_leaves_the_object_language_its_suffixes() {
    let preferred = r#""~x:" Term[[H]] -> X {cons("FromTerm"), prefer}"#;
    let definitions = r#"main = a := W("a"); ![|[ ~a[i] ]|, |[ ~x:a[i] ]|, |[ ~x:<id>a[i] ]|, |[ ~x:a :: b ]|]"#;
    let printed = run(&with_embedding(preferred, definitions)).succeeds().replace('"', "");
    assert_eq!(printed, "[At(W(a),W(i)),At(W(a),W(i)),At(W(a),W(i)),Push(W(a),W(b))]\n");
}

#[test]
fn an_application_in_an_escape_does_not_take_the_keyword_after_it() {
    let statements = r#"X ";" -> Step {cons("T")}  "halt" ";" -> Step {ast("W(\"halt\")")}
        "~" Term[[H]] -> Step {cons("FromTerm")}  "steps|[" Step* "]|" -> Term[[H]] {cons("ToTerm")}"#;
    let definitions = "add(|m, n) = <add> (m, n)  main = one' := 1; !steps|[ ~<add(|one', one')> halt; ]|";
    assert_eq!(run(&with_embedding(statements, definitions)).succeeds(), "[2,W(\"halt\")]\n");
}

#[test]
fn an_escape_wins_over_an_operator_by_counting_injections() {
    let operator = r#""~" X -> X {cons("T")}  Outer -> X {cons("W")}  Inner -> Outer {cons("W")}  Tag -> Inner {cons("W")}
        variables "v" [0-9]+ -> Tag {prefer}"#;
    assert_eq!(run(&with_embedding(operator, "main = v1 := 1; !|[ ~v1 ]|")).succeeds(), "1\n");
}

#[test]
fn stratego_2_mixes_with_quotations() {
    let folder = with_embedding("", "main = id");
    fs::remove_file(folder.path("m.str")).unwrap();
    let module = r#"module m imports libstratego-lib
        signature sorts X constructors W : string -> X  Push : X * X -> X
        strategies
          swap(|X) :: X -> X
          swap(|other) = match sequential case |[ ~a :: ~b ]| when <is(X)> a : !(|[ ~b :: ~other ]| :: X) end
          main = <swap(||[ c ]|) <* id> |[ a :: b ]|"#;
    assert_eq!(folder.file("m.str2", module).stratego(&["run", "m.str2"]).succeeds(), "Push(W(\"b\"),W(\"c\"))\n");
}

#[test]
fn box_quotations_are_built_in() {
    let definitions = r#"
        row : (s, b1, b*) -> H hs=0 [s KW["\""] b1 b* ~lit:"!"]
        plain = b := "text"; s := b; !(b, s, "a")
        main = ![ <row; box2text-string(|80)> ("a", |[ "b" ]|, |[ "c" ~S("d") ]|)
                , <plain>, box* |[ "x" ]|, |[ ]|, <?|[ V [b2 b3*] ]|; !b3*> box |[ V ["p" "q"] ]|, NUM["1"] ]
        imports libstratego-gpp"#;
    let printed = run(&with_syntax("Stratego-Box", definitions)).succeeds();
    assert_eq!(printed.trim_end(), r#"["a\"bcd!",("text","text","a"),[S("x")],[],[S("q")],FBOX(NUM,S("1"))]"#);
}

#[test]
fn box_alone_gives_the_terms_of_a_pretty_print_table() {
    let boxes = r#"V vs=1 is=2 [ A(l, r hs=2) ts=3 [R["a" "b"]] ALT[HV[] C["c"]] F sz=9 fn=roman [MATH["\""]] %% why
        LBL["l" VAR["v"]] REF["l" L["a" H[]]] ]"#;
    let folder = Folder::new().file("b.box", boxes).file("t.pp", format!("[ T -- {boxes} ]"));
    let in_table = r#"import-term(t.pp); ?_#([[_#([_, [<id>]])]])"#;
    let parsed = folder.stratego(&["parse", "-g", "Box", "b.box"]).succeeds();
    assert_eq!(parsed, folder.stratego(&["eval", in_table]).succeeds());
    folder.write("b.box", r#"H hs="-" [L[3 "a"]]"#);
    let parsed = folder.stratego(&["parse", "-g", "Box", "b.box"]).succeeds();
    assert_eq!(parsed.trim_end(), r#"H([SOptB(HS,S("\"-\""))],[LNAT("3",S("\"a\""))])"#);
}

#[test]
fn the_parts_of_the_grammar_go_by_the_names_of_stratego_xt() {
    let parse = |imports: &str, text: &str| {
        let grammar = format!(
            r#"module G imports {imports} exports context-free start-symbols Module
            context-free syntax "set" Id Int -> Module {{cons("Set")}}"#
        );
        Folder::new().file("G.sdf", grammar).file("in", text).stratego(&["parse", "-g", "G.sdf", "in"])
    };
    let lexical = "Stratego-Layout Stratego-Core-Identifiers Stratego-Sugar-Constants";
    assert_eq!(parse(lexical, "set /* to */ a-b -1").succeeds(), "Set(\"a-b\",\"-1\")\n");
    assert_eq!(parse(lexical, "module m").status, Some(1));
    assert_eq!(parse("Stratego-Sugar-Modules", "module m").succeeds(), "Module(\"m\",[])\n");
}

#[test]
fn a_change_to_the_grammar_or_the_meta_file_is_seen_through_the_cache() {
    let embedding = r#"module E imports StrategoRenamed Part hiddens context-free start-symbols StrategoModule"#;
    let part = |name| {
        format!(
            r#"module Part exports context-free syntax "@@" -> Q {{cons("{name}")}} "|[" Q "]|" -> StrategoTerm {{cons("ToTerm")}}"#
        )
    };
    let folder = with_syntax("E", "main = !|[ @@ ]|").file("E.sdf", embedding).file("Part.sdf", part("PLUS"));
    assert_eq!(run(&folder).succeeds(), "PLUS\n");
    folder.write("Part.sdf", part("MINUS"));
    assert_eq!(run(&folder).succeeds(), "MINUS\n");
    fs::remove_file(folder.path("m.meta")).unwrap();
    assert_eq!(run(&folder).status, Some(1));
}

#[test]
fn each_module_gets_the_embedding_beside_it() {
    let folder = Folder::new().file("m.str", "module m imports a/q b/q strategies main = !(<a>, <b>)");
    for name in ["a", "b"] {
        let embedding = format!(
            r#"module E imports StrategoRenamed hiddens context-free start-symbols StrategoModule
            exports context-free syntax "@@" -> Q {{ast("\"{name}\"")}}  "|[" Q "]|" -> StrategoTerm {{cons("ToTerm")}}"#
        );
        folder.write(&format!("{name}/E.sdf"), embedding);
        folder.write(&format!("{name}/q.meta"), r#"Meta([Syntax("E")])"#);
        folder.write(
            &format!("{name}/q.str"),
            format!("module {name}/q imports libstratego-lib strategies {name} = !|[ @@ ]|"),
        );
    }
    assert_eq!(run(&folder).succeeds(), "(\"a\",\"b\")\n");
}

#[test]
fn a_compiled_program_needs_no_grammar() {
    let folder = with_syntax("StrategoTiger", "main = !|[ 1 + p ]|");
    folder.stratego(&["compile", "-I", grammars().to_str().unwrap(), "m.str", "-o", "m.strbc"]).succeeds();
    assert_eq!(folder.strvm(&["m.strbc"]).succeeds(), "BinOp(PLUS,Int(\"1\"),Var(\"p\"))\n");
}

#[test]
fn errors_point_into_quotations() {
    let ambiguous = r#"module E imports StrategoTiger hiddens context-free start-symbols Module[[Host]]
        exports context-free syntax Exp "?" Exp -> Exp {cons("Ask")}"#;
    let folders = [
        with_syntax("StrategoTiger", "main = !|[ if p then\n         q + * 2 ]|"),
        with_syntax("StrategoTiger", "main = !|[ p + e2 ]|"),
        with_syntax("StrategoTiger", "main = !|[ p + ~<no-such> 1 ]|"),
        with_syntax("StrategoTiger", "main = |[ (<*id>; p) ]|"),
        with_syntax("E", "main = !|[ (p; 1 ? 2 ? 3) ]|").file("E.sdf", ambiguous),
        with_syntax("E", "main = !|[ (p; 1 ? 2) ]|").file("E.sdf", ambiguous),
        with_syntax("E", "main = id").file("E.sdf", "module E imports StrategoTiger"),
        with_syntax("E", "main = id").file("E.sdf", "module E exports syntax -> e"),
        with_syntax("Missing", "main = id"),
        with_syntax("E", "main = !|[ p ]|").file("m.meta", "Syntax(\"StrategoTiger\")"),
    ];
    let messages = folders.map(|folder| refusal(run(&folder))).join("\n");
    expect_file!["messages/quotations.txt"].assert_eq(&messages.replace(grammars().to_str().unwrap(), "GRAMMARS"));
}

#[test]
fn a_list_variable_may_stand_anywhere_in_a_pattern() {
    let definitions = r#"
        Last : |[ f(a*, e) ]| -> e
        Twice : |[ (e1*; e; e2*; e; e3*) ]| -> (<length> e1*, e, <length> e2*, <length> e3*)
        Big : |[ f(a1*, i, a2*) ]| -> |[ f(a2*, a1*) ]| where <gtS> (i, "5")
        big = |[ f(a1*, i, a2*) ]| := <id>; <gtS> (i, "5"); !i
        Inner : |[ g(a1*, f(a2*, 0), a3*) ]| -> a2*
        main = ![
          <Last> |[ h(1, 2, 3) ]|, <Last <+ !"none"> |[ h() ]|, <Twice> |[ (1; 2; 3; 4; 2) ]|,
          <Big> |[ h(1, 7, 2, 9) ]|, <Big <+ !"none"> |[ h(1, 2) ]|, <big> |[ h(1, 7, 9) ]|,
          <Inner> |[ h(p(1), 2, q(3, 0), r(0)) ]|
        ]"#;
    let expected =
        r#"[Int("3"),"none",(1,Int("2"),2,0),Call(Var("h"),[Int("2"),Int("9"),Int("1")]),"none","7",[Int("3")]]"#;
    assert_eq!(run(&with_syntax("StrategoTiger", definitions)).succeeds().trim_end(), expected);
}

#[test]
fn a_grammar_may_call_its_constructors_nil_cons_and_conc() {
    let grammar = r#"module G exports context-free start-symbols E
        context-free syntax
          "nil" -> E {cons("Nil")}
          "(" E ":" E ")" -> E {cons("Cons")}
          "(" E "++" E ")" -> E {cons("Conc")}
        lexical syntax [\ \n] -> LAYOUT
        context-free restrictions LAYOUT? -/- [\ \n]"#;
    let embedding = r#"module Q imports StrategoMix[H] G hiddens context-free start-symbols Module[[H]]
        exports context-free syntax "|[" E "]|" -> Term[[H]] {cons("ToTerm")}
        variables "e" [0-9] -> E {prefer}"#;
    let module = "module m imports libstratego-lib G rules
        Quoted : |[ ((e1 : e2) ++ e3) ]| -> |[ (e1 : (e2 ++ e3)) ]|
        Plain : Conc(Nil(), e) -> Cons(Nil(), e)
        strategies main = innermost(Quoted + Plain)";
    let folder = Folder::new().file("G.sdf", grammar).file("Q.sdf", embedding).file("m.str", module);
    let folder = folder.file("m.meta", r#"Meta([Syntax("Q")])"#).file("in.txt", "((nil : nil) ++ nil)");
    let printed = folder.stratego(&["apply", "m.str", "-g", "G.sdf", "in.txt"]);
    assert_eq!(printed.succeeds().replace(' ', ""), "(nil:(nil:nil))\n");
}
