//! SDF3 grammars in compiled programs, and `stratego check` on grammars of both kinds.

use expect_test::expect_file;

use crate::folder::Folder;
use crate::parse::{grammars, refusal};

const CARELESS: &str = r#"module G
exports
  context-free start-symbols Stm
  lexical syntax
    [a-z]+ -> Id
  context-free syntax
    Id               -> Exp  {cons("Var")}
    Exp "+" Exp      -> Exp  {cons("Add"), lfet}
    "return" Exp ";" -> Stm  {con("Return")}
    "print" Expr ";" -> Stm  {cons("Print")}
    "int"            -> Type {cons("Int")}
  context-free priorities
    Exp "*" Exp -> Exp > Exp "+" Exp -> Exp
"#;

#[test]
fn a_compiled_program_parses_and_prints_without_the_grammar_files() {
    let module = r#"module m imports libstratego-lib libstratego-sglr libstratego-gpp strategies
        main = g := <import-term(Recipe.tbl); open-parse-table>
          ; <parse-string(|g, "Step"); unparse(|g); echo> "repeat 2 mix(a);done"; <exit> 0"#;
    let folder = Folder::new().file("m.str", module);
    folder.stratego(&["compile", "-I", grammars().join("sdf3").to_str().unwrap(), "m.str"]).succeeds();
    assert_eq!(folder.stratego(&["run", "m.strbc"]).succeeds(), "repeat 2\n    mix(a);\ndone\n");
}

#[test]
fn check_shows_every_warning_about_a_grammar() {
    let folder = Folder::new().file("G.sdf", CARELESS);
    let ran = folder.stratego(&["check", "G.sdf"]);
    assert_eq!(ran.status, Some(0));
    expect_file!["messages/grammar_warnings.txt"].assert_eq(&ran.stderr);
    assert!(!folder.stratego(&["check", "--allow", "W0506", "G.sdf"]).stderr.contains("W0506"));
    assert_eq!(folder.stratego(&["check", "--deny-warnings", "G.sdf"]).status, Some(1));
}

#[test]
fn other_commands_leave_out_the_opt_in_warnings() {
    let ran = Folder::new().file("G.sdf", CARELESS).stratego_with_input(&["parse", "-g", "G.sdf"], "returna;");
    assert_eq!(ran.stdout, "Var(\"a\")\n");
    assert!(ran.stderr.contains("W0505") && !ran.stderr.contains("W0506"), "{}", ran.stderr);
}

#[test]
fn check_passes_a_sound_grammar_and_refuses_a_malformed_one() {
    let ran = Folder::new().stratego(&["check", grammars().join("sdf3/Tiger.sdf3").to_str().unwrap()]);
    assert_eq!((ran.status, &*ran.stderr), (Some(0), ""));
    let broken = Folder::new().file("G.sdf3", "module G context-free syntax A.A = <a <B>");
    assert!(refusal(broken.stratego(&["check", "G.sdf3"])).contains("this template has no closing `>`"));
}
