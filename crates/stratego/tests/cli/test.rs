//! `stratego test`, and the project's own spec tests, which it runs.

use crate::Folder;
use crate::folder::project;
use crate::run::program;

/// The time limit is only there to end a loop: a busy machine must not reach it.
fn spec_tests_pass(flags: &[&str]) {
    let folder = project().join("spec-tests");
    Folder::new().stratego(&[&["test", folder.to_str().unwrap(), "--timeout", "900"], flags].concat()).succeeds();
}

#[test]
fn spec_tests_pass_unoptimised() {
    spec_tests_pass(&["-O0"]);
}

#[test]
fn spec_tests_pass_optimised() {
    spec_tests_pass(&["-O2"]);
}

#[test]
fn spec_tests_pass_with_collection_at_every_safe_point() {
    spec_tests_pass(&["-O2", "--collect-always"]);
}

const MODULE: &str =
    "module swap signature constructors P : T * T -> T rules Swap : P(a, b) -> P(b, a) strategies main = fail";

/// What `stratego test` prints for one failing case.
fn failure(case: &str) -> String {
    let folder =
        Folder::new().file("swap.str", MODULE).file("t.toml", format!("module = 'swap'\n[[case]]\nid = 'c'\n{case}"));
    let ran = folder.stratego(&["test", "--timeout", "0.5"]);
    assert_eq!(ran.status, Some(1), "{ran:?}");
    let explanation =
        ran.stdout.strip_prefix("FAILED  c (t.toml:2)\n").and_then(|s| s.strip_suffix("\n0 passed, 1 failed\n"));
    explanation.unwrap_or_else(|| panic!("{ran:?}")).into()
}

