//! Modules with a `.meta` file.

use std::fs;

use expect_test::expect_file;

use crate::folder::{Folder, Ran, project};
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
fn the_built_in_grammar_takes_all_of_the_standard_library() {
    let (mut folders, mut modules) = (vec![project().join("stdlib")], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() { folders.push(path) } else { modules.push(path.display().to_string()) }
        }
    }
    let modules = modules.iter().map(String::as_str).filter(|path| path.ends_with(".str"));
    let arguments: Vec<&str> = ["parse", "-g", "Stratego", "--keep-ambiguities"].into_iter().chain(modules).collect();
    assert_eq!(Folder::new().stratego(&arguments).succeeds().lines().count(), arguments.len() - 4);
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
