//! The bytecode of typical definitions, so that a review shows what a change to the optimiser does to them.
//! `UPDATE_EXPECT=1` rewrites the listings.

use expect_test::expect_file;

use crate::Folder;

const HEADER: &str = "module p imports libstratego-lib
signature constructors
  Zero : T  Succ : T -> T  Neg : T -> T  Var : T -> T  Int : T -> T  Plus : T * T -> T  Times : T * T -> T
strategies";

/// A name, the flags, and the definitions.
const CASES: &[(&str, &[&str], &str)] = &[
    ("one-rule", &[], "main : Plus(x, y) -> Plus(y, x)"),
    ("ground-term", &[], "main : x -> Plus(x, Succ(Succ(Zero())))"),
    ("non-linear-pattern", &[], "main : Plus(x, x) -> Times(Int(2), x)"),
    ("shared-tests", &[], "main : Plus(Zero(), y) -> y\nmain : Plus(Succ(x), y) -> Succ(Plus(x, y))"),
    ("switch", &[], "main = \\ Neg(x) -> x \\ <+ \\ Var(_) -> 0 \\ <+ \\ Int(n) -> n \\ <+ \\ Plus(x, _) -> x \\"),
    ("condition", &[], "main : Plus(Int(a), Int(b)) -> Int(c) where c := <add> (a, b)"),
    ("with", &[], "main : Neg(x) -> n with Int(n) := x"),
    ("congruence", &[], "main = Plus(Neg(id), !Zero())"),
    ("join", &[], "main = (?Neg(x) <+ ?Succ(x)); !Int(x)"),
    ("maybe-bound", &[], "main = try(?Neg(x)); !Int(x)"),
    (
        "tuple-in-registers",
        &[],
        "main = <sum-to> (<id>, 0)\nsum-to = \\ (0, n) -> n \\ <+ \\ (i, n) -> <sum-to> (<dec> i, <add> (i, n)) \\",
    ),
    ("map", &[], "main = map(!Neg(<id>))"),
    ("list-recursion", &[], "main = [] <+ \\ [Zero() | xs] -> <main> xs \\ <+ [id | main]"),
    ("bottomup", &[], "main = bottomup(try(\\ Neg(Neg(x)) -> x \\))"),
    ("bottomup-unoptimised", &["-O0"], "main = bottomup(try(\\ Neg(Neg(x)) -> x \\))"),
    ("captured-variable", &[], "main = ?(a, b, <id>); alltd(\\ Var(x) -> b where <eq> (x, a) \\)"),
    ("binding-in-a-traversal", &[], "main = oncetd(?Var(x)); !x"),
    ("innermost", &[], "main = innermost(R)\nR : Plus(Zero(), y) -> y\nR : Plus(Succ(x), y) -> Succ(Plus(x, y))"),
    ("memo-in-a-condition", &[], "main = memo(innermost(R))\nR : Neg(x) -> x where <main> Succ(x) => Zero()"),
    ("collect", &[], "main = collect-om(?Var(_), conc)"),
    ("dynamic-rule", &[], "main = ?(x, v, <id>); {| Value : rules(Value : Var(x) -> v); Value |}"),
    ("kept-binding", &["--keep-bindings"], "main = ?t; if not(?Neg(v)) then v := 0 end; !(t, v)"),
];

#[test]
fn typical_definitions_compile_as_recorded() {
    for (name, flags, definitions) in CASES {
        let folder = Folder::new().file("p.str", format!("{HEADER}\n{definitions}"));
        // Without source positions, the listings do not change when lines of the library move.
        folder.stratego(&[&["compile", "p.str", "--strip", "--export", "main"], *flags].concat()).succeeds();
        let listing = folder.stratego(&["disasm", "p.strbc"]).succeeds();
        let source: String =
            definitions.lines().chain(flags.iter().copied()).map(|line| format!("// {line}\n")).collect();
        expect_file![format!("bytecode/{name}.txt")].assert_eq(&format!("{source}\n{listing}"));
    }
}
