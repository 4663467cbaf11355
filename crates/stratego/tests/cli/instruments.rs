//! `--trace` and `--profile`. The usual cases are in docs/debugging.md.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::folder::{Folder, Ran, STRATEGO};

const PROGRAM: &str = r#"module p imports libstratego-lib
strategies
  main = ?[_ | arguments]; <twice(step(|2))> 1; !(<id>, arguments)
  twice(s) = s; s
  step(|n) = never <+ <add> (<id>, n)
  never = ?"never"
  down = ?0 <+ dec; up; inc
  up = down
  leaves = step(|1); <exit> 3
  spins = <echo> "started"; <fflush> <stdout-stream>; <repeat(step(|0))> 0
"#;

fn folder() -> Folder {
    Folder::new().file("p.str", PROGRAM)
}

/// The calls and failures in the row of a strategy.
fn counts(ran: &Ran, name: &str) -> String {
    let row = ran.stderr.lines().find(|line| line.ends_with(&format!("  {name}")));
    row.unwrap_or_else(|| panic!("no {name} in\n{}", ran.stderr))
        .split_whitespace()
        .take(2)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn the_names_never_swallow_the_program_or_its_arguments() {
    let folder = folder().file("script", PROGRAM);
    let steps = "step(|2) <- 1\nstep -> 3\nstep(|2) <- 3\nstep -> 5\n";
    for flags in [&["--trace", "step"][..], &["--trace=step"]] {
        assert_eq!(folder.stratego(&[&["run"], flags, &["p.str"]].concat()).stderr, steps);
    }
    let own = folder.stratego(&["run", "--trace", "script", "x"]);
    assert!(
        own.stderr.contains("\n  twice <- 1\n    step(|2) <- 1\n      never <- 1\n      never failed\n"),
        "{own:?}"
    );
    assert_eq!(own.succeeds(), "(5,[\"x\"])\n");
    assert_eq!(folder.stratego(&["run", "p.str", "--trace", "step"]).succeeds(), "(5,[\"--trace\",\"step\"])\n");
    assert_eq!(folder.stratego(&["eval", "--trace", "inc", "1"]).stderr, "inc <- 1\ninc -> 2\n");
    folder.stratego(&["run", "--trace", "stpe", "p.str"]).fails(1, "did you mean `step`?");
}

#[test]
fn a_failure_is_reported_as_without_instruments() {
    let apply =
        |flags: &[&str]| folder().stratego_with_input(&[&["apply", "p.str", "-s", "never"], flags].concat(), "1");
    apply(&["--trace", "--profile"]).fails(1, &apply(&[]).stderr);
}

#[test]
fn deep_recursion_gives_short_lines_and_few_stacks() {
    let folder = folder();
    let ran =
        folder.stratego_with_input(&["apply", "p.str", "-s", "down", "--trace=down", "--profile=stacks"], "20000");
    assert!(ran.stderr.contains("[20000] down <- 0\n") && ran.stderr.lines().all(|line| line.len() < 100));
    assert_eq!(counts(&ran, "down"), "20001 0");
    let stacks = String::from_utf8(folder.read("stacks")).unwrap();
    assert!(stacks.lines().count() < 20 && stacks.contains("\ndown;up;down "), "{stacks}");
}

#[test]
fn one_profile_covers_all_files_however_they_end() {
    let ran = folder().file("a", "1").file("b", "2").stratego(&[
        "apply",
        "p.str",
        "-s",
        "leaves",
        "--profile",
        "-j2",
        "a",
        "b",
    ]);
    assert_eq!((ran.status, counts(&ran, "leaves"), counts(&ran, "never")), (Some(3), "2 0".into(), "2 2".into()));
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_has_a_profile() {
    let folder = folder();
    let mut command = folder.command(STRATEGO);
    command.args(["run", "--profile", "-m", "spins", "p.str"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    // A shell has its background jobs ignore SIGINT, and these tests may be one.
    Ran::of(folder.command("sh").args(["-c", &format!("kill -TERM {}", child.id())])).succeeds();
    let stderr = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(stderr.contains("interrupted") && stderr.contains("  spins\n"), "{stderr}");
}

#[test]
fn a_module_reports_only_if_it_was_compiled_to() {
    let folder = folder();
    folder.stratego(&["compile", "p.str"]).succeeds();
    folder.stratego(&["run", "--trace", "p.strbc"]).fails(2, "`stratego compile --trace`");
    folder.strvm(&["--profile", "p.strbc"]).fails(2, "p.strbc was compiled without --profile");
    folder.stratego(&["compile", "--profile", "--trace", "twice", "p.str"]).succeeds();
    let ran = folder.strvm(&["--sandbox", "p.strbc"]);
    assert!(ran.stderr.starts_with("twice <- 1\ntwice -> 5\n") && !folder.path("stratego-profile.folded").exists());
    assert_eq!(counts(&ran, "step"), "2 0");
    folder.strvm(&["p.strbc"]).fails(0, "folded stacks are in stratego-profile.folded");
}

#[test]
fn instruments_do_not_change_which_subterms_innermost_tries_again() {
    let program = r#"module i imports libstratego-lib
        signature constructors A : X  F : X -> X  G : X -> X
        rules
          R : F(x) -> G(x)
          R : A() -> A() where <echo> "tried"; fail
        strategies main = <innermost(R)> F(F(A()))"#;
    let folder = Folder::new().file("i.str", program);
    for flag in ["-O2", "--trace", "--profile"] {
        assert_eq!(folder.stratego(&["run", flag, "i.str"]).succeeds(), "tried\nG(G(A))\n", "{flag}");
    }
}

#[test]
fn a_trace_without_failures_is_kept_by_a_compiled_program() {
    let folder = folder();
    folder.stratego(&["compile", "--trace=step,never", "--hide-failures", "p.str"]).succeeds();
    assert_eq!(folder.stratego(&["run", "--trace", "p.strbc"]).stderr, "step(|2) : 1 -> 3\nstep(|2) : 3 -> 5\n");
    folder.stratego(&["run", "--hide-failures", "p.str"]).fails(2, "--trace");
}
