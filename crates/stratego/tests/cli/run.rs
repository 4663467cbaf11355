//! `run`, `eval`, `check`, `disasm`, `explain`, `completions`, and `strvm` running `main`.

use crate::Folder;

pub fn program(strategies: &str) -> String {
    format!("module p\nimports libstratego-lib\nstrategies\n{strategies}\n")
}

fn folder_with(strategies: &str) -> Folder {
    Folder::new().file("p.str", program(strategies))
}

#[test]
fn everything_after_the_program_is_passed_to_it() {
    let folder = folder_with("main = id");
    folder.stratego(&["compile", "p.str"]).succeeds();
    let arguments = ["--", "--help", "-O0", "--apply", "a b"];
    let listed = r#""--","--help","-O0","--apply","a b"]"#;
    let from_source = folder.stratego(&[&["run", "-O1", "p.str"], &arguments[..]].concat()).succeeds();
    assert_eq!(from_source, format!("[\"p.str\",{listed}\n"));
    assert_eq!(folder.strvm(&[&["p.strbc"], &arguments[..]].concat()).succeeds(), format!("[\"p.strbc\",{listed}\n"));
    assert_eq!(folder.stratego(&["run", "p.strbc"]).succeeds(), "[\"p.strbc\"]\n");
}

#[test]
fn exit_statuses() {
    let folder =
        folder_with("main = ?[]  leave = <echo> \"bye\"; <exit> 7").file("bad.str", "module bad strategies f = (");
    folder.stratego(&["run", "p.str"]).fails(1, "p.str: rewriting failed, trace:\n --> p.str:4:");
    let left = folder.stratego(&["run", "-m", "leave", "p.str"]);
    assert_eq!((left.status, left.stdout.as_str()), (Some(7), "bye\n"));
    folder.stratego(&["run", "bad.str"]).fails(1, "bad.str:1:");
    folder.stratego(&["run", "absent.str"]).fails(1, "cannot read absent.str: No such file");
    folder.stratego(&["run"]).fails(2, "no program was given");
    folder.strvm(&["--jobs", "2", "p.strbc"]).fails(2, "--jobs needs --apply");
    folder.strvm(&["p.str"]).fails(1, "p.str is source");
}

#[test]
fn source_as_people_save_it() {
    let text = program("// é\nmain = !\"é\"").replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = text.chars().map(|character| character as u8).collect();
    for bytes in [utf16, latin1] {
        assert_eq!(Folder::new().file("p.str", bytes).stratego(&["run", "p.str"]).succeeds(), "\"é\"\n");
    }
}

#[test]
fn limits_end_a_run() {
    let folder = folder_with("grow = ![<id>]; grow  nest = ![<nest>]  peek = <read-text-file> \"p.str\"");
    folder.stratego(&["run", "--max-steps", "1000", "-m", "grow", "p.str"]).fails(1, "1000 steps");
    folder.stratego(&["run", "--max-memory", "16M", "-m", "grow", "p.str"]).fails(1, "out of memory");
    folder.stratego(&["run", "--max-depth", "500", "-m", "nest", "p.str"]).fails(1, "500");
    folder.stratego(&["run", "--sandbox", "-m", "peek", "p.str"]).fails(1, "sandbox");
    folder.stratego(&["run", "--max-memory", "lots", "p.str"]).fails(2, "K, M, G");
}

#[test]
#[cfg(target_os = "linux")]
fn works_in_a_small_address_space() {
    let folder = folder_with("main = <inc> 1");
    assert_eq!(folder.shell("ulimit -v 262144; stratego run p.str").succeeds(), "2\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_that_cannot_be_written_is_an_error() {
    folder_with("main = id").shell("stratego run p.str > /dev/full").fails(1, "No space left on device");
}

#[test]
fn eval_takes_a_term_a_file_and_imports() {
    let folder = folder_with("main = fail  twice = <mul> (2, <id>)").file("terms", "1\n2\n");
    assert_eq!(folder.stratego(&["eval", "<map(inc)> [1, 2]"]).succeeds(), "[2,3]\n");
    assert_eq!(folder.stratego(&["eval", "twice", "-4", "--import", "p"]).succeeds(), "-8\n");
    assert_eq!(folder.stratego(&["eval", "twice", "-i", "terms", "--import", "./p.str"]).succeeds(), "2\n4\n");
    folder.stratego(&["eval", "id; twice"]).fails(1, "<expression>:1:5");
    folder.stratego(&["eval", "id", "F("]).fails(1, "<term>:1:3: expected a term");
}

#[test]
fn check_reports_on_every_file() {
    let folder = Folder::new().file("a.str", "module a strategies f = g").file("b.str", "module b strategies f = h");
    let checked = folder.stratego(&["check", "--message-format", "json", "a.str", "b.str"]);
    let lines: Vec<&str> = checked.stderr.lines().collect();
    assert!(
        matches!(lines[..], [a, b] if a.starts_with('{') && a.contains("a.str") && b.contains("b.str")),
        "{lines:?}"
    );
    assert_eq!(checked.status, Some(1));
    assert!(!folder.stratego(&["check", "a.str"]).stderr.contains('\x1b'));
}

#[test]
fn warnings_can_be_denied() {
    let folder = Folder::new().file("p.str", "module another-name strategies main = !1");
    folder.stratego(&["check", "p.str"]).fails(0, "another-name");
    for command in ["check", "run", "compile"] {
        folder.stratego(&[command, "--deny-warnings", "p.str"]).fails(1, "--deny-warnings");
    }
    assert!(!folder.path("p.strbc").exists());
}

#[test]
fn disasm_lists_source_and_bytecode_alike() {
    let folder = folder_with("main = !\"needle\"");
    folder.stratego(&["compile", "p.str"]).succeeds();
    let listing = folder.stratego(&["disasm", "p.strbc"]).succeeds();
    assert!(listing.contains("needle"), "{listing}");
    assert_eq!(folder.stratego(&["disasm", "p.str"]).succeeds(), listing);
}

#[test]
fn every_listed_code_is_explained() {
    let folder = Folder::new();
    let list = folder.stratego(&["explain"]).succeeds();
    let codes: Vec<&str> = list.lines().map(|line| &line[..5]).collect();
    assert!(codes.len() > 20 && codes.is_sorted_by(|a, b| a < b), "{codes:?}");
    for code in codes {
        assert!(folder.stratego(&["explain", &code.to_lowercase()]).succeeds().starts_with(code));
    }
    folder.stratego(&["explain", "E9999"]).fails(1, "there is no code `E9999`");
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(Folder::new().stratego(&["completions", shell]).succeeds().contains("max-memory"), "{shell}");
    }
}

#[test]
fn a_trace_says_that_a_dynamic_rule_is_not_defined_for_the_term() {
    let folder = Folder::new().file("m.str", "module m strategies main = !1 => k; {| R : rules(R : k -> 0); <R> 2 |}");
    folder.stratego(&["run", "m.str"]).fails(1, "the dynamic rule is not defined for the term\n  = term: 2\n");
}
