//! What Stratego 2 and the classic spelling add.

use stratego_base::FileId;
use stratego_syntax::Dialect::{Classic, Stratego2};
use stratego_syntax::parse_module;

use crate::{defined_names, definitions, definitions_in, strategy, strategy_in, without_spans};

#[test]
fn contexts_and_paths_are_in_every_dialect() {
    assert_eq!(strategy("2(id)"), "Path(2, Id)");
    assert_eq!(strategy("!e[x](id)"), "Build(Context { variable: e, hole: Var(x), traversal: Some(Id) })");
}

#[test]
fn stratego_2_strategies() {
    let read = |text| strategy_in(Stratego2, text);
    assert_eq!(
        read("is(List(?)); cast(A * int)"),
        "Seq([Is(Sort(List, [Dynamic])), Cast(Tuple([Sort(A, []), Sort(int, [])]))])"
    );
    assert_eq!(read("x :: A := y"), "Assign { pattern: Ascribed(Var(x), Sort(A, [])), value: Var(y) }");
    assert_eq!(read("proceed"), "Call(proceed, None)");
    assert_eq!(read("!('\\\\', \"\\b\\'\")"), "Build(Tuple([Literal(Int(92)), Literal(String(\"\\u{8}'\"))]))");
    assert_eq!(
        read("match sequential case x, y | x when id : fail case | _ : id end"),
        "MatchSequential([MatchCase { variables: [x, y], pattern: Var(x), guard: Some(Id), body: Fail }, \
         MatchCase { variables: [], pattern: Wildcard, guard: None, body: Id }])"
    );
}

#[test]
fn stratego_2_declarations() {
    let module = definitions_in(
        Stratego2,
        "signature sorts Exp Box(*)
         overlays
           O(Exp, int) :: Exp
           O(e, n) = C(e, n)
         strategies
           f(a -> b, (TP | int) ? -> ? | string) :: List(a) * int -> b
           f(s, k | t) = !<s>
           g :: TP
           g = !x
           h :: a -> a
           external e :: (? | int, int) ? -> ?",
    );
    assert_eq!(defined_names(&module), ["f", "g", "e"]);
    assert_eq!(module.definitions[2].parameters.terms.len(), 2);
    assert_eq!(module.overlay_types[0].terms.len(), 2);
    let declared: Vec<_> =
        module.definition_types.iter().map(|d| (&*d.name.text, d.strategies.len(), d.terms.len())).collect();
    assert_eq!(declared, [("f", 2, 1), ("g", 0, 0), ("h", 0, 0), ("e", 1, 2)]);
    assert_eq!(module.definition_types[0].strategies[1].arities(), (1, 1));
}

#[test]
fn the_classic_spelling_gives_the_same_tree() {
    for (classic, modern) in [
        ("f = match(x); (* why *) build(x) -- why", "f = ?x; !x"),
        ("f = <<x -> y where a>>", "f = (x -> y where a)"),
        ("f = <<g> x> y", "f = <<g> x> y"),
        ("L :: a --> b where c", "L = a; where(c); b"),
        ("L :: a-->b", "L = a; b"),
        ("in = <in> x", "'in = <'in> x"),
        ("f = let g = a in g end", "f = let g = a in g end"),
        ("f = μx(□(x); ε <+ δ)", "f = rec x(all(x); id <+ fail)"),
        ("signature sorts A operations C : A -- leaf", "signature sorts A constructors C : A"),
    ] {
        let (classic, modern) = (definitions_in(Classic, classic), definitions(modern));
        assert_eq!(without_spans(&classic.definitions), without_spans(&modern.definitions));
        assert_eq!(without_spans(&classic.constructors), without_spans(&modern.constructors));
    }
}

#[test]
fn a_literate_file_keeps_its_code_between_markers() {
    let text = "It's \"prose.\n\\begin{code}\nmodule m\nstrategies f = id\n\\end{code}\nMore (prose.\n\\begin{code}\ng = f\n\\end{code}\nEnd.";
    let parsed = parse_module(FileId(0), text, Classic);
    assert_eq!(parsed.diagnostics, []);
    assert_eq!(defined_names(&parsed.tree), ["f", "g"]);
}
