//! What a failed run says.

use crate::Folder;

const MODULE: &str = "module e
imports libstratego-lib
signature constructors
  Int : Int -> Exp  Var : String -> Exp  Neg : Exp -> Exp  Plus : Exp * Exp -> Exp  Let : String * Exp * Exp -> Exp
rules
  eval(|env) : Int(i) -> i
  eval(|env) : Plus(a, b) -> <add> (<eval(|env)> a, <eval(|env)> b)
  eval(|env) : Let(x, e, b) -> r
    with r := <eval(|[(x, <eval(|env)> e) | env])> b
  eval(|env) : Var(x) -> <lookup> (x, env)
strategies
  run = eval(|[]); int-to-string
  forked = rules(R : 1 -> 2); {| R : id /R\\ check |}
  check = ?Plus(Int(_), Int(1))
  closed = topdown(not(?Var(_)))
  runaway = !Neg(<runaway>)
";

/// The report, which must not depend on the optimisation level, without the frames of the standard library.
#[track_caller]
fn report(strategy: &str, subject: &str) -> String {
    let folder = Folder::new().file("e.str", MODULE);
    let [plain, optimised] = ["-O0", "-O2"].map(|level| {
        let ran = folder.stratego_with_input(&["apply", level, "--max-depth", "100", "e.str", "-s", strategy], subject);
        assert_eq!((ran.status, ran.stdout.as_str()), (Some(1), ""));
        let lines = ran.stderr.lines().filter(|line| !line.contains("(standard library"));
        lines.map(|line| format!("\n{}", line.replace('\t', "  "))).collect::<String>()
    });
    assert_eq!(plain, optimised);
    optimised
}

#[test]
fn no_rule_matches() {
    let wanted = "
<stdin>: rewriting failed, trace:
 --> e.str:6:3
  |
6 |   eval(|env) : Int(i) -> i
  |   ^ the term matches neither this nor any other alternative in `eval`
  = term: Neg(Int(2))
  in eval (e.str:6:3)
  in eval (e.str:7:54)
  in run (e.str:12:9)";
    assert_eq!(report("run", "Plus(Int(1), Neg(Int(2)))"), wanted);
}

#[test]
fn a_library_call_fails_on_a_pair_that_was_never_built() {
    let report = report("run", r#"Plus(Int(1), Int("a"))"#);
    assert!(report.contains("^ `add` failed\n  = term: (1,\"a\")\n  in eval (e.str:7:31)\n  in run"), "{report}");
}

#[test]
fn a_with_names_its_rule_and_the_cause_inside_it() {
    let report = report("run", r#"Let("x", Int(1), Var("y"))"#);
    assert!(report.contains("^ `lookup` failed\n   = term: (\"y\",[(\"x\",1)])"), "{report}");
    assert!(
        report.contains("with clause failed unexpectedly in rule 'eval'\n           Let(\"x\",Int(1),Var(\"y\"))"),
        "{report}"
    );
}

#[test]
fn closing_scopes_and_forks_does_not_hide_the_cause() {
    let report = report("forked", "Plus(Int(1), Int(2))");
    assert!(report.contains("= term: Plus(Int(1),Int(2))\n  in check (e.str:14:12)\n  in forked"), "{report}");
}

#[test]
fn a_traversal_shows_the_subterm() {
    let report = report("closed", r#"Plus(Int(1), Var("x"))"#);
    assert!(report.contains("^ this failed\n   = term: Var(\"x\")"), "{report}");
}

#[test]
fn runaway_recursion_has_a_short_trace() {
    let report = report("runaway", "1");
    assert!(report.contains("the limit of 100 nested calls") && report.lines().count() < 12, "{report}");
}
