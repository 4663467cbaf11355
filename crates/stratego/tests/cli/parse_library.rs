//! `libstratego-sglr`

use crate::folder::{Folder, Ran};
use crate::parse::grammars;

const SUMS: &str = r##"module Sums exports context-free start-symbols E Id
    lexical syntax [a-z]+ -> Id  "no" -> Id {reject}  [\ \n] -> LAYOUT  Comment -> LAYOUT  "#" ~[\n]* [\n] -> Comment
    lexical restrictions Id -/- [a-z]  context-free restrictions LAYOUT? -/- [\ \n\#]
    context-free syntax "$" Id -> E {cons("V")}  E "+" E -> E {cons("Add"), left}  E "?" E -> E {cons("Ask")}"##;

/// Compiles a program in which `table` is open, and runs it where there is no grammar.
fn run(main: &str) -> Ran {
    let module = format!(
        "module m imports libstratego-lib libstratego-sglr strategies
         main = import-term(Sums.tbl); open-parse-table; body(|<id>)
         body(|table) = {main}"
    );
    let build = Folder::new().file("m.str", module).file("Sums.sdf", SUMS);
    build.stratego(&["compile", "m.str", "-o", "m.strbc"]).succeeds();
    let shipped = Folder::new().file("m.strbc", build.read("m.strbc"));
    shipped.file("good.txt", "\u{feff}$a +\r\n$b").file("bad.txt", "$a +\n + $b").strvm(&["m.strbc"])
}

#[test]
fn a_shipped_module_parses_strings_streams_and_files() {
    let main = r#"![<parse-string(|table, "Id")> "a", <parse-file(|table)> "good.txt",
        <fopen; parse-stream(|table, "E")> ("good.txt", "r"), <parse-xtc-file-pt(|table); implode-asfix> FILE("good.txt")]"#;
    let sum = r#"Add(V("a"),V("b"))"#;
    assert_eq!(run(main).succeeds(), format!("[\"a\",{sum},{sum},{sum}]\n"));
}

#[test]
fn errors_are_silent_unless_a_handler_reports_them() {
    let ran =
        run(r#"not(<parse-file(|table)> "absent"); not(<parse-string(|table, "E")> "$a +\n *"); get-parse-error"#);
    assert_eq!(ran.stderr, "");
    let place = r#"area-in-file("string",area(2,1,2,1,6,0))"#;
    assert_eq!(ran.succeeds(), format!("error(\"Parse error\",[localized(\"character '*' unexpected\",{place})])\n"));

    let report = |file| format!("not(<parse-xtc-file-report-errors(|table, None())> FILE({file:?}))");
    let ran = run(&format!("{}; {}", report("bad.txt"), report("absent")));
    let expected =
        "bad.txt: Parse error: character '+' unexpected at line 2, column 2\n  expected E\nabsent: No such file";
    assert!(ran.stderr.starts_with(expected), "{}", ran.stderr);
}

#[test]
fn filters_can_be_switched() {
    let main = r#"
        let parses(|text) = <parse-string(|table)> text < (oncetd(?amb(_)) < !"amb" + !"one") + !"none"
        in ![<parses(|"$a?$b?$c")>, <parses(|"no")>, <set-filter-reject(fail); parses(|"no")>,
             <set-filter-priority(fail); parses(|"$a+$b+$c")>, <set-default-filters; parses(|"$a+$b+$c")>,
             <not(get-ambiguity-is-error); set-ambiguity-is-error(id); get-ambiguity-is-error; parses(|"$a?$b?$c")>]
        end"#;
    assert_eq!(run(main).succeeds(), "[\"amb\",\"none\",\"one\",\"amb\",\"one\",\"none\"]\n");
}

#[test]
fn positions_and_comments_reach_the_term() {
    let main = r##"<parse-string-pt(|table)> "# c\n$a"
        ; ![<asfix-anno-location; implode-asfix>, <asfix-anno-comments; implode-asfix>,
            <asfix-anno-position-info(|"p"); implode-asfix; get-annotations>]"##;
    let expected = r##"[V("a"{Location(2,2,2,3)}){Location(2,1,2,3)},V("a"){(Comment,"# c\n")},[area-in-file("p",area(2,0,2,2,4,2))]]"##;
    assert_eq!(run(main).succeeds().trim_end(), expected);
}

#[test]
fn tables_are_checked() {
    run(r#"<open-parse-table> "Sums.tbl""#).fails(1, "is not a parse table");
    run(r#"<close-parse-table> table; not(is-parse-table-open(|table)); <parse-string(|table)> "a""#)
        .fails(1, "has been closed");
}

#[test]
fn a_table_may_be_named_by_its_file() {
    let table = grammars().join("Tiger.tbl");
    let main = format!("main = <parse-xtc-file-report-errors(|{table:?}, \"Exp\")> stdin()");
    let folder =
        Folder::new().file("m.str", format!("module m imports libstratego-lib libstratego-sglr strategies {main}"));
    assert_eq!(folder.stratego_with_input(&["run", "m.str"], "-a").succeeds(), "Neg(Var(\"a\"))\n");
}

#[test]
fn a_table_whose_grammar_is_missing_or_wrong_is_a_compile_error() {
    let folder = Folder::new().file("m.str", "module m strategies main = import-term(G.tbl)");
    folder.stratego(&["check", "m.str"]).fails(1, "cannot find the grammar `G`");
    folder.file("G.sdf", "module G\nexports oops").stratego(&["check", "m.str"]).fails(1, "G.sdf:2:9");
}
