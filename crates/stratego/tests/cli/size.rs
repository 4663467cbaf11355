//! Source that is very long, very deep, or made to blow up an optimiser.

use crate::Folder;

const MANY: usize = 10_000;

/// `main` gets the number 1.
#[track_caller]
fn run(definitions: &str, main: &str) -> String {
    let signature = "signature constructors S : T -> T  G : T * T -> T";
    let source =
        format!("module big imports libstratego-lib {signature}\nstrategies {definitions}\nmain = length; ({main})");
    Folder::new().file("big.str", source).stratego(&["run", "--no-cache", "big.str"]).succeeds().trim().into()
}

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn nested(count: usize, opening: &str, inside: &str) -> String {
    format!("{}{inside}{}", opening.repeat(count), ")".repeat(count))
}

#[test]
fn a_list_of_a_hundred_thousand() {
    assert_eq!(run("", &format!("![{}]; length", joined(100_000, ",", |n| n.to_string()))), "100000");
}

#[test]
fn a_deep_term_built_and_matched() {
    assert_eq!(run("", &format!("?x; !{}; one(id); ?{}; !y", nested(MANY, "S(", "x"), nested(MANY, "S(", "y"))), "1");
}

#[test]
fn many_rules_in_one_set() {
    assert_eq!(
        run(&joined(MANY, "\n", |n| format!("r : G({n}, x) -> (x, {n})")), "!G(<add> (<id>, 8999), 0); r"),
        "(0,9000)"
    );
}

#[test]
fn many_steps() {
    assert_eq!(run("", &joined(MANY, "; ", |_| "inc".into())), "10001");
}

#[test]
fn many_alternatives_that_each_bind_a_variable() {
    assert_eq!(run("", &format!("({} <+ id); inc", joined(MANY, " <+ ", |n| format!("?G({n}, x{n}); !x{n}")))), "2");
}

#[test]
fn inlining_has_a_budget() {
    assert_eq!(run("twice(s) = s; s", &format!("?0 < {} + inc", nested(60, "twice(", "inc"))), "2");
    let doubling = joined(100, "\n", |n| format!("f{n} = f{0}; f{0}", n + 1));
    assert_eq!(run(&format!("{doubling}\nf100 = inc"), "?0 < f0 + inc"), "2");
}

#[test]
fn specialisation_ends_when_arguments_grow() {
    assert_eq!(run("f(a, b) = ?0 < a + dec; (f(a; b, b; a) <+ f(b <+ a, a; a))", "!4; f(inc, inc)"), "16");
}

#[test]
fn a_frame_that_is_too_large_is_refused() {
    let source = format!("module big strategies main = ?x; ![{}]", joined(66_000, ",", |_| "<all(id)> x".into()));
    Folder::new().file("big.str", source).stratego(&["run", "big.str"]).fails(1, "needs more than 65000 terms at once");
}
