//! Signals, mistaken output files, full disks and limits.

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{fs, thread};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::folder::{Folder, STRATEGO};
use crate::run::program;

const GRAMMAR: &str = r#"module G exports context-free start-symbols E context-free syntax
    "a" -> E {cons("A")}  "if" E -> E {cons("If")}  "if" E "else" E -> E {cons("IfElse"), avoid}"#;

/// Starts the command, and sends it the signal once it is ready. Asserts that this is what ended it.
fn end_with(signal: Signal, folder: &Folder, arguments: &[&str], is_ready: impl Fn() -> bool) {
    fs::create_dir_all(folder.path("tmp")).unwrap();
    let mut command = folder.command(STRATEGO);
    let mut child = command.args(arguments).env("TMPDIR", folder.path("tmp")).stdin(Stdio::null()).spawn().unwrap();
    let started = Instant::now();
    while !is_ready() && started.elapsed() < Duration::from_secs(120) {
        thread::sleep(Duration::from_millis(20));
    }
    let was_ready = is_ready();
    kill(Pid::from_raw(child.id().cast_signed()), signal).unwrap();
    assert_eq!((child.wait().unwrap().signal(), was_ready), (Some(signal as i32), true));
}

fn count_in(folder: &Folder, name: &str) -> usize {
    fs::read_dir(folder.path(name)).unwrap().count()
}

#[test]
fn a_signal_leaves_the_old_output_and_no_temporary_file() {
    let text = "module p imports libstratego-lib libstratego-xtc strategies main = xtc-new-file; repeat(id)";
    let folder = Folder::new().file("p.str", text).file("in", "1").file("out/result", "old");
    end_with(Signal::SIGTERM, &folder, &["apply", "p.str", "in", "-o", "out/result"], || {
        count_in(&folder, "out") == 2 && count_in(&folder, "tmp") == 1
    });
    assert_eq!((count_in(&folder, "out"), count_in(&folder, "tmp"), folder.read("out/result")), (1, 0, b"old".into()));
}

#[test]
fn a_signal_ends_the_processes_of_tests() {
    let case = r#"case = [{ id = "loops", directory = ".", outcome = "fail", run = '''
        <WriteToTextFile> ("pid", <get-pid>); repeat(id)''' }]"#;
    let folder = Folder::new().file("t.toml", case);
    end_with(Signal::SIGTERM, &folder, &["test", "t.toml"], || folder.path("pid").exists());
    let pid = String::from_utf8(folder.read("pid")).unwrap().trim().parse().unwrap();
    assert!(kill(Pid::from_raw(pid), None).is_err());
    assert_eq!(count_in(&folder, "tmp"), 0);
}

#[test]
fn output_replaces_data_but_no_program_or_grammar() {
    let folder = Folder::new().file("G.sdf", GRAMMAR).file("p.str", program("main = id")).file("in", "a");
    folder.stratego(&["compile", "p.str"]).succeeds();
    for command in [
        "stratego signature -g G.sdf -o ./G.sdf",
        "stratego parse -g G.sdf in -o G.sdf",
        "stratego apply p.str in -o p.str",
        // This time it comes from the cache.
        "stratego apply p.str in -o p.str",
        "stratego doc p.str -o p.str",
        "stratego eval --import p id -o p.str",
        "strvm --apply main p.strbc in -o p.strbc",
    ] {
        folder.shell(command).fails(2, "is an input of this command");
    }
    folder.stratego(&["parse", "-g", "G.sdf", "in", "-o", "in"]).succeeds();
    assert_eq!(folder.read("in"), b"A\n");
}

#[test]
fn a_misreading_can_be_made_an_error() {
    let module = "module p imports G strategies main = !IfElse(If(A()), A())";
    let folder = Folder::new().file("G.sdf", GRAMMAR);
    let folder = folder.file("p.str", module).file("in", "a");
    let apply = ["apply", "p.str", "-g", "G.sdf", "in", "-o", "in"];
    folder.stratego(&[&apply[..], &["--deny-misreading"]].concat()).fails(1, "error[W0601]");
    assert_eq!(folder.read("in"), b"a");
    folder.stratego(&apply).fails(0, "warning[W0601]");
}

#[test]
#[cfg(target_os = "linux")]
fn lost_output_is_an_error() {
    for command in
        ["stratego --help", "stratego run --help", "stratego --version", "strvm --version", "echo '!1' | stratego repl"]
    {
        Folder::new().shell(&format!("{command} > /dev/full")).fails(1, "cannot write to standard output");
    }
}

#[test]
fn every_error_can_be_json() {
    let folder = Folder::new().file("G.sdf", GRAMMAR).file("p.str", program("main = fail"));
    let folder = folder.file("bad", "F(1,\n]").file("good", "1");
    for (command, code) in [
        ("parse -g G.sdf absent", "E0901"),
        ("print -g G.sdf bad", "E0902"),
        ("format-check -g G.sdf bad", "E0902"),
        ("apply p.str bad", "E0902"),
        ("apply p.str good", "E0903"),
    ] {
        let ran = folder.stratego(&command.split(' ').chain(["--message-format=json"]).collect::<Vec<_>>());
        let message: serde_json::Value = serde_json::from_str(&ran.stderr).unwrap_or_else(|_| panic!("{ran:?}"));
        assert_eq!((message["code"].as_str(), ran.status), (Some(code), Some(1)));
        assert_eq!(message["labels"][0]["start"]["line"] == 2, code == "E0902");
    }
}

#[test]
fn apply_advises_its_own_flags() {
    let folder = Folder::new().file("p.str", program("f = id")).file("in", "// text");
    folder.stratego(&["apply", "p.str", "in"]).fails(1, "`stratego apply -s NAME`");
    folder.stratego(&["apply", "p.str", "-s", "f", "in"]).fails(1, "help: if this is source text");
}

#[test]
#[cfg(target_os = "linux")]
fn file_names_need_not_be_utf8() {
    let listing = r#"all = <readdir> "d"; filter(not(string-starts-with(|".")); <ReadFromFile> $[d/[<id>]])"#;
    let folder = Folder::new().file("p.str", program(&format!("main = io-wrap(inc) read-{listing}")));
    let script = r#"mkdir d; f=d/$(printf 'caf\351'); echo 41 > "$f"; echo 0 > d/café
        stratego run p.str -i "$f" -o "$f"2; cat "$f"2; rm d/café; stratego run -m read-all p.str"#;
    assert_eq!(folder.shell(script).succeeds(), "42\n[41,42]\n");
}

#[test]
fn the_memory_limit_holds_while_parsing() {
    let grammar = r#"module G exports context-free start-symbols E context-free syntax
        "a" -> E {cons("A")}  E E -> E {cons("Pair")}"#;
    let module = "module p imports libstratego-lib libstratego-sglr strategies
        main = <copy-char> (3000, 97); parse-string(|<import-term(G.tbl); open-parse-table>)";
    let folder = Folder::new().file("G.sdf", grammar).file("p.str", module);
    folder.stratego(&["run", "--max-memory=4M", "p.str"]).fails(1, "out of memory");
}

#[test]
fn output_can_be_limited() {
    let folder = Folder::new();
    for (ending, flags) in [("", &[][..]), ("", &["-o", "out"]), ("; debug", &[]), ("; echo", &[])] {
        let strategy = format!("!1; repeat(!(<id>, <id>) | 40){ending}");
        let ran = folder.stratego(&[&["eval", "--max-output=200K", &strategy], flags].concat());
        assert!(ran.stdout.len() + ran.stderr.len() < 300_000);
        ran.fails(1, "the limit of 204800 bytes of output was reached");
    }
}
