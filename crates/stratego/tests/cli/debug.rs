//! `stratego debug`. The usual session is in docs/debugging.md.

use crate::folder::{Folder, Ran};

pub const PROGRAM: &str = r#"module p imports libstratego-lib
signature constructors
  Int : Int -> Exp   Var : String -> Exp   Add : Exp * Exp -> Exp   Same : Exp * Exp -> Exp
rules
  Fold : Add(Int(i), Int(j)) -> Int(k)
    where <gt> (j, 0)
        ; k := <add> (i, j)
  Fold : Same(x, x) -> x
strategies
  simplify = bottomup(try(Fold))
  main = <echo> "start"; <simplify> Add(Add(Int(1), Int(2)), Add(Int(3), Int(0)))
  scoped = {| Env : v := 7; rules(Env : "a" -> v); <map(add-to(|v))> [1, 2]; !(<id>, <new>, <Env> "a") |}
  add-to(|n) = ?m; <map(\ x -> <add> (x, n) \)> [m]
  insists = with(<Fold> Var("x"))
  reads = <read-text-from-stream> <stdin-stream>
  long = <upto> 300; map(!Add(Int(<id>), Int(1)); Fold); last
  down = ?0 < ?1 + dec; down
"#;

fn folder() -> Folder {
    Folder::new().file("p.str", PROGRAM)
}

/// The commands are separated by ` | `.
fn debug(folder: &Folder, arguments: &[&str], commands: &str) -> Ran {
    folder.stratego_with_input(&[&["debug"], arguments].concat(), commands.replace(" | ", "\n"))
}

fn run(main: &str, commands: &str) -> Ran {
    debug(&folder(), &["-m", main, "p.str"], commands)
}

/// Where the program has stopped, after the entry.
fn stops(output: &str) -> Vec<&str> {
    output.lines().filter_map(|line| line.strip_prefix("in ")).skip(1).collect()
}

#[track_caller]
fn assert_has(output: &str, wanted: &str) {
    assert!(output.contains(wanted), "no {wanted:?} in:\n{output}");
}

#[test]
fn a_line_of_a_rule_is_reached_once_its_left_side_has_matched() {
    let output = run("main", "break 5 | continue | variables | continue | variables | continue").succeeds();
    assert_eq!(stops(&output), ["Fold (p.str:5:10)"; 2]);
    assert_has(&output, "start\nbreakpoint 1\n");
    assert_has(&output, "i = 1\nj = 2\nk is unbound\n");
    assert!(output.ends_with("i = 3\nj = 0\nk is unbound\nAdd(Int(3),Add(Int(3),Int(0)))\n"), "{output}");
}

#[test]
fn a_condition_sees_the_subject_and_waits_for_variables() {
    for breakpoint in ["Fold if ?Add(_, Int(0))", "Fold if <eq> (i, 3)", "p.str:6 if <eq> (j, 0)"] {
        let output = run("main", &format!("break {breakpoint} | continue | continue")).succeeds();
        assert_eq!(stops(&output).len(), 1, "{output}");
        assert_has(&output, "subject: Add(Int(3),Int(0))\n");
    }
    let output = run("main", "break Fold if <eq> (typo, 3) | continue").succeeds();
    assert_has(&output, "the condition of breakpoint 1 cannot be evaluated\nerror[E0401]: the variable `typo`");
}

#[test]
fn steps_go_in_over_and_out() {
    let to_call = "next | next | next | next";
    let output = run("main", &format!("{to_call} | next")).succeeds();
    assert_has(&output, "`main` rewrote [\"p.str\"] to Add(Int(3),Add(Int(3),Int(0)))\n");
    assert!(stops(&output).iter().all(|stop| stop.starts_with("main")), "{output}");
    let output = run("main", &format!("{to_call} | step | step | step | backtrace")).succeeds();
    assert_eq!(stops(&output)[4], "simplify (p.str:10:14)");
    assert_has(&output, "  1 in simplify (p.str:10:23) on 1\n");
    let output = run("main", "break 6 | continue | finish").succeeds();
    assert_has(&output, "`Fold` rewrote Add(Int(1),Int(2)) to Int(3)\n");
}

#[test]
fn a_failure_names_the_part_of_the_pattern_or_the_condition() {
    let output = run("main", "catch | continue | continue").succeeds();
    assert_has(&output, "p.str:6: the condition `<gt> (j, 0)` failed, with j = 0\n    p.str:6: `gt` failed on (0,0)\n");
    assert_has(&output, "expected `Int(j)` but found Add(Int(3),Int(0)), in child 2 of `Add`\n");
    let cases = [
        ("<Fold> Same(Int(1), Int(1){2})", "`x` is already Int(1), but found Int(1){2}, which has other annotations"),
        ("![1, 2]; ?[_]", "expected `[_]` but found [1,2], which is too long"),
        ("![(1, 2)]; ?[(_, 3)]", "expected `3` but found 2, in child 2 of the tuple, in element 1 of the list"),
        ("!Int(1); not(?Int(_))", "`not(?Int(_))` failed, as its argument succeeded on Int(1)"),
        ("!Int(1); Var(id)", "expected `Var(_)` but found Int(1)"),
        ("!Int(1); ?\"Var\"#(_)", "expected the constructor \"Var\" but found Int(1)"),
        ("<Env> 1", "no dynamic rule `Env` is in force for 1"),
        ("!Int(1)", "it succeeds, with Int(1)"),
    ];
    let output = run("main", &cases.map(|(strategy, _)| format!("why {strategy}\n")).concat()).succeeds();
    cases.iter().for_each(|(_, explanation)| assert_has(&output, explanation));
}

