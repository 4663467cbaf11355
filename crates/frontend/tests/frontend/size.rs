//! Large and deep programs, on a test thread's small stack.

use stratego_core::with_deep_stack;
use stratego_frontend::Source;

use crate::{compiler, files, program, rendered, succeeded};

const HEADER: &str = "module m signature constructors S : T -> T strategies\n";

/// From source, and through a library.
#[track_caller]
fn compiles(definitions: &str) {
    let source = files(&[("m.str", format!("{HEADER}{definitions}"))]);
    let library = succeeded(compiler(&source).library(Source::File("m.str".into())));
    let program =
        succeeded(program(&[("top.str", &b"module top imports m strategies main = f"[..]), ("m.strbc", &library)]));
    assert!(program.definitions.iter().any(|definition| &*definition.name == "f"));
    with_deep_stack(|| drop(program));
}

fn repeated(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_long_list() {
    let list = repeated(100_000, ",", |index| index.to_string());
    compiles(&format!("f : [{list}] -> [{list}]"));
}

#[test]
fn deep_terms_and_strategies() {
    let (open, close) = ("S(".repeat(10_000), ")".repeat(10_000));
    compiles(&format!("f : {open}x{close} -> {open}x{close}  f = {open}id{close}  f = {}1", "<f> ".repeat(10_000)));
}

#[test]
fn many_rules_steps_and_branches() {
    compiles(&repeated(10_000, "\n", |index| format!("f : S({index}) -> {index}")));
    compiles(&format!("f = {}", repeated(10_000, "; ", |index| format!("?x{index}; !S(x{index})"))));
    compiles(&format!("f = {}", repeated(10_000, " <+ ", |index| format!("?S(x{index}); !x{index}"))));
}

#[test]
fn types_that_double_and_calls_that_are_checked_again() {
    let doubling = repeated(200, "; ", |_| "!(<id>, <id>)".into());
    let (open, close) = ("<try(".repeat(300), "; !\"a\")> 1".repeat(300));
    let (deep_open, deep_close) = ("Some(".repeat(5_000), ")".repeat(5_000));
    let text = format!(
        "module m imports strategolib strategies f = !1; {doubling}  g = {open}id{close}
        h :: int -> ?  h : n -> {deep_open}n{deep_close}  main = f; g; <h> 1"
    );
    let outcome = program(&[("m.str2", text)]);
    assert_eq!(rendered(&outcome), "");
    with_deep_stack(|| drop(outcome));
}

#[test]
fn overlays_that_nest_too_deeply_are_refused() {
    let (open, close) = ("S(".repeat(1_000), ")".repeat(1_000));
    let text = format!("{HEADER}main = !{}1{} overlays O(x) = {open}x{close}", "O(".repeat(100), ")".repeat(100));
    let outcome = program(&[("m.str", text)]);
    assert_eq!(outcome.diagnostics.len(), 1);
    assert!(rendered(&outcome).contains("nests more than 50000 levels"));
}
