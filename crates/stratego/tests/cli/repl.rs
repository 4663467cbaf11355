//! `stratego repl`, from a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::folder::{Folder, Ran, STRATEGO};

fn repl(script: &str) -> Ran {
    Folder::new().stratego_with_input(&["repl", "--max-depth=10000", "--max-memory=32M"], script)
}

#[test]
fn nothing_that_goes_wrong_loses_the_state() {
    let ran = repl(
        "deep = inc; deep; inc\ngrow = grow(|[])\ngrow(|x) = grow(|[1 | x])\n!7; rules(R : 7 -> 8)\n\
         unknown\n)(\nbad = !x\nrules(R : 7 -> 0); fail\nwith(fail)\n<exit> 1\ndeep\n<repeat(![1 | <id>])> []\n:nonsense\n:read none\nR\n",
    );
    for message in
        ["unknown", "rewriting failed", "`:quit` leaves", "nested calls", "out of memory", "`:nonsense`", "none"]
    {
        assert!(ran.stderr.contains(message), "no {message} in\n{}", ran.stderr);
    }
    assert_eq!((&*ran.stdout, ran.status), ("7\n8\n", Some(1)));
}

#[test]
fn dynamic_rules_outlive_their_entry_and_their_definition() {
    let script = "remember = ?n; rules(R :+ 0 -> n)\n<remember> 1\nrules(R :+ 0 -> 2)\nremember = id\n\
                  imports libstratego-gpp\nfirst = rules(R :+ 0 -> 3)\n<bagof-R> 0\n:undo\n:clear\n<bagof-R> 0\n";
    assert_eq!(repl(script).succeeds(), "1\n1\n[2,1]\n1\n[]\n");
}

#[test]
fn undo_takes_back_terms_definitions_and_dynamic_rules() {
    let ran = repl(":undo\nf = !1\nf = !2\nrules(R : _ -> 5)\nrules(R : _ -> 6)\n:undo\nR\n:undo\n:undo\n:undo\nf\n");
    assert_eq!(ran.stdout.lines().filter(|&line| line != "()").collect::<Vec<_>>(), ["5", "1"]);
    ran.fails(1, "nothing to undo");
}

#[test]
fn rules_accumulate_and_entries_may_have_several_lines() {
    let script = "R : 1 -> 2\nR : 1 -> 3\nR : x -> y\n  where y := <inc> x\n<map(R)> [1,\n5]\n\
                  strategies\n  ping = ?0 <+ dec; pong\n  pong = ping\n<ping> 3\n:forget R\n:defs\n:quit\n!9\n";
    let listing = "imports\n  libstratego-lib\nstrategies\n  ping = ?0 <+ dec; pong\n  pong = ping\n";
    assert_eq!(repl(script).succeeds(), format!("[3,6]\n0\n{listing}"));
}

#[test]
fn only_an_entry_that_more_text_could_mend_takes_the_next_line() {
    assert_eq!(
        repl("if id then !1\nend\n![2\n]\n/* a\n*/ !3\n!\"open\n!4\n!(5]\n!6\ninc;\n\n!7").stdout,
        "1\n[2]\n3\n4\n6\n7\n"
    );
}

#[test]
fn an_edit_counts_from_the_reload_and_a_broken_one_not_at_all() {
    let folder = Folder::new().file("m.str", "module m strategies f = !1");
    let mut command = folder.command(STRATEGO);
    command.args(["repl", "m.str"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut ask = |entries: &str| writeln!(input, "{entries}").and_then(|()| output.next().unwrap()).unwrap();
    assert_eq!(ask("f"), "1");
    folder.write("m.str", "module m strategies f = !(");
    assert_eq!([ask("f"), ask(":reload\nf")], ["1", "1"]);
    folder.write("m.str", "module m strategies f = !2");
    assert_eq!([ask(":reload"), ask("f")], ["reloaded", "2"]);
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn doc_shows_headings_and_comments() {
    let ran = repl("/** Two of\n * it. */ twice(s | t) = s; s\n:doc twice\n:doc bottomup\n:doc botomup\n");
    assert!(ran.stdout.starts_with("twice(s | t)  (<repl>:2)\n  Two of\n  it.\nbottomup(s)  ("), "{ran:?}");
    ran.fails(1, "did you mean `bottomup`?");
}
