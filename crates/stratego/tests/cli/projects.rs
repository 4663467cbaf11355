//! `stratego.toml` and `stratego new`.

use crate::folder::{Folder, Ran, STRATEGO};

fn with_main(settings: &str, body: &str) -> Folder {
    Folder::new()
        .file("stratego.toml", format!("main = \"src/tool.str\"\n{settings}\n"))
        .file("src/tool.str", format!("module tool imports libstratego-lib\n{body}"))
}

#[test]
fn a_new_project_works_from_any_of_its_folders() {
    let folder = Folder::new();
    folder.stratego(&["new", "demo"]).succeeds();
    let inside = |command| Ran::of(folder.command(STRATEGO).current_dir(folder.path("demo/src")).arg(command));
    assert_eq!(inside("test").succeeds(), "1 passed, 0 failed\n");
    assert_eq!(inside("run").succeeds(), "Num(6)\n");
    assert_eq!(inside("check").stderr, "");
    inside("compile").succeeds();
    assert_eq!(folder.stratego(&["run", "demo/src/main.strbc"]).succeeds(), "Num(6)\n");
}

#[test]
fn new_replaces_no_file() {
    let folder = Folder::new().file("src/main.str", "mine");
    folder.stratego(&["new", "."]).fails(1, "src/main.str exists already");
    assert_eq!(folder.read("src/main.str"), b"mine");
    assert!(!folder.path("stratego.toml").exists());
}

#[test]
fn flags_win_and_the_cache_follows_the_settings() {
    let folder = with_main("[defines]\nN = '1'", "strategies main = prim(\"N\")");
    assert_eq!(folder.stratego(&["run"]).succeeds(), "1\n");
    assert_eq!(folder.stratego(&["run", "-D", "N=2"]).succeeds(), "2\n");
    folder.write("stratego.toml", "main = \"src/tool.str\"\n[defines]\nN = '3'");
    assert_eq!(folder.stratego(&["run"]).succeeds(), "3\n");
    folder.stratego(&["run", "--no-project", "src/tool.str"]).fails(1, "`N`");
}

#[test]
fn words_that_name_no_module_go_to_the_program() {
    let folder = with_main("", "strategies main = Tl");
    assert_eq!(folder.stratego(&["run", "a.txt", "-x"]).succeeds(), "[\"a.txt\",\"-x\"]\n");
}

#[test]
fn warnings_can_be_denied_and_a_flag_allows_one_again() {
    let folder = with_main("[warnings]\ndeny = true", "imports nowhere/- strategies main = id");
    folder.stratego(&["check"]).fails(1, "W0202");
    assert_eq!(folder.stratego(&["check", "-A", "W0202"]).status, Some(0));
}

#[test]
fn a_mistake_is_shown_at_its_line() {
    for (line, message) in [
        ("inclde = []", "did you mean `include`?"),
        ("include = [\"absent\"]", "there is no folder `absent`"),
        ("keep-bindings = 1", "expected a boolean"),
        ("defines = { V = '1.0.0' }", "the value of `V` is not a term"),
        ("warnings = { allow = [\"W9999\"] }", "there is no code `W9999`"),
    ] {
        let ran = with_main(line, "strategies main = id").stratego(&["run"]);
        assert!(ran.stderr.contains("stratego.toml:2:"), "{}", ran.stderr);
        ran.fails(1, message);
    }
}

#[test]
fn without_a_project_the_arguments_are_needed() {
    for command in ["run", "check", "compile", "apply", "parse", "print"] {
        Folder::new().stratego(&[command]).fails(2, "was given, and no stratego.toml");
    }
}
