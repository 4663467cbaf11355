//! Runs the examples of the manual's pages, each page in a folder of its own.
//!
//! A block with `title=NAME` is a file. In a `console` block, `$ ` starts a command, `> ` a line of its input, and the
//! rest is all that it writes, where a line of `...` stands for any lines.

use std::fs;

use crate::folder::{Folder, project};

#[test]
fn readme() {
    run_page("../README.md");
}

#[test]
fn tutorial() {
    run_page("tutorial.md");
}

#[test]
fn projects() {
    run_page("projects.md");
}

#[test]
fn spoofax() {
    run_page("spoofax.md");
}

#[test]
fn grammars() {
    run_page("grammars.md");
}

#[test]
fn sdf3() {
    run_page("sdf3.md");
}

#[test]
fn concrete_syntax() {
    run_page("concrete-syntax.md");
}

#[test]
fn generated_modules() {
    run_page("generated-modules.md");
}

#[test]
fn migration() {
    run_page("migration.md");
}

#[test]
fn origins() {
    run_page("origins.md");
}

#[test]
fn repl() {
    run_page("repl.md");
}

#[test]
fn rewriting() {
    run_page("rewriting.md");
}

#[test]
fn refactoring_tutorial() {
    run_page("refactoring-tutorial.md");
}

#[test]
fn printing() {
    run_page("printing.md");
}

#[test]
fn debugging() {
    run_page("debugging.md");
}

#[test]
fn command_line_programs() {
    run_page("command-line-programs.md");
}

#[test]
fn xt_libraries() {
    run_page("xt-libraries.md");
}

#[test]
fn types() {
    run_page("types.md");
}

fn run_page(name: &str) {
    let (page, folder) = (fs::read_to_string(project().join("docs").join(name)).unwrap(), Folder::new());
    let mut commands = 0;
    for block in page.split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        if let Some((_, file)) = info.split_once("title=") {
            folder.write(file, format!("{body}\n"));
        } else if info == "console" {
            for transcript in format!("\n{body}").split("\n$ ").skip(1) {
                run_command(&folder, transcript);
                commands += 1;
            }
        }
    }
    assert!(commands > 0, "{name} has no examples");
}

fn run_command(folder: &Folder, transcript: &str) {
    let mut lines = transcript.lines();
    let command = lines.next().unwrap();
    let (input, expected): (Vec<&str>, Vec<&str>) = lines.partition(|line| line.starts_with("> "));
    folder.write(".input", input.iter().map(|line| format!("{}\n", &line[2..])).collect::<String>());
    let output = folder.shell(&format!("({command}) < .input 2>&1")).stdout;
    let found: Vec<&str> = output.trim_end().lines().collect();
    let matches = match expected.iter().position(|&line| line == "...") {
        Some(gap) => found.starts_with(&expected[..gap]) && found.ends_with(&expected[gap + 1..]),
        None => found == expected,
    };
    assert!(matches, "the manual has\n$ {transcript}\nbut the output is\n{output}");
}
