//! Modules that exist only as parsed terms.

use std::fs;

use crate::folder::{Folder, project};

const MAIN: &str = "module main imports libstratego-lib m strategies main = go";

fn with_body(strategy: &str) -> String {
    let signature = r#"Signature([Constructors([OpDecl("A", ConstType(Sort("T", []))),
        OpDecl("F", FunType([ConstType(SortVar("a"))], ConstType(SortNoArgs("T"))))])])"#;
    format!(r#"Module("m", [Imports([Import("liblib")]), {signature}, Strategies([SDefT("go", [], [], {strategy})])])"#)
}

fn run(rtree: impl AsRef<[u8]>) -> crate::folder::Ran {
    Folder::new().file("main.str", MAIN).file("m.rtree", rtree).stratego(&["run", "main.str"])
}

/// Each case of the language's suites becomes a module, which is parsed to an `.rtree` and must give the same result.
#[test]
fn parsed_modules_behave_as_their_source() {
    let (folder, mut modules) = (Folder::new(), Vec::new());
    let mut cases = toml::value::Array::new();
    for suite in ["dynrules", "strategies", "syntax", "terms"] {
        let text = fs::read_to_string(project().join(format!("spec-tests/conformance/language-{suite}.toml"))).unwrap();
        for case in text.parse::<toml::Table>().unwrap()["case"].as_array().unwrap() {
            let field = |name: &str| case.get(name).and_then(toml::Value::as_str);
            let (name, defs) = (format!("m{}", modules.len()), field("defs").unwrap_or_default());
            let source = format!("module {name}\nimports liblib\n{defs}\nstrategies go = {}\n", field("run").unwrap());
            let (id, Some(expect), false) = (field("id").unwrap(), field("expect"), source.contains('$')) else {
                continue;
            };
            folder.write(&format!("source/{name}.str"), source);
            modules.push(format!("source/{name}.str"));
            cases.push(toml::Value::Table(toml::toml! { id = id  module = name  run = "go"  expect = expect }));
        }
    }
    assert!(modules.len() > 300);
    let parse =
        ["parse", "-g", "Stratego", "--heuristic-filters"].into_iter().chain(modules.iter().map(String::as_str));
    for (number, term) in folder.stratego(&Vec::from_iter(parse)).succeeds().lines().enumerate() {
        folder.write(&format!("m{number}.rtree"), term);
    }
    folder.write("cases.toml", toml::toml! { case = cases }.to_string());
    assert!(folder.stratego(&["test", "cases.toml"]).succeeds().contains(&format!("{} passed", modules.len())));
}

#[test]
fn core_forms_and_exploded_quotations_are_read() {
    let list = r#"Op("Cons", [Str("if"), Op("Conc", [Op("Nil", []), Op("Cons", [Int(1), Op("Nil", [])])])])"#;
    for (strategy, expected) in [
        (format!("Build({list})"), r#"["if",1]"#),
        (r#"Build(Op("", [Str("\"a\\n\\d\""), Str("a\"b"), Real("1e3")]))"#.into(), r#"("a\n\\d","a\"b",1.000000000000000e+03)"#),
        (r#"Build(Anno(Op("meta-var?", [Op("", [])]), Op("Nil", [])))"#.into(), r#"meta-var?(())"#),
        (r#"Scope(["end"], Seq(Build(Op("F", [Int("2")])), Seq(Match(Anno(Op("F", [Var("end")]), Wld)), Build(Var("end")))))"#.into(), "2"),
        (r#"BA(CallT(SVar(""), [CallT(SVar("A"), [], []), CallT(SVar("inc"), [], [])], []), Tuple([Op("A", []), Int("1")]))"#.into(), "(A,2)"),
        (r#"Seq(GuardedLChoice(Id, LChoice(Fail, Build(Int("1"))), Fail), CallT(SVar("inc"), [], []))"#.into(), "2"),
        (r#"BA(SRule(Rule(Var("x"), Var("y"), Assign(Var("y"), Op("F", [Var("x")])))), Char("'a'"))"#.into(), "F(97)"),
    ] {
        assert_eq!(run(with_body(&strategy)).succeeds().trim_end(), expected, "{strategy}");
    }
}

#[test]
fn a_binary_file_is_read() {
    let folder = Folder::new().file("main.str", MAIN).file("m.aterm", with_body(r#"Build(Int("3"))"#));
    assert_eq!(folder.shell("stratego term --to baf m.aterm -o m.rtree; stratego run main.str").succeeds(), "3\n");
}

#[test]
fn a_long_sequence_needs_no_deep_stack() {
    let steps = format!(r#"{}Build(Int("3")){}"#, "Seq(Id,".repeat(30_000), ")".repeat(30_000));
    assert_eq!(run(with_body(&steps)).succeeds(), "3\n");
}

#[test]
fn faults_are_named_and_placed() {
    run("Module(").fails(1, "cannot read `m.rtree`");
    run("[1]").fails(1, "expected `Module(name, [sections])`, found `[1]`");
    run(with_body("Seq(Id)")).fails(1, "in the definition of `go`, expected a strategy, found `Seq(Id)`");
    run(with_body(r#"Build(Var("x; y"))"#)).fails(1, "expected a name, found `\"x; y\"`");
    run(with_body(r#"CallNoArgs(SVar("absent"))"#)).fails(1, "m.rtree(source):");
}

#[test]
fn an_interface_hides_nothing_and_is_explained() {
    let interface = r#"Specification([Strategies([ExtSDef("go", [], [])])])"#;
    run(interface).fails(1, "`m.rtree` is the interface of a library that Stratego/XT compiled");
    let folder = Folder::new().file("main.str", MAIN).file("m.rtree", interface);
    let folder = folder.file("later/m.rtree", with_body(r#"Build(Int("3"))"#));
    assert_eq!(folder.stratego(&["run", "-I", "later", "main.str"]).succeeds(), "3\n");
}

#[test]
fn source_comes_first_unless_its_meta_file_is_absent() {
    let folder = Folder::new().file("main.str", MAIN).file("m.rtree", with_body(r#"Build(Int("3"))"#));
    folder.write("m.str", "module m strategies go = !4");
    assert_eq!(folder.stratego(&["run", "main.str"]).succeeds(), "4\n");
    folder.write("m.str", "module m strategies go = !|[ 1 + ~x ]|");
    let ran = folder.stratego(&["run", "main.str"]);
    assert!(ran.stderr.contains("`m.rtree` is used in place of `m.str`"), "{}", ran.stderr);
    assert_eq!(ran.succeeds(), "3\n");
}
