//! Signatures from grammars, and terms against them.

use stratego_sdf::signature::Signature;
use stratego_term::{Heap, parse_term};

use crate::load;

fn declarations(grammar: &str) -> Vec<String> {
    let text = Signature::of_grammar(&load(grammar)).to_string();
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

fn violations(term: &str) -> Vec<String> {
    let mut heap = Heap::new();
    let found = Signature::of_grammar(&load("Tiger.sdf")).check(parse_term(&mut heap, term).unwrap(), None, 10);
    found.iter().map(|violation| format!("{:?} {}", violation.path, violation.message)).collect()
}

#[test]
fn each_kind_of_production_is_declared() {
    for (grammar, expected) in [
        ("Tiger.sdf", "FunDec : Id * List(FArg) * TypeAn * Exp -> FunDec"),
        ("Tiger.sdf", "NoTp : TypeAn"),
        ("Tiger.sdf", ": Var -> Exp"),
        ("Tiger.sdf", ": String -> Id"),
        ("Tiger.sdf", "BinOp : BinOpArg1 * Exp * Exp -> Exp"),
        ("Tiger.sdf", "PLUS : BinOpArg1"),
        ("Tiger.sdf", "Conc : List(a) * List(a) -> List(a)"),
        ("Lists.sdf", "Opt : Option(Name) * Option(Num) -> Form"),
        ("Lists.sdf", "Rows : List(List(Num)) -> Form"),
        ("Groups.sdf", ": Name * Num -> Name_Num0"),
        ("Modules.sdf", "Bag : List(Name) -> Bag_Name"),
        ("Classes.sdf", "Bare : Int * Int -> Item"),
        ("Kernel.sdf", "Chars : String -> Piece"),
        ("Variables.sdf", "meta-var : String -> Tree"),
    ] {
        let all = declarations(grammar);
        assert!(all.iter().any(|declared| declared == expected), "no `{expected}` in\n{}", all.join("\n"));
    }
    assert!(
        !declarations("Tiger.sdf").iter().any(|declared| declared.contains("LAYOUT") || declared == ": Exp -> Exp")
    );
}

#[test]
fn every_offending_subterm_is_found() {
    assert_eq!(
        violations(r#"Let([Var("x"), FunDecs([])], [Neg(Int(1)), Foo, Neg, BinOp(EQ, Var("a"){Bar}, Var("b"))])"#),
        [
            "[0, 0] expected a term of sort `Dec`, but found `Var` with 1 argument",
            "[1, 0, 0, 0] expected a term of sort `IntConst`, but found the integer 1",
            "[1, 1] the signature has no constructor `Foo`",
            "[1, 2] the signature has no `Neg` with 0 arguments",
            "[1, 3, 0] expected a term of sort `BinOpArg1`, but found `EQ` with 0 arguments",
        ]
    );
}

#[test]
fn a_deep_and_shared_term_is_checked_once() {
    let mut heap = Heap::new();
    let leaf = parse_term(&mut heap, "Seq([])").unwrap();
    let term = (0..50_000).fold(leaf, |half, _| heap.named("And", &[half, half]));
    assert!(Signature::of_grammar(&load("Tiger.sdf")).check(term, None, 10).is_empty());
}
