//! `report-error` and its kin: statuses, message formats and limits.

use serde_json::{Value, json};

use crate::Folder;
use crate::folder::{Ran, project};

const LINT: &str = r#"module lint imports libstratego-lib libstratego-sglr
signature constructors Var : String -> Exp
strategies
  lint = topdown(try(?Var("bad"); report-error(|"bad \"name\"") <+ ?Var("odd"); report-warning(|"odd")))
  parsed = parse-string(|<import-term(Sums.tbl); open-parse-table>, None(), "text")
  main = last; parsed; lint
  leave = report-error(|"first"); <exit> 0
  remark = report-note(|"so")
  flood = repeat(report-note(|"again"))
"#;

fn folder() -> Folder {
    let grammar = std::fs::read(project().join("spec-tests/origins/Sums.sdf")).unwrap();
    Folder::new().file("Sums.sdf", grammar).file("lint.str", LINT)
}

fn lint(folder: &Folder, more: &[&str]) -> Ran {
    folder.stratego(&[&["apply", "lint.str", "-s", "lint", "-g", "Sums.sdf"], more].concat())
}

/// Standard error must hold nothing else.
fn sarif_run(ran: &Ran) -> Value {
    let log: Value = serde_json::from_str(&ran.stderr).unwrap();
    assert_eq!(log["version"], "2.1.0");
    log["runs"][0].clone()
}

#[test]
fn only_errors_and_denied_warnings_fail_a_command() {
    let folder = folder().file("bad.sum", "a + bad").file("odd.sum", "odd");
    lint(&folder, &["bad.sum", "--sandbox"]).fails(1, "error[E0950]: bad \"name\"\n   ╭─[ bad.sum:1:5 ]");
    lint(&folder, &["odd.sum"]).fails(0, "warning[W0950]: odd");
    lint(&folder, &["odd.sum", "--deny-warnings"]).fails(1, "warning[W0950]: odd");
    assert_eq!(lint(&folder, &["odd.sum", "--deny-warnings", "-A", "W0950"]).succeeds(), "odd\n");
    folder.stratego(&["run", "--deny-warnings", "--main", "remark", "lint.str"]).fails(0, "note[N0950]: so");
    folder.stratego(&["run", "--main", "leave", "lint.str"]).fails(1, "first");
    lint(&folder, &["bad.sum", "-o", "out.sum"]).fails(1, "bad");
    assert!(!folder.path("out.sum").exists());
}

#[test]
fn a_stored_program_reports_on_what_it_parses() {
    let folder = folder();
    folder.stratego(&["compile", "lint.str"]).succeeds();
    let ran = folder.strvm(&["--message-format", "json", "lint.strbc", "f(\nbad)"]);
    let finding: Value = serde_json::from_str(&ran.stderr).unwrap();
    assert_eq!((ran.status, &finding["severity"]), (Some(1), &json!("error")));
    assert_eq!(finding["labels"][0]["start"], json!({ "line": 2, "column": 1, "offset": 3 }));
}

#[test]
fn sarif_is_one_log_for_all_files() {
    let folder = folder().file("b ü.sum", "'𝄞' + bad + odd").file("a.sum", "+").file("c.sum", "c");
    let ran = lint(&folder, &["--message-format=sarif", "-j2", "./b ü.sum", "c.sum", "a.sum", "absent.sum"]);
    let run = sarif_run(&ran);
    let place = |index: usize| &run["results"][index]["locations"][0]["physicalLocation"];
    assert_eq!(place(0)["artifactLocation"]["uri"], "b%20%C3%BC.sum");
    assert_eq!(place(0)["region"], json!({ "startLine": 1, "startColumn": 7, "endLine": 1, "endColumn": 10 }));
    assert_eq!(place(2)["artifactLocation"]["uri"], "a.sum");
    let levels: Vec<_> = run["results"].as_array().unwrap().iter().map(|result| &result["level"]).collect();
    assert_eq!(levels, ["error", "warning", "error"]);
    assert_eq!((ran.status, &run["invocations"][0]["executionSuccessful"]), (Some(1), &json!(false)));

    let clean = sarif_run(&lint(&folder, &["--message-format=sarif", "c.sum"]));
    assert_eq!((&clean["results"], &clean["invocations"][0]["executionSuccessful"]), (&json!([]), &json!(true)));
}

#[test]
fn sarif_has_the_compilers_warnings_once_in_every_run() {
    let folder = Folder::new().file("p.str", "module other strategies main = id");
    for _ in 0..2 {
        let run = sarif_run(&folder.stratego(&["run", "--message-format=sarif", "p.str"]));
        let results = run["results"].as_array().unwrap();
        assert_eq!(results.iter().map(|result| &result["ruleId"]).collect::<Vec<_>>(), ["W0201"]);
        assert_eq!(run["tool"]["driver"]["rules"][0]["id"], "W0201");
    }
}

#[test]
fn a_sarif_log_counts_against_the_memory_limit() {
    let ran = folder().stratego(&["run", "--message-format=sarif", "--max-memory=2M", "--main", "flood", "lint.str"]);
    let failure = &sarif_run(&ran)["invocations"][0]["toolExecutionNotifications"][0];
    assert!(failure["message"]["text"].as_str().unwrap().contains("out of memory"), "{failure}");
}
