//! Spoofax projects: generated modules, settings, menus and `.spt` tests.

use std::fs;

use crate::folder::{Folder, project};

const GRAMMAR: &str = "module Sums
imports parts/Words
context-free start-symbols Program Exp
context-free syntax
  Program.Program = <<{Exp \";\\n\"}*>>
  Exp.Var = ID
  Exp.Nil = <nil>
  Exp.Add = <<Exp> + <Exp>> {left}
  Exp.Mul = <<Exp> * <Exp>> {left}
  Exp.Fun = <fun <ID>. <Exp>>
  Exp.Both = <<Exp> ? <Exp>>
  Exp = <(<Exp>)> {bracket}
context-free priorities Exp.Mul > Exp.Add > Exp.Fun
template options ID = keyword {reject}
";

const WORDS: &str = "module parts/Words
lexical syntax
  ID = [a-z]+
  LAYOUT = [\\ \\n]
lexical restrictions ID -/- [a-z]
context-free restrictions LAYOUT? -/- [\\ \\n]
";

const PRINTER: &str = "module pp
imports pp/Sums-pp pp/Sums-parenthesize
strategies show = parenthesize-Sums; prettyprint-Sums; !V([], <id>); box2text-string(|120)
";

fn language() -> Folder {
    let menus = "module Main language extensions : sum start symbols : Program observer : analyse (constraint)
        menus menu: \"Edit\" (source) submenu: \"Order\" action: \"Swap\" = swap-file end";
    Folder::new()
        .file("sums/metaborg.yaml", "id: example:sums:1\nname: Sums\n")
        .file("sums/editor/Main.esv", menus)
        .file("sums/syntax/Sums.sdf3", GRAMMAR)
        .file("sums/syntax/parts/Words.sdf3", WORDS)
        .file("sums/trans/pp.str", PRINTER)
        .file("sums/trans/analysis.str", "module analysis imports statix/api injections/- rules analyse = stx-run(id)")
        .file(
            "sums/trans/sums.str",
            "module sums imports completion/completion pp analysis steps/swap
             rules swap-file : (t, _, _, path, _) -> ($[[path].new], <topdown(try(swap)); show> t)",
        )
        .file(
            "sums/trans/steps/swap.str",
            "module steps/swap rules swap : Add(a, b) -> Add(b, a)  put(|x) : _ -> Var(x)",
        )
        .file("sums.test/metaborg.yaml", "name: tests\ndependencies:\n  compile:\n  - example:sums:1\n")
}

fn shown(folder: &Folder, term: &str) -> String {
    folder.stratego_with_input(&["apply", "sums/trans/pp.str", "-s", "show"], term).succeeds()
}

#[test]
fn the_parenthesizer_wraps_the_offending_node_of_a_deep_conflict() {
    let term = r#"Add(Mul(Var("a"), Fun("x", Nil())), Mul(Add(Var("b"), Exp-Plhdr()), "as it is"))"#;
    assert_eq!(shown(&language(), term), "\"a * (fun x. nil) + (b + $Exp) * as it is\"\n");
}

#[test]
fn a_users_rule_prints_a_constructor_that_the_grammar_lacks() {
    let own = "signature constructors Hole : Exp rules prettyprint-Sums-Exp : Hole() -> [S(\"_\")]";
    let folder = language().file("sums/trans/pp.str", format!("{PRINTER}{own}"));
    assert_eq!(shown(&folder, "Program([Add(Hole(), Nil()), Hole()])"), "\"_ + nil;\\n_\"\n");
}

#[test]
fn generated_printers_give_the_texts_of_the_printing_cases() {
    let grammars = project().join("crates/sdf/tests/grammars/sdf3");
    let cases: toml::Table = fs::read_to_string(grammars.join("cases.toml")).unwrap().parse().unwrap();
    let (folder, mut count) = (Folder::new(), 0);
    for case in cases["case"].as_array().unwrap().iter().filter(|case| case.get("term").is_some()) {
        let field = |key: &str| case[key].as_str().unwrap();
        let name = field("grammar").trim_end_matches(".sdf3");
        let printer = case.get("start").map_or("start-symbols", |_| field("start"));
        let module = format!(
            "module m imports pp/{name}-pp pp/{name}-parenthesize strategies
             main = parenthesize-{name}; prettyprint-{name}-{printer}; !V([], <id>); box2text-string(|120); echo; <exit> 0"
        );
        let file = format!("{name}-{printer}.str");
        folder.write(&file, module);
        let printed = folder.stratego_with_input(&["apply", &file, "-I", grammars.to_str().unwrap()], field("term"));
        let lines: Vec<String> = printed.succeeds().lines().map(|line| line.trim_end().into()).collect();
        assert_eq!(lines.join("\n"), field("text"), "{}", field("id"));
        count += 1;
    }
    assert!(count > 10);
}

#[test]
fn a_sequence_in_a_list_prints() {
    let grammar = GRAMMAR.replace("  Exp.Var", "  Exp.Table = \"table\" (ID \":\" Exp)+ \"end\"\n  Exp.Var");
    let folder = language().file("sums/syntax/Sums.sdf3", grammar);
    assert_eq!(shown(&folder, r#"Table([("a", Nil()), ("b", Var("c"))])"#), "\"table a : nil b : c end\"\n");
}

#[test]
fn a_module_may_rely_on_the_main_one_but_its_mistakes_are_still_found() {
    let folder = language();
    assert_eq!(folder.stratego(&["check", "sums/trans/steps/swap.str"]).stderr, "");
    folder.write("sums/trans/steps/swap.str", "module steps/swap rules swap : Ad(a, b) -> Add(b, a)");
    folder.stratego(&["check", "sums"]).fails(1, "no constructor named `Ad`");
}

#[test]
fn an_analysis_gets_one_message() {
    let checked = language().stratego(&["check", "sums/trans/sums.str"]);
    assert_eq!(checked.stderr.matches("warning[").count(), 1, "{}", checked.stderr);
    checked.fails(0, "imports Statix, which is not supported");
}

#[test]
fn a_dependent_project_uses_the_language_and_its_menus() {
    let folder = language().file("sums.test/a.sum", "a + b");
    assert_eq!(folder.stratego(&["parse", "sums.test/a.sum"]).succeeds(), "Program([Add(Var(\"a\"),Var(\"b\"))])\n");
    assert_eq!(
        folder.stratego(&["parse", "--start", "Exp", "sums.test/a.sum"]).succeeds(),
        "Add(Var(\"a\"),Var(\"b\"))\n"
    );
    assert_eq!(folder.stratego(&["transform", "Order -> Swap", "sums.test/a.sum"]).succeeds(), "sums.test/a.sum.new\n");
    assert_eq!(folder.read("sums.test/a.sum.new"), b"b + a");
    folder.stratego(&["transform", "Swop", "sums.test/a.sum"]).fails(1, "did you mean `Swap`?");
}

#[test]
fn libspoofax_knows_the_project() {
    let module = "module main imports libspoofax/core/- libspoofax/resource/path strategies
        main = !(<language>, <project-path; base-filename>, <parse-file> \"a.sum\",
                 <current-language-relative-source-or-include-path> \"trans/steps/swap.str\")";
    let folder = language().file("sums/a.sum", "a").file("sums/trans/main.str", module);
    let expected = "(\"Sums\",\"sums\",Program([Var(\"a\")]),\"steps/swap.str\")\n";
    assert_eq!(folder.stratego(&["run", "sums/trans/main.str"]).succeeds(), expected);
}

#[test]
fn spoofax_3_has_its_sources_in_one_folder() {
    let settings = "name = \"My Sums\"\nfile-extensions = [\"sum\"]\nparser { default-start-symbol = sort Exp }\n";
    let printer = "module pp imports strategolib gpp pp/start-pp pp/mysums-parenthesize signatures/-
        strategies show = parenthesize-mysums; prettyprint-mysums-start-symbols; !V([], <id>); box2text-string(|120)
        rules name :: Exp -> string  name : Var(x) -> x";
    let folder = Folder::new()
        .file("spoofaxc.cfg", settings)
        .file("src/start.sdf3", GRAMMAR.replace("module Sums", "module start"))
        .file("src/parts/Words.sdf3", WORDS)
        .file("src/pp.str2", printer)
        .file("src/main.str2", "module main imports pp")
        .file("test/a.spt", "language MySums test t [[a+b]] run show to \"a + b\"");
    assert_eq!(folder.stratego(&["check", "src"]).stderr, "");
    assert_eq!(folder.stratego(&["test"]).succeeds(), "1 passed, 0 failed\n");
}

/// The first word of each test is its verdict.
const SUITES: [&str; 2] = [
    r#"module a language Sums start symbol Exp
test ok without expectations [[a ? b ? c]]
test ok in wider brackets [[[ a ]]] parse succeeds
test FAILED on an ambiguity [[a ? b ? c]] parse succeeds
test ok ambiguous [[a ? b ? c]] parse ambiguous
test FAILED as an ambiguous text parses [[a ? b ? c]] parse fails
test ok with a bracket at the end [[a]]] parse fails
test ok against a fragment [[a + b * c]] parse to [[a + (b * c)]]
test FAILED against another [[a + b * c]] parse to [[(a + b) * c]]
test ok against a pattern [[a + b]] parse to Add(_, Var("b")) // why not
test FAILED against a wrong one [[a + b]] parse to Add(_, Var("a"))
test ok on a selection [[c * ([[a + b]])]] run swap on #1 to [[b + a]]
test ok with arguments [[[[a]] + b]] run put(|"z") to Var("z") run put(|#1) succeeds
test ok failing [[a]] run swap fails
test FAILED succeeding [[a + b]] run swap fails
test ok by a menu [[a + b]] transform "Edit -> Order -> Swap" to "b + a"
test skipped analysis [[a]] parse succeeds 1 error at #1 error like "x"
test FAILED before the analysis [[+]] parse succeeds analysis succeeds
test skipped resolution [[[[a]] + [[a]]]] resolve #2 to #1
test skipped even if it is to fail [[a]] run analyse fails
test FAILED to read [[a]] prase succeeds
test ok after that [[a]]
"#,
    r#"module b language Sums fixture [[ first; [[...]] ]]
test ok one element [[ a ]] parse to Var("a")
test ok several [[ a; b ]] parse to [Var("a"), Var("b")]
test FAILED outside the fragment [[ a ]] parse to Var("first")
"#,
];

#[test]
fn spt_verdicts() {
    let folder = language().file("sums.test/a.spt", SUITES[0]).file("sums.test/b.spt", SUITES[1]);
    let ran = folder.stratego(&["test", "-v", "sums.test"]);
    let verdicts = ran.stdout.lines().filter(|line| line.contains(".spt:"));
    for words in verdicts.map(|line| line.split_whitespace().collect::<Vec<_>>()) {
        assert_eq!(words[0], words[1], "\n{}", ran.stdout);
    }
    assert!(ran.stdout.ends_with("13 passed, 8 failed, 3 skipped\n"), "{}", ran.stdout);
    assert_eq!(ran.status, Some(1));
}
