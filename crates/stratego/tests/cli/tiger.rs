//! The worked examples in spec-tests/examples/tiger.

use std::fs;

use crate::folder::{Folder, project};

#[test]
fn constant_propagation() {
    let programs = ["basic-block", "local-variables", "unreachable", "branches", "side-effects"];
    check("constant-propagation.str", "propagate-constants", &programs);
}

#[test]
fn renaming() {
    check("renaming.str", "rename-shadowing", &["shadowing"]);
}

#[test]
fn inlining() {
    check("inlining.str", "inline-functions", &["factorial"]);
}

#[test]
fn common_subexpression_elimination() {
    check("common-subexpressions.str", "eliminate-common-subexpressions", &["sums"]);
}

#[test]
fn specialisation() {
    check("specialisation.str", "specialise-functions", &["power"]);
}

#[test]
fn dead_code_elimination() {
    check("dead-code.str", "eliminate-dead-code", &["unused"]);
}

#[test]
fn the_interpreter_computes_values_and_logs_calls() {
    let folder = Folder::new();
    let runs = interpret(&folder, &[program("factorial"), program("power")]);
    let (factorial, power) = runs.split_once('\n').unwrap();
    assert!(factorial.starts_with("[Run(3628800,[],[])"), "{factorial}");
    assert!(power.contains(r#"[("readint",[]),("printint",[243])]"#), "{power}");
}

/// The transformation must turn each `NAME.tig` given into `NAME.after.tig`, layout aside, and must keep what every
/// program in the folder computes.
fn check(module: &str, strategy: &str, names: &[&str]) {
    let (folder, grammar) = (Folder::new(), example("Tiger.sdf"));
    folder
        .stratego(&["compile", &example(module), "--export", strategy, "--deny-warnings", "-o", "pass.strbc"])
        .succeeds();
    let mut before: Vec<String> = fs::read_dir(example("programs"))
        .unwrap()
        .map(|file| file.unwrap().path().display().to_string())
        .filter(|path| !path.ends_with(".after.tig"))
        .collect();
    before.sort();
    let after: Vec<String> = (0..before.len()).map(|number| format!("{number}.tig")).collect();
    for (input, output) in before.iter().zip(&after) {
        folder
            .stratego(&["apply", "pass.strbc", "-s", strategy, "--grammar", &grammar, input, "-o", output])
            .succeeds();
    }
    for name in names {
        let result = &after[before.iter().position(|path| *path == program(name)).unwrap()];
        assert_eq!(
            parse(&folder, std::slice::from_ref(result)),
            parse(&folder, &[program(&format!("{name}.after"))]),
            "{name}"
        );
    }
    assert_eq!(interpret(&folder, &after), interpret(&folder, &before));
}

/// A line for each program.
fn interpret(folder: &Folder, programs: &[String]) -> String {
    folder
        .stratego_with_input(&["apply", &example("interpreter.str"), "-s", "interpret"], parse(folder, programs))
        .succeeds()
}

fn parse(folder: &Folder, programs: &[String]) -> String {
    let grammar = example("Tiger.sdf");
    let arguments: Vec<&str> =
        ["parse", "--grammar", &grammar].into_iter().chain(programs.iter().map(String::as_str)).collect();
    folder.stratego(&arguments).succeeds()
}

fn program(name: &str) -> String {
    example(&format!("programs/{name}.tig"))
}

fn example(file: &str) -> String {
    project().join("spec-tests/examples/tiger").join(file).display().to_string()
}