#[test]
fn it_stops_before_a_failure_ends_the_program() {
    let ran = run("insists", "continue | continue");
    assert_has(&ran.stdout, "a `with` is about to fail\n");
    assert_has(&ran.stdout, "expected `Same(x, x)` but found Var(\"x\")");
    ran.fails(1, "with clause failed");
    let ran = debug(&folder().file("n", "5000"), &["apply", "p.str", "-s", "down", "n"], "continue");
    assert!(ran.stdout.lines().count() < 50 && ran.stdout.contains("expected `1` but found 0"), "{}", ran.stdout);
    ran.fails(1, "rewriting failed");
}

#[test]
fn closures_and_callers_have_their_variables() {
    let commands = "break 13 if <eq> (x, 2) | continue | variables | frame 2 | variables | rules | delete | continue";
    let output = run("scoped", commands).succeeds();
    assert_has(&output, "n = 7\n");
    assert_has(&output, "m = 2\n");
    assert_has(&output, "x = 2\n");
    assert_has(&output, "v = 7\nEnv for \"a\"\n  Env : \"a\" -> v  (p.str:12)\n    v = 7\n");
}

#[test]
fn evaluating_changes_nothing_for_the_program() {
    let plain = folder().stratego(&["run", "-m", "scoped", "p.str"]).succeeds();
    let commands = "break add-to | continue | eval <Env> \"a\" | eval rules(Env : \"a\" -> 0); !(<new>, \"a_0\", n) \
                    | eval <exit> 3 | eval <Fold> Add(Int(n), Int(<id>))";
    let ran = run("scoped", commands);
    assert_eq!(ran.stderr, "exited with status 3\n");
    let output = ran.succeeds();
    assert_has(&output, "\n7\n");
    assert!(output.ends_with(&format!("Int(8)\n{plain}")), "{output}");
}

#[test]
fn a_variable_that_failure_leaves_bound_is_shown() {
    let program = "module k imports libstratego-lib strategies\nmain = !(1, 2); try(?(v, 3))\n; try(v := 0)";
    let folder = Folder::new().file("k.str", program);
    for (flag, state) in [("-O2", "v is unbound\n"), ("--keep-bindings", "v = 1\n")] {
        let output = debug(&folder, &[flag, "k.str"], "next | next | next | variables").succeeds();
        assert_eq!(stops(&output), ["main (k.str:2:9)", "main (k.str:2:17)", "main (k.str:3:3)"]);
        assert_has(&output, state);
    }
}

#[test]
fn terms_survive_collections() {
    let arguments = ["--collect-always", "-m", "long", "p.str"];
    let output = debug(&folder(), &arguments, "break 7 if <eq> (i, 100) | continue | variables | backtrace").succeeds();
    assert_has(&output, "i = 100\nj = 1\n");
    assert_has(&output, " on [0,1,2,3,");
    assert!(output.ends_with("Int(301)\n"), "{output}");
}

#[test]
fn it_applies_a_strategy_to_terms_and_to_source_text() {
    let grammar = r#"module G exports context-free start-symbols Exp
        lexical syntax [a-z]+ -> Id
        context-free syntax Id -> Exp {cons("Var")}  Exp "=" Exp -> Exp {cons("Same"), non-assoc}"#;
    let folder = folder().file("G.sdf", grammar).file("text", "a=b").file("terms", "Add(Int(1),Int(1))");
    let output = debug(&folder, &["apply", "p.str", "-s", "simplify", "terms"], "break 7 | continue | print j");
    assert!(output.succeeds().ends_with("\n1\nInt(2)\n"));
    let output = debug(&folder, &["apply", "p.str", "-s", "simplify", "-g", "G.sdf", "text"], "catch | continue");
    assert_has(&output.succeeds(), "`x` is already Var(\"a\"), but found Var(\"b\"), in child 2 of `Same`\n");
}

#[test]
fn the_program_does_not_read_the_commands() {
    let folder = folder().file("data", "hello");
    assert!(debug(&folder, &["-m", "reads", "p.str"], "continue | left over").succeeds().ends_with("\n\"\"\n"));
    let output = debug(&folder, &["--stdin", "data", "-m", "reads", "p.str"], "continue").succeeds();
    assert!(output.ends_with("\n\"hello\"\n"), "{output}");
}

#[test]
fn mistakes_are_reported_and_the_session_goes_on() {
    let mistakes = [
        ("braek 1", "did you mean `break`?"),
        ("break Flod", "did you mean `Fold`?"),
        ("break 2", "line 2 of p.str is in no definition"),
        ("break q.str:1", "no code from a source module q.str"),
        ("break Fold if", "a strategy must follow `if`"),
        ("delete 9", "there is no breakpoint 9"),
        ("up", "the calls go from 0 to 0"),
        ("next 2", "`next` takes no argument"),
        ("eval (", "is never closed"),
        ("eval nowhere", "<expression>:1:1"),
    ];
    let ran = run("main", &mistakes.map(|(command, _)| command).join("\n"));
    mistakes.iter().for_each(|(_, message)| assert_has(&ran.stderr, message));
    assert!(ran.succeeds().ends_with("start\nAdd(Int(3),Add(Int(3),Int(0)))\n"));

    let folder = folder().file("out", "old").file("terms", "1");
    debug(&folder, &["apply", "p.str", "-s", "simplify", "terms", "-o", "out"], "quit").succeeds();
    assert_eq!(folder.read("out"), b"old");
    folder.stratego(&["compile", "p.str"]).succeeds();
    debug(&folder, &["p.strbc"], "").fails(2, "the debugger needs the source");
}
