//! `print`, `signature`, `format-check` and `apply --grammar`. The usual cases are in docs/printing.md.

use std::fs;

use crate::folder::{Folder, project};

const SWAP: &str = "module swap imports libstratego-lib tiger
    rules Swap : And(a, b) -> And(b, a)
    strategies main = bottomup(try(Swap))  names = collect(is-string)";

fn with_tiger() -> Folder {
    let grammar = fs::read(project().join("crates/sdf/tests/grammars/Tiger.sdf")).unwrap();
    let folder = Folder::new().file("Tiger.sdf", grammar).file("swap.str", SWAP);
    folder.stratego(&["signature", "--grammar", "Tiger.sdf", "-o", "tiger.str"]).succeeds();
    folder
}

#[test]
fn several_texts_are_rewritten_in_order_and_a_bad_one_does_not_stop_the_rest() {
    let folder = with_tiger().file("a.tig", "a & b & c").file("b.tig", "a & & b").file("c.tig", "(x | y) & 1");
    let ran = folder.stratego(&["apply", "swap.str", "--grammar", "Tiger.sdf", "-j2", "a.tig", "b.tig", "c.tig"]);
    assert_eq!(ran.stdout, "c & (b & a)\n1 & (x | y)\n");
    ran.fails(1, "b.tig:1:5");
}

#[test]
fn a_result_that_has_no_text_can_be_written_as_a_term() {
    let folder = with_tiger().file("a.tig", "f(x)").file("out", "kept");
    let apply = |flags: &[&str]| {
        folder.stratego(&[&["apply", "swap.str", "-s", "names", "-g", "Tiger.sdf", "a.tig"], flags].concat())
    };
    apply(&["-o", "out"]).fails(1, "`--output-format text`");
    assert_eq!(folder.read("out"), b"kept");
    assert_eq!(apply(&["--output-format", "text"]).succeeds(), "[\"f\",\"x\"]\n");
}

#[test]
fn a_text_that_reads_as_another_term_is_a_warning() {
    let (folder, term) = (with_tiger(), r#"Neg(Int("-1"))"#);
    let ran = folder.stratego_with_input(&["print", "-g", "Tiger.sdf"], term);
    assert_eq!(ran.stdout, "--1\n");
    ran.fails(0, "reads back as `Neg(Int(\"1\"))`");
    folder.stratego_with_input(&["print", "-g", "Tiger.sdf", "--deny-warnings"], term).fails(1, "W0601");
}

#[test]
fn tables_come_as_text_or_terms_and_the_first_counts() {
    let folder = with_tiger()
        .file("first.pp.af", r#"PP-Table([PP-Entry(Path1("Parenthetical"), [S("\"<\""), Arg("1"), S("\">\"")])])"#)
        .file("second.pp", r#"[Var -- _1, Or -- H[_1 "or" _2], Neg -- H["minus" _1], Parenthetical -- _1]"#)
        .file("broken.pp", "[Var -- _1,\n Or -- Q[_1]]");
    let print =
        |tables: &[&str], term| folder.stratego_with_input(&[&["print", "-g", "Tiger.sdf"], tables].concat(), term);
    let term = r#"Neg(Or(Var("a"), Var("b")))"#;
    assert_eq!(print(&["-p", "first.pp.af", "-p", "second.pp"], term).succeeds(), "minus < a or b >\n");
    print(&["-p", "broken.pp"], term).fails(1, "broken.pp:2:8");
    print(&["-p", "second.pp"], r#"Neg(Or(Var("a"), Int("1")))"#).fails(1, "<stdin>:1:18");
    folder.stratego(&["print"]).fails(2, "--grammar");
}

#[test]
fn a_derived_signature_accepts_what_the_parser_gives() {
    let grammars = project().join("crates/sdf/tests/grammars");
    for (grammar, text) in [("Tiger", "let var x := 1 in x < 2 + 3 end"), ("Lists", "M : a"), ("Groups", "E a 1 # 2")] {
        let (folder, grammar) = (Folder::new(), grammars.join(format!("{grammar}.sdf")));
        let grammar = grammar.to_str().unwrap();
        folder.stratego(&["signature", "-g", grammar, "-o", "derived.str"]).succeeds();
        let term = folder.stratego_with_input(&["parse", "-g", grammar], text).succeeds();
        assert_eq!(folder.stratego_with_input(&["format-check", "--signature", "derived.str"], term).succeeds(), "");
    }
}

#[test]
fn a_signature_from_modules_has_injections_parameters_and_tuples() {
    let folder = Folder::new().file("pair.str", "module pair signature constructors P : a * b -> Pair(a, b)").file(
        "main.str",
        "module main imports pair signature constructors
           F : Pair(Name, List(Exp)) * (Int, Option(Exp)) -> Exp  V : Name -> Var  : Var -> Exp  : String -> Name",
    );
    let check = |flags: &[&str], term| {
        folder.stratego_with_input(&[&["format-check", "--signature", "main.str"], flags].concat(), term)
    };
    check(&["--sort", "List(Exp)"], r#"[F(P("f", [V("x")]), (1, Some(V("y"))))]"#).succeeds();
    check(&[], "V(\"ok\")\nF(P(\"a,(\", [V(\"x\"){A}, \n  V(2)]), (1, None))").fails(1, "<stdin>:3:5");
    check(&["--sort", "Name"], r#"V("x")"#).fails(1, "expected a term of sort `Name`");
    check(&["--sort", "Stm"], r#"V("x")"#).fails(2, "no sort `Stm`");
    folder.write("bad.json", folder.stratego_with_input(&["term", "--output-format", "json"], "V([])").succeeds());
    check(&["bad.json"], "").fails(1, "it is argument 1 of `V`, in bad.json");
}

#[test]
fn a_table_can_be_compiled_in_or_read_when_running() {
    let folder = with_tiger()
        .file("T.pp", r#"[Var -- _1, Neg -- H["-" _1], Or -- H[_1 "|" _2], Parenthetical -- "(" _1 ")"]"#)
        .file(
            "show.str",
            r#"module show imports libstratego-lib libstratego-sglr libstratego-gpp tiger
           strategies
             main = <parenthesize(|<import-term(Tiger.tbl); open-parse-table>)> Neg(Or(Var("a"), Var("b")))
                  ; ![<show(|<import-term(T.pp.af)>)>, <show(|<parse-pptable-file> "T.pp")>]
             show(|table) = ast2box(|[table]); box2text-string(|80)"#,
        );
    assert_eq!(folder.stratego(&["run", "show.str"]).succeeds(), "[\"- ( a | b )\",\"- ( a | b )\"]\n");
}
