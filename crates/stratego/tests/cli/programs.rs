//! Programs built on `io-wrap`, `option-wrap` and `test-suite`, as a shell or a Makefile meets them.

use crate::Folder;

const INCREMENT: &str = "main = io-wrap(map(inc))";

/// A folder with `bin/tool`, compiled from these definitions.
fn tool(definitions: &str) -> Folder {
    let folder =
        Folder::new().file("tool.str", format!("module tool\nimports libstratego-lib\nstrategies\n{definitions}\n"));
    folder.shell("mkdir bin; stratego compile tool.str -o bin/tool").succeeds();
    folder
}

#[test]
fn io_wrap_is_a_filter_between_files_and_pipes() {
    let folder = tool(INCREMENT).file("in", "[1,2]");
    assert_eq!(folder.shell("strvm bin/tool -b < in | stratego run tool.str").succeeds(), "[3,4]\n");
    assert_eq!(folder.strvm(&["bin/tool", "-i", "absent", "--input", "in", "-at-silent", "-o", "in"]).succeeds(), "");
    assert_eq!(folder.read("in"), b"[2,3]\n");
    assert_eq!(
        folder.shell("echo first > out; strvm bin/tool -i in -o /dev/stdout >> out; cat out").succeeds(),
        "first\n[3,4]\n"
    );
}

#[test]
fn io_wrap_reads_input_as_people_save_it() {
    let utf16: Vec<u8> = "\u{feff}[\"é\",\r\n1]".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = tool("main = io-wrap(id)").file("wide", utf16).file("latin", b"[\"\xe9\",\r1]");
    assert_eq!(folder.shell("strvm bin/tool < wide; strvm bin/tool -i latin").succeeds(), "[\"é\",1]\n".repeat(2));
}

#[test]
fn failure_is_explained_and_leaves_the_output_alone() {
    let folder = tool("main = io-wrap(map(step))\nstep = ?1").file("in", "[1,\"two\"]").file("out", "old");
    let ran = folder.strvm(&["bin/tool", "-S", "-i", "in", "-o", "out"]);
    assert!(ran.stderr.starts_with("tool: rewriting failed, trace:\n"), "{}", ran.stderr);
    assert!(ran.stderr.contains("tool.str:5:") && ran.stderr.contains("\tin step"), "{}", ran.stderr);
    ran.fails(1, "term: \"two\"");
    assert_eq!(folder.read("out"), b"old");
}

#[test]
fn unusable_files_are_named() {
    let folder = tool(INCREMENT).file("in", "[1]").file("cut", "[1,\n2");
    let report = "tool: rewriting failed, trace:\n";
    let missing = format!("SSL/ReadFromFile absent: No such file or directory\n{report}");
    folder.strvm(&["bin/tool", "-i", "absent"]).fails(1, &missing);
    folder.strvm(&["bin/tool", "-i", "cut"]).fails(1, "cut:2:2: ");
    folder.strvm(&["bin/tool", "-i", "cut"]).fails(1, &format!("\nnot a valid term\n{report}"));
    let unwritable = format!("{report}cannot write to no/out: No such file or directory\n");
    folder.strvm(&["bin/tool", "-i", "in", "-o", "no/out"]).fails(1, &unwritable);
}

