//! `stratego fmt`. The style itself is tested in the formatter's crate.

use crate::Folder;
use crate::folder::project;

const MESSY: &str = "module m strategies f=a;b";
const TIDY: &str = "module m\nstrategies\n  f = a; b\n";

const SUMS: &str = r#"module Sums
imports StrategoMix[Host]
exports
  context-free start-symbols Module[[Host]]
  lexical syntax
    [0-9]+ -> Digits
  context-free syntax
    Digits "+" Digits -> Sum {cons("Add")}
    "<%" Sum "%>" -> Term[[Host]] {cons("ToTerm")}
    "|[" Sum "]|" -> Term[[Host]] {cons("ToTerm")}
"#;

#[test]
fn folders_are_checked_and_then_formatted_in_place() {
    let folder = (Folder::new().file("a.str", MESSY).file("sub/b.str2", MESSY).file("sub/c.r", MESSY))
        .file("tidy.str", TIDY)
        .file("plot.r", "x <- c(1,2)")
        .file(".hidden/d.str", MESSY)
        .file("target/e.str", MESSY);
    let checked = folder.stratego(&["fmt", "--check"]);
    assert_eq!((checked.status, &*checked.stdout), (Some(1), "a.str\nsub/b.str2\nsub/c.r\n"));
    assert_eq!(folder.read("a.str"), MESSY.as_bytes());
    assert_eq!(folder.stratego(&["fmt"]).succeeds(), "");
    assert_eq!([folder.read("a.str"), folder.read("sub/b.str2"), folder.read("sub/c.r")], [TIDY.as_bytes(); 3]);
    assert_eq!([folder.read(".hidden/d.str"), folder.read("target/e.str")], [MESSY.as_bytes(); 2]);
    assert_eq!(folder.stratego(&["fmt", "--check", "."]).succeeds(), "");
}

#[test]
fn without_arguments_it_formats_the_whole_project() {
    let folder = Folder::new().file("stratego.toml", "").file("a.str", MESSY).file("sub/b.str", MESSY);
    folder.shell("cd sub; stratego fmt").succeeds();
    assert_eq!([folder.read("a.str"), folder.read("sub/b.str")], [TIDY.as_bytes(); 2]);
}

#[test]
fn a_syntax_error_spares_its_file_and_stops_no_other() {
    let folder = Folder::new().file("a.str", "module a strategies f=(").file("b.str", MESSY);
    folder.stratego(&["fmt", "missing.str", "a.str", "b.str"]).fails(1, "a.str:1:");
    assert_eq!([folder.read("a.str"), folder.read("b.str")], [b"module a strategies f=(", TIDY.as_bytes()]);
}

#[test]
fn standard_input_may_be_in_any_dialect() {
    let folder = Folder::new();
    assert_eq!(folder.stratego_with_input(&["fmt", "-"], MESSY).succeeds(), TIDY);
    assert_eq!(folder.stratego_with_input(&["fmt", "-"], TIDY).succeeds(), TIDY);
    let typed = "module m strategies f=?x::A";
    assert!(folder.stratego_with_input(&["fmt", "-"], typed).succeeds().ends_with("f = ?x :: A\n"));
    folder.stratego_with_input(&["fmt", "--stdin-path", "m.str"], typed).fails(1, "`.str2` file");
    let refused = folder.stratego_with_input(&["fmt", "-"], "module m strategies f=(");
    assert_eq!((refused.status, &*refused.stdout), (Some(1), ""));
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    let folder = Folder::new().file("a.str", b"module a\r\nstrategies\r\nf=!\"caf\xe9\"// \x93\xfa\r\n");
    folder.stratego(&["fmt", "a.str"]).succeeds();
    assert_eq!(folder.read("a.str"), b"module a\r\nstrategies\r\n  f = !\"caf\xe9\" // \x93\xfa\r\n");
}

#[test]
fn quotations_are_found_by_their_grammar_or_else_by_their_brackets() {
    let meta = "Meta([Syntax(\"Sums\")])";
    let folder = (Folder::new().file("syntax/Sums.sdf", SUMS).file("a.meta", meta).file("b.meta", meta))
        .file("a.str", "module a strategies f=!|[ 1+2 ]|")
        .file("b.str", "module b strategies f=!<% 1+2 %>");
    let ran = folder.stratego(&["fmt"]);
    assert_eq!(ran.stderr.matches("[W0190]").count(), 1, "{}", ran.stderr);
    ran.fails(1, "cannot format `b.str` without its grammar");
    assert_eq!(folder.read("a.str"), b"module a\nstrategies\n  f = !|[ 1+2 ]|\n");
    folder.stratego(&["fmt", "-I", "syntax"]).succeeds();
    assert_eq!(folder.read("b.str"), b"module b\nstrategies\n  f = !<% 1+2 %>\n");
    folder.write("a.str", "module a strategies f=!|[ 1+ ]|");
    folder.stratego(&["fmt", "-I", "syntax"]).fails(1, "a.str:1:");
}

#[test]
fn the_standard_library_is_formatted() {
    let ran = Folder::new().stratego(&["fmt", "--check", project().join("stdlib").to_str().unwrap()]);
    assert_eq!(ran.status, Some(0), "run `stratego fmt stdlib`\n{}{}", ran.stdout, ran.stderr);
}
