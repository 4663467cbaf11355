//! Modules that are made from a grammar when they are imported, and the names of libraries.

use crate::Folder;

const SUMS: &str = r#"module Sums
exports
  context-free start-symbols Exp
  lexical syntax
    [a-z] -> Name
    [\ ] -> Blank
    Blank -> LAYOUT
  context-free syntax
    Name -> Exp {cons("Ref")}
    "!" {Exp ","}* "?" Name? "." -> Exp {cons("module")}
    "new" -> New {cons("New")}
  context-free priorities
    Exp "[" Exp "]" -> Exp {cons("Index")} <0> > New -> Exp,
    Exp "*" Exp -> Exp {left, ast("Bin(Times, <1>, <2>)")} > Exp "+" Exp -> Exp {left, cons("Add")}
"#;

fn program(imports: &str, main: &str) -> String {
    format!("module main\nimports libstratego-lib {imports}\nstrategies\n  main = {main}\n")
}

fn run(imports: &str, main: &str) -> String {
    let folder = Folder::new().file("Sums.sdf", SUMS).file("main.str", program(imports, main));
    folder.stratego(&["run", "--deny-warnings", "main.str"]).succeeds().trim_end().into()
}

/// Parses `g` as the `Exp` of another language, and then as `sort`.
fn parse_beside(folder: Folder, import: &str, sort: &str) -> String {
    let main = format!(
        r#"module Both imports {import} exports context-free start-symbols Top
        context-free syntax "g" -> Exp {{cons("Outer")}}  Exp {sort} -> Top {{cons("Top")}}"#
    );
    folder.file("Both.sdf", main).stratego_with_input(&["parse", "-g", "Both.sdf"], "g g").succeeds()
}

#[test]
fn a_mix_module_is_made_under_each_customary_name() {
    for (file, import, sort) in [
        ("Sums.sdf", "SumsMix[Guest]", "Exp[[Guest]]"),
        ("Sums.sdf", "MixSums[Guest]", "Exp[[Guest]]"),
        ("Sums.sdf", "SumsRenamed", "SumsExp"),
        ("Sums-2.sdf", "Sums-2-Prefixed", "SumsExp"),
        ("lang/Main.sdf", "lang/SumsMix[Guest]", "Exp[[Guest]]"),
        ("Stratego.sdf", "StrategoRenamed", "StrategoExp"),
    ] {
        assert_eq!(parse_beside(Folder::new().file(file, SUMS), import, sort), "Top(Outer,Ref(\"g\"))\n", "{import}");
    }
}

#[test]
fn a_file_comes_before_a_generated_mix_module() {
    let own = r#"module SumsMix exports lexical syntax [\ ] -> LAYOUT context-free syntax "g" -> Own {cons("Own")}"#;
    let folder = Folder::new().file("Sums.sdf", SUMS).file("SumsMix.sdf", own);
    assert_eq!(parse_beside(folder, "SumsMix", "Own"), "Top(Outer,Own)\n");
}

#[test]
fn a_mix_module_keeps_parameters_and_layout() {
    let quote = r#"module Quote[Host] imports Sums exports context-free syntax "'" Exp -> Host {cons("Quote")}"#;
    let folder = Folder::new().file("Sums.sdf", SUMS).file("Quote.sdf", quote);
    let text = folder.stratego(&["generate", "prefixed", "-g", "Quote", "--prefix", "Q", "--module", "a/B"]).succeeds();
    let renamings = "    Name => QName\n    Exp => QExp\n    New => QNew\n";
    assert_eq!(text, format!("module a/B[Host]\nimports Quote[Host]\n  [\n{renamings}  ]\n"));
}

#[test]
fn a_mix_module_that_cannot_be_made_is_explained() {
    let folder = Folder::new().file("A.sdf", "module A imports AMix[X]").file("B.sdf", "module B imports NoneMix[X]");
    folder
        .stratego(&["signature", "-g", "A.sdf"])
        .fails(1, "cannot generate `AMix`: the module that it renames imports");
    folder.stratego(&["signature", "-g", "B.sdf"]).fails(1, "`stratego generate mix -g GRAMMAR --module NoneMix");
}