#[test]
fn help_beats_about_and_a_later_bad_argument() {
    let folder = tool(r#"main = io-wrap(ArgOption("-n", id, !"-n k             Count"), id)"#);
    let help = folder.strvm(&["bin/tool", "--about", "-h", "--nonsense"]).succeeds();
    assert!(help.starts_with("\nOptions:\n   -n k             Count\n   -i f|--input f "), "{help}");
    assert_eq!(folder.strvm(&["bin/tool", "--version"]).succeeds(), "bin/tool\n");
    for (arguments, blamed) in [(["--keep", "x"], "--keep"), (["-S", "-i"], "-i"), (["file", "-h"], "file")] {
        let ran = folder.strvm(&[&["bin/tool"], &arguments[..]].concat());
        assert_eq!((ran.status, &ran.stdout, ran.stderr), (Some(1), &help, format!("Invalid option: {blamed}\n")));
    }
}

#[test]
fn statistics_go_to_standard_error() {
    let ran = tool(INCREMENT).file("in", "[]").strvm(&["bin/tool", "-i", "in", "--statistics", "1"]);
    let seconds = ran.stderr.strip_prefix("bin/tool (").and_then(|rest| rest.strip_suffix(" secs)\n"));
    assert!(seconds.is_some_and(|seconds| seconds.parse::<f64>().is_ok()), "{}", ran.stderr);
    assert_eq!(ran.succeeds(), "[]\n");
}

#[test]
fn a_full_disk_is_reported() {
    let full = "cannot write to standard output: No space left on device";
    tool(INCREMENT).shell("echo [1] | strvm bin/tool > /dev/full").fails(1, full);
    tool("main = echo; <exit> 0").shell("strvm bin/tool > /dev/full").fails(1, full);
    let unclosed = tool(r#"main = <fputs> ("text", <fopen> ("/dev/full", "w"))"#);
    unclosed.strvm(&["bin/tool"]).fails(1, "cannot write to /dev/full: No space left on device");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let ran =
        tool(r#"main = repeat(<echo> "y")"#).shell("{ strvm bin/tool || echo $? > status; } | head -n 1; cat status");
    assert_eq!(ran.stderr, "");
    assert_eq!(ran.succeeds(), "y\n141\n");
}

#[test]
fn both_outputs_keep_their_order_in_one_file() {
    let folder = tool(r#"main = <echo> 1; <debug> 2; <printstring> 3; <call> ("echo", []); warn-msg(|4); !5"#);
    assert_eq!(folder.shell("strvm bin/tool 2>&1").succeeds(), "1\n2\n3\n[ identity crisis | warning ] 4\n5\n");
}

#[test]
fn a_prompt_appears_before_the_program_waits() {
    let folder = tool(r#"main = <echo> "name?"; stdin-stream; read-text-line"#);
    let dialogue =
        "mkfifo answers; strvm bin/tool < answers | { exec 3> answers; read asked; echo $asked Ada >&3; cat; }";
    assert_eq!(folder.shell(dialogue).succeeds(), "\"name? Ada\"\n");
}

#[test]
fn io_stream_wrap_leaves_a_whole_output_or_none() {
    let body = r#"?(from, to); <read-text-from-stream> from => text; <fputs; fflush> (<upper-case> text, to)
        ; <not(?"fail"); try(?"abort"; with(fail)); try(?"exit"; <exit> 0)> text"#;
    let folder = tool(&format!("main = io-stream-wrap({body})")).file("same", "fail");
    let output_after = |input: &str| {
        let script = format!("echo old > out; printf {input} | strvm bin/tool -o out || echo $?; cat out || ls -A");
        folder.shell(&script).succeeds()
    };
    assert_eq!(output_after("word"), "WORD");
    assert_eq!(output_after("exit"), "EXIT");
    assert_eq!(output_after("abort"), "1\nold\n");
    assert_eq!(output_after("fail"), "1\nbin\nsame\ntool.str\n");
    folder.strvm(&["bin/tool", "-i", "same", "-o", "./same"]).fails(1, "tool: rewriting failed");
    assert_eq!(folder.read("same"), b"fail");
    folder.strvm(&["bin/tool", "-i", "absent"]).fails(1, "absent: No such file or directory\n");
}

#[test]
fn option_wrap_takes_only_its_own_options_and_prints_no_result() {
    let folder = tool(r#"main = option-wrap(ArgOption("-n", string-to-int, !"-n k"), Tl; sum; even; echo; !"result")"#);
    assert_eq!(folder.strvm(&["bin/tool", "-n", "1", "-n", "3"]).succeeds(), "4\n");
    folder.strvm(&["bin/tool", "-n", "1"]).fails(1, "tool: rewriting failed, trace:\n");
    folder.strvm(&["bin/tool", "-i", "in"]).fails(1, "Invalid option: -i\n");
}

#[test]
fn a_test_suite_reports_on_standard_error() {
    let suite = |expected: i32| {
        let tests = format!(r#"apply-test(!"first", inc, !1, !{expected}); apply-and-fail(!"second", inc, !"a")"#);
        tool(&format!(r#"main = test-suite(!"demo", {tests})"#)).strvm(&["bin/tool"])
    };
    let passed = suite(2);
    assert_eq!(passed.stderr, "test suite: demo\nfirst\nsecond\nsuccesses: 2\nfailures: 0\n");
    assert_eq!(passed.succeeds(), "(2,0)\n");
    let failed = suite(3);
    assert_eq!(failed.stdout, "");
    let explained = "first\n  result not equal : 2\n  expected         : 3\nsecond\nsuccesses: 1\nfailures: 1\n";
    failed.fails(1, &format!("test suite: demo\n{explained}bin/tool: rewriting failed"));
}

#[test]
fn the_sandbox_leaves_only_the_standard_streams() {
    let folder = tool(r#"main = io-wrap(warn-msg(|"seen"); try(?0; <dup> 1))"#).file("in", "1");
    let ran = folder.shell("STRATEGO_LOG=log strvm --sandbox bin/tool < in; ls");
    assert_eq!(ran.stderr, "[ tool | warning ] seen\n");
    assert_eq!(ran.succeeds(), "1\nbin\nin\ntool.str\n");
    for denied in
        ["strvm --sandbox bin/tool -i in", "strvm --sandbox bin/tool -o out < in", "echo 0 | strvm --sandbox bin/tool"]
    {
        folder.shell(denied).fails(1, "the sandbox denies");
    }
    assert!(!folder.path("out").exists());
}

#[test]
fn fork_is_refused_among_threads() {
    let folder = tool("main = fork").file("a", "1").file("b", "2");
    folder
        .stratego(&["apply", "tool.str", "-s", "main", "--jobs", "2", "a", "b"])
        .fails(1, "fork needs a process with a single thread");
}
