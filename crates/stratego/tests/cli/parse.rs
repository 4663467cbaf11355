//! `stratego parse`

use std::path::PathBuf;

use expect_test::expect_file;

use crate::folder::{Folder, Ran, project};

pub fn grammars() -> PathBuf {
    project().join("crates/sdf/tests/grammars")
}

fn parse(grammar: &str, flags: &[&str], text: impl AsRef<[u8]>) -> Ran {
    let folder = grammars();
    let arguments = [&["parse", "-I", folder.to_str().unwrap(), "--grammar", grammar], flags].concat();
    Folder::new().stratego_with_input(&arguments, text)
}

/// Standard error, of a command that must have refused its input.
#[track_caller]
pub fn refusal(ran: Ran) -> String {
    assert_eq!((ran.status, &*ran.stdout), (Some(1), ""), "{}", ran.stderr);
    ran.stderr
}

#[test]
fn writes_a_term_for_each_file() {
    let folder = Folder::new().file("a.tig", "1 + a").file("b.tig", "f()");
    let ran = folder.stratego(&["parse", "-g", grammars().join("Tiger.sdf").to_str().unwrap(), "a.tig", "b.tig"]);
    assert_eq!(ran.succeeds(), "BinOp(PLUS,Int(\"1\"),Var(\"a\"))\nCall(Var(\"f\"),[])\n");
}

#[test]
fn flags_choose_the_start_the_filters_and_the_kind_of_term() {
    assert_eq!(parse("Kernel", &["--start", "Num"], "12").succeeds(), "\"12\"\n");
    assert!(parse("Preferences", &["--keep-ambiguities"], "B <self>").succeeds().starts_with("B(amb(["));
    assert_eq!(parse("Preferences", &["--heuristic-filters"], "B <self>").succeeds(), "B(Deep(Self))\n");
    let located = parse("Tiger", &["--preserve-locations"], "/* é */ -\n ab").succeeds();
    assert_eq!(located, "Neg(Var(\"ab\"{Location(2,2,2,4)}){Location(2,2,2,4)}){Location(1,9,2,4)}\n");
    assert!(parse("Tiger", &["--parse-tree"], "1").succeeds().starts_with("parsetree(appl(prod([cf(opt(layout)),"));
}

#[test]
fn texts_are_read_as_people_save_them() {
    let text = "a -- é\nb\n";
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [format!("\u{feff}{text}").as_bytes(), &utf16, b"a -- \xe9\r\nb\r\n", b"a -- c\rb"] {
        assert_eq!(parse("Comments", &[], saved).succeeds(), "Row([\"a\",\"b\"])\n");
    }
}

#[test]
fn a_grammar_that_names_cr_sees_it() {
    let grammar = r#"module G exports lexical start-symbols L lexical syntax [a-z]+ [\r] [\n] -> L"#;
    let ran = Folder::new().file("G.sdf", grammar).stratego_with_input(&["parse", "-g", "G"], "a\r\n");
    assert_eq!(ran.succeeds(), "\"a\\r\\n\"\n");
}

#[test]
fn errors_in_texts() {
    let ran = [
        parse("Tiger", &[], "1 +\n * 2\n"),
        parse("Tiger", &[], "let var a := 1 in f(a\n"),
        parse("Tiger", &[], "let var end := 1 in 2 end"),
        parse("Tiger", &[], "print(\"abc\n)"),
        parse("Tiger", &[], "a  /* not closed\n+ b"),
        parse("Tiger", &[], ""),
        parse("Preferences", &[], "IF a C 1+2+3"),
        parse("Kernel", &["--start", "Hole"], "a"),
        parse("parts/Tokens", &[], "a"),
    ];
    expect_file!["messages/texts.txt"].assert_eq(&ran.map(refusal).join("\n"));
}

#[test]
fn errors_in_grammars() {
    let with_part = |part: &str| {
        let folder =
            Folder::new().file("G.sdf", "module G\nimports Part\n").file("Part.sdf", format!("module Part\n{part}\n"));
        refusal(folder.stratego(&["parse", "--grammar", "G.sdf"]))
    };
    let parts = [
        "exports\n  lexical syntax\n    [a-z_]+ -> Id",
        "exports\n  context-free syntax\n    Exp \"+\" Exp = Exp",
        "imports basic/Comments",
        "exports\n  context-free priorities\n    \"-\" Exp -> Exp <2> > \"x\" -> Exp",
    ];
    let absent = refusal(Folder::new().stratego(&["parse", "--grammar", "G.sdf"]));
    expect_file!["messages/grammars.txt"].assert_eq(&(parts.map(with_part).join("\n") + "\n" + &absent));
}

#[test]
fn a_malformed_pattern_stops_only_the_implosion_of_a_parse_tree() {
    let grammar = r#"module G exports sorts E context-free start-symbols E context-free syntax "a" -> E {ast("A(")}"#;
    let program = r#"module p imports libstratego-lib libstratego-sglr strategies
        tree = table := <import-term(G.tbl); open-parse-table>; <parse-string-pt(|table)> "a"
        main = tree; asfix-anno-location; asfix-yield
        term = tree; implode-asfix"#;
    let folder = Folder::new().file("G.sdf", grammar).file("p.str", program);
    assert_eq!(folder.stratego(&["run", "p.str"]).succeeds(), "\"a\"\n");
    folder.stratego(&["run", "-m", "term", "p.str"]).fails(1, "implode-asfix: the `ast` pattern `A(` is malformed");
}