#[test]
fn cases_take_modules_terms_and_files() {
    let cases = r#"
        module = "../src/swap.str"
        [[case]]
        id = "inline"
        strategy = "Swap"
        input = "P(1, Undeclared)"
        expect = "P(Undeclared, 1)"
        [[case]]
        id = "files"
        strategy = "Swap"
        input-file = "in.aterm"
        expect-file = "out.json"
        [[case]]
        id = "failure"
        run = "<Swap> 1"
        outcome = "fail"
        [[case]]
        id = "rejection"
        run = "Swop"
        outcome = "reject"
        message = "Swap"
        [[case]]
        id = "process/scratch"
        run = "where(<fopen; fclose> (\"made\", \"w\")); Swap"
        input = "P(1, 2)"
        expect = "P(2, 1)"
        [[case]]
        id = "process/directory"
        run = '<ReadFromFile> "in.aterm"'
        directory = "."
        expect-file = "in.aterm"
    "#;
    let folder = Folder::new().file("src/swap.str", MODULE).file("tests/t.toml", cases).file("Cargo.toml", "[package]");
    folder.write("tests/in.aterm", "P(1,\r\n  2)\r\n");
    folder.write("tests/out.json", r#"{"constructor": "P", "arguments": [2, 1]}"#);
    assert_eq!(folder.stratego(&["test"]).succeeds(), "6 passed, 0 failed\n");
    assert!(!folder.path("made").exists() && !folder.path("tests/made").exists());
    let some = folder.stratego(&["test", "tests/t.toml", "--only", "^fi", "-v"]).succeeds();
    assert_eq!(some, "ok      files (tests/t.toml:8)\n1 passed, 0 failed\n");
    folder.stratego(&["test", "--only", "nothing"]).fails(1, "none of the 6 tests");
}

#[test]
fn shows_where_terms_first_differ() {
    let expected = "  run:      Swap\n  expected: P([1,F(2)],0)\n  found:    P([1,F(3)],0)\n  \
                    first difference at P argument 1 > element 2 > F argument 1\n    expected: 2\n    found:    3\n";
    assert_eq!(failure("run = 'Swap'\ninput = 'P(0,[1,F(3)])'\nexpect = 'P([1,F(2)],0)'"), expected);
    let shorter = failure("run = '!(0, [1]{1})'\nexpect = '(0,[1]{1,2})'");
    assert!(
        shorter.ends_with("argument 2 > annotations > element 2\n    expected: 2\n    found:    the end of the list\n")
    );
}

#[test]
fn each_wrong_outcome_is_a_failure() {
    for (case, explanation) in [
        ("run = 'Swap'\nexpect = '1'", "rewriting failed"),
        ("run = 'where(<print> (stdout(), [1])); !2'\nexpect = '12'", "found:    2\n"),
        ("run = 'where(getcwd; <print> (stdout(), [1])); !2'\nexpect = '12'", "found:    2\n"),
        ("run = '!0.30000000000000004'\nexpect = '0.3'", "a real differs"),
        ("run = '!1'\noutcome = 'fail'", "expected: failure\n  found:    1\n"),
        ("run = 'with(fail)'\noutcome = 'fail'", "found:    exit status 1"),
        ("run = 'fail'\noutcome = 'abort'", "found:    failure"),
        ("run = 'Swop'\noutcome = 'abort'", "found:    a compile error"),
        ("run = '!1'\noutcome = 'reject'", "expected: a compile error"),
        ("run = 'Swop'\noutcome = 'reject'\nmessage = 'other'", "a message with \"other\""),
        ("run = 'repeat(id)'\noutcome = 'abort'", "time limit"),
        ("run = 'try(<getenv> \"X\"); repeat(id)'\noutcome = 'abort'", "time limit"),
    ] {
        let printed = failure(case);
        assert!(printed.contains(explanation), "{case}\n{printed}");
    }
}

#[test]
fn a_mistake_in_a_case_file_is_placed() {
    let folder = Folder::new().file("a.toml", "[[case]]\nid = 'a'\nrun = 'id'\nexpected = '1'");
    folder.stratego(&["test"]).fails(1, "a.toml:4:1: unknown field `expected`");
    folder.write("a.toml", "\n[[case]]\nid = 'a'\nrun = 'id'");
    folder.stratego(&["test"]).fails(1, "a.toml:2:1: a case needs exactly one of");
}

#[test]
fn runs_sunit_suites() {
    let suite = |result| program(&format!("main = test-suite(!\"s\", apply-test(!\"inc\", inc, !1, !{result}))"));
    let folder =
        Folder::new().file("good/p.str", suite(2)).file("bad/p.str", suite(3)).file("p.str", program("main = fail"));
    let ran = folder.stratego(&["test"]);
    assert!(ran.stdout.starts_with("FAILED  bad/p.str\n") && ran.stdout.contains("result not equal"), "{ran:?}");
    assert!(ran.stdout.ends_with("1 passed, 1 failed\n") && ran.status == Some(1), "{ran:?}");
}

#[test]
fn the_result_counts_and_not_what_was_printed() {
    let cases = r#"
        defines = { A = "F(1)", B = "2" }
        case = [
          { id = "no newline", run = "where(<print> (stdout(), [1])); !2", expect = "2" },
          { id = "exact real", run = "where(getcwd); !0.30000000000000004", expect = "0.30000000000000004" },
          { id = "real as printed", run = "![0.30000000000000004]", expect = "[ 3.000000000000000e-01 ]" },
          { id = "exit", run = "<echo> 1; <exit> 0", expect = "1" },
          { id = "defines", run = '![<prim("A")>, <prim("B")>]', defines.B = "3", expect = "[F(1),3]" },
        ]"#;
    assert_eq!(Folder::new().file("t.toml", cases).stratego(&["test", "t.toml"]).succeeds(), "5 passed, 0 failed\n");
}

#[test]
fn a_search_finds_every_spelling_of_a_case_file() {
    let case = "\nid = 'c'\nrun = 'id'\nexpect = '()'";
    let folder = Folder::new().file("a.toml", format!("[[ case ]]{case}")).file("B.TOML", format!("[['case']]{case}"));
    folder.write("c.toml", "case = [{ id = 'c', run = 'id', expect = '()' }]");
    folder.write("settings.toml", "case = 'lower'\n[cases]\nupper = true");
    assert_eq!(folder.stratego(&["test"]).succeeds(), "3 passed, 0 failed\n");
    for slip in ["[[cases]]", "[case]", "[[case]"] {
        folder.write("d.toml", format!("{slip}{case}"));
        folder.stratego(&["test"]).fails(1, "d.toml:1:");
    }
}

#[test]
fn cases_take_and_give_source_text() {
    let grammar = r#"module G exports context-free start-symbols E
        lexical syntax [\ \r\n] -> LAYOUT  context-free restrictions LAYOUT? -/- [\ \r\n]
        context-free syntax "a" -> E {cons("A")}  "b" -> E {cons("B")}  "-" E -> E {cons("Neg")}"#;
    let cases = r#"
        grammar = "syntax/G.sdf"
        defs = "strategies f = oncetd(?A(); !B())"
        case = [
          { id = "files", run = "f", input-text-file = "in", expect-text-file = "out" },
          { id = "process", run = "where(getcwd); f", input-text = "-  a", expect-text = "-  b" },
          { id = "to a term", run = "f", input-text = "- a", expect = "Neg(B)" },
          { id = "from a term", run = "f", input = "A", expect-text = "b" },
          { id = "failure", run = "f", input-text = "b", outcome = "fail" },
          { id = "layout", run = "f", input-text = "-\n a", expect-text = "-\nb" },
          { id = "syntax", run = "f", input-text = "c", expect-text = "c" },
        ]"#;
    let folder = Folder::new().file("t/syntax/G.sdf", grammar).file("t/t.toml", cases);
    let printed = folder.file("t/in", "-\r\n a\r\n").file("t/out", "-\r\n b\r\n").stratego(&["test"]).stdout;
    for part in ["in line 2\n    expected: \"b\"\n    found:    \" b\"\n", "input-text:1:1", "5 passed, 2 failed"] {
        assert!(printed.contains(part), "no {part:?} in\n{printed}");
    }
}