#[test]
fn importing_a_grammar_gives_its_signature() {
    for name in ["Sums", "Sums-sig", "signatures/Sums-signature"] {
        assert_eq!(run(name, "!'module([Bin(Times(), New(), New())], None())"), "module([Bin(Times,New,New)],None)");
    }
}

#[test]
fn the_bracket_pass_follows_patterns_and_injections_and_keeps_annotations() {
    let main = "<map(parenthesize-Sums)> [Bin(Times(), Add(New(), New()), New()){1}, Index(New(), New()), \
                Add(Add(New(), New()), Add(New(), New()))]";
    let expected = "[Bin(Times,Parenthetical(Add(New,New)),New){1},Index(Parenthetical(New),New),\
                    Add(Add(New,New),Parenthetical(Add(New,New)))]";
    assert_eq!(run("pp/Sums-parenthesize", main), expected);
}

#[test]
fn sort_tests_accept_constructors_and_injections() {
    let main = r#"![New(), Ref("a"), "a", Times()]; !(<filter(is-Exp)>, <filter(is-New)>, <filter(is-Name)>)"#;
    assert_eq!(run("Sums-typematch", main), r#"([New,Ref("a")],[New],["a"])"#);
}

#[test]
fn a_tree_grammar_accepts_the_terms_of_its_start_symbols() {
    for name in ["Sums.rtg", "Sums.rtg.af", "Sums.rtg-nf"] {
        let terms = r#"['module([New()], Some("a")), 'module([1], None()), Add(New(), "a"), "a"]"#;
        let main = format!("<filter(where(rtg-format-check(|<import-term({name})>)))> {terms}");
        assert_eq!(run("libstratego-rtg Sums", &main), r#"[module([New],Some("a"))]"#);
    }
}

#[test]
fn the_cache_notices_a_changed_grammar_and_a_new_file() {
    let main = program("Sums-typematch", "<is-New < !1 + !0> Ref(\"a\")");
    let folder = Folder::new().file("Sums.sdf", SUMS).file("main.str", main);
    assert_eq!(folder.stratego(&["run", "main.str"]).succeeds(), "0\n");
    folder.write("Sums.sdf", format!("{SUMS} context-free syntax \"@\" Name -> New {{cons(\"Ref\")}}"));
    assert_eq!(folder.stratego(&["run", "main.str"]).succeeds(), "1\n");
    folder.write("Sums-typematch.str", "module Sums-typematch imports Sums strategies is-New = fail");
    assert_eq!(folder.stratego(&["run", "main.str"]).succeeds(), "0\n");
}

#[test]
fn a_missing_module_says_how_a_build_would_have_made_it() {
    let folder = Folder::new().file("main.str", program("libtools sums/signature/v1", "id"));
    let folder = folder.file("tools.str", "module tools");
    folder.stratego(&["check", "main.str"]).fails(1, "`stratego compile --library tools.str -o libtools.strbc`");
    folder.stratego(&["check", "main.str"]).fails(1, "`stratego signature -g GRAMMAR --module sums/signature/v1");
}

#[test]
fn la_takes_the_names_of_the_c_and_java_back_ends() {
    let folder = Folder::new().file("my-tools.str", "module my-tools strategies seven = !7");
    let folder = folder.file("app/main.str", program("", "seven"));
    folder.shell("mkdir lib; stratego compile --library my-tools.str -o lib/libmy-tools.strbc").succeeds();
    for link in ["lib/libmy-tools.la", "lib/my-tools.jar", "org.example.my_tools -I lib", "/no/libmy-tools.so -I lib"] {
        let others = "-la stratego-lib -la /no/libstratego-xtc.la -la libstratego-runtime.la";
        assert_eq!(folder.shell(&format!("stratego run {others} -la {link} app/main.str")).succeeds(), "7\n", "{link}");
    }
}

#[test]
fn a_folder_that_is_on_the_path_twice_counts_once() {
    let folder = Folder::new().file("main.str", program("parts/-", "seven"));
    let folder = folder.file("parts/a.str", "module parts/a strategies seven = !7");
    assert_eq!(folder.shell("stratego run --deny-warnings -I \"$PWD\" main.str").succeeds(), "7\n");
    folder.write("other/parts/b.str", "module parts/b");
    folder.stratego(&["check", "--deny-warnings", "-I", "other", "main.str"]).fails(1, "`parts/-` matches 2 folders");
}
