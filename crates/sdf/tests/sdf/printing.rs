//! What the default printer's text looks like, and what it says of terms that have none.

use stratego_sdf::{ParseOptions, Parser, PrintOptions, parenthesise, print};
use stratego_term::{Heap, Term, parse_term};

use crate::load;

/// The text, squeezed on to one line, prints as it stands here.
fn check_layout(grammar: &str, tidy: &str) {
    let (mut parser, mut heap) = (Parser::new(load(grammar)), Heap::new());
    let squeezed = tidy.split_whitespace().collect::<Vec<_>>().join(" ");
    let tree = parser.parse(&squeezed, &ParseOptions::default()).unwrap();
    assert!(tree.ambiguity().is_none());
    let term = tree.to_term(&mut heap);
    let printed = print(&mut parser, &heap, term, &PrintOptions::default()).unwrap();
    assert!(printed.text == tidy.trim(), "printed as:\n{}", printed.text);
}

/// The text and the warnings, or the error, each with its path.
fn printed(grammar: &str, term: &str, options: &PrintOptions) -> String {
    let mut heap = Heap::new();
    let term = parse_term(&mut heap, term).unwrap();
    let describe = |problem: &stratego_sdf::PrintProblem| format!("{:?} {}", problem.path, problem.message);
    match print(&mut Parser::new(load(grammar)), &heap, term, options) {
        Ok(printed) => {
            [printed.text].into_iter().chain(printed.warnings.iter().map(describe)).collect::<Vec<_>>().join("\n")
        }
        Err(problem) => describe(&problem),
    }
}

fn tiger(term: &str) -> String {
    printed("Tiger.sdf", term, &PrintOptions::default())
}

#[test]
fn tiger_layout() {
    check_layout(
        "Tiger.sdf",
        r#"
let
  type number = int
  var total: int := 0
  function fact(n: int): int = if n < 1 then 1 else n * fact(n - 1)
  function report(label: string, value: int) = (
    print(label);
    if value < 0 then
      print("a negative number, which cannot be")
    else if value = 0 then
      print("nothing")
    else
      printint(-value * (value + 1))
  )
in
  for i := 1 to 10 do (
    total := total + fact(i);
    while total > 100 do total := total / 2
  );
  if total > 5 then (
    report(
      "the first of the two very long arguments of this call",
      fact(total) + fact(total - 1)
    );
    f()
  ) else
    let
      var x := 1
    in
      x
    end
end"#,
    );
}

#[test]
fn braces_layout() {
    check_layout(
        "Curly.sdf",
        "
import a.b;
import c;

public class shape {
  int sides = 3;
  int[] lengths;

  public int area(int scale, int[] extra) {
    for (i = 0; i - n; i = --i) {
      sum = sum - this.lengths[i] / (scale - - -1);
    }
    if (sum)
      return sum ? f(1, 2) : -1;
    else if (scale) {
      g();
    } else {
      return;
    }
  }

  int none() {}
}",
    );
}

#[test]
fn functional_layout() {
    check_layout(
        "Functional.sdf",
        "
let a = fun b c -> [b, a (-b), ( *b)!] in
match a 1 with
  a -> if a then b else c
  | b -> c",
    );
}

#[test]
fn a_dangling_else_gets_brackets_even_unchecked_and_only_if_preferences_go_against_it() {
    let unchecked = |term| printed("Tiger.sdf", term, &PrintOptions { check: false, ..PrintOptions::default() });
    let outer = r#"If(Var("a"), While(Var("w"), IfThen(Var("b"), Var("c"))), Var("d"))"#;
    assert_eq!(unchecked(outer), "if a then (while w do if b then c) else d");
    assert_eq!(unchecked(r#"IfThen(Var("a"), If(Var("b"), Var("c"), Var("d")))"#), "if a then if b then c else d");
}

#[test]
fn a_fragment_needs_no_start_symbol() {
    assert_eq!(tiger(r#"VarDec("x", NoTp, Int("1"){Origin})"#), "var x := 1");
    assert_eq!(tiger(r#"[FArg("a", NoTp), FArg("b", Tp(Tid("t")))]"#), "a, b: t");
    let as_sort = |start| printed("Tiger.sdf", r#"Int("1")"#, &PrintOptions { start, ..PrintOptions::default() });
    assert_eq!(as_sort(Some("Dec")), "[] no production for `Dec` gives `Int` with 1 argument");
    assert_eq!(as_sort(Some("Stm")), "[] the grammar has no sort `Stm`");
}

#[test]
fn a_term_without_a_text_is_blamed_where_it_goes_wrong() {
    assert_eq!(tiger(r#"Seq([Var("a"), Neg(Foo)])"#), "[0, 1, 0] no production for `Exp` gives `Foo` with 0 arguments");
    assert_eq!(tiger(r#"Neg(Int(1))"#), "[0, 0] no production for `IntConst` gives the integer 1");
    assert_eq!(tiger(r#"Neg(Var("a b"))"#), r#"[0, 0] "a b" is not a valid `Id`"#);
    assert_eq!(tiger(r#"And(Var("end"), Var("x"))"#), r#"[0, 0] "end" is not a valid `Id`"#);
    let unbracketed = printed("Priorities.sdf", r#"Brace(N("a"), Add(N("b"), N("c")))"#, &PrintOptions::default());
    assert_eq!(unbracketed, "[1] the priorities forbid `Add` with 2 arguments here");
}

#[test]
fn a_text_that_reads_as_another_term_comes_with_a_warning() {
    assert_eq!(tiger(r#"Neg(Seq([Var("a")]))"#), "-(a)\n[0] the text of this term reads back as `Var(\"a\")`");
    let ambiguous = printed("Priorities.sdf", r#"Lt(Lt(N("a"), N("b")), N("c"))"#, &PrintOptions::default());
    assert_eq!(ambiguous, "a < b < c\n[] the text of this term is ambiguous");
}

#[test]
fn parentheses_for_a_table_survive_unknown_constructors_and_sharing() {
    let (mut parser, mut heap) = (Parser::new(load("Operators.sdf")), Heap::new());
    let shared = parse_term(&mut heap, r#"Sub(Ref("a"), Note(Mul(Add(Ref("b"), Ref("c")), Ref("d"))))"#).unwrap();
    let term = heap.named("Sub", &[shared, shared]);
    let side = r#"Sub(Ref("a"),Note(Mul(Parenthetical(Add(Ref("b"),Ref("c"))),Ref("d"))))"#;
    let wrapped = parenthesise(&mut parser, &mut heap, term, &PrintOptions::default());
    assert_eq!(wrapped.to_string(), format!("Sub({side},Parenthetical({side}))"));
}

#[test]
fn a_deep_term_prints_in_linear_space() {
    const DEPTH: usize = 20_000;
    let (mut parser, mut heap) = (Parser::new(load("Tiger.sdf")), Heap::new());
    let leaf = parse_term(&mut heap, r#"Var("a")"#).unwrap();
    let nest = |inner: Term, _| {
        let dangling = heap.named("IfThen", &[leaf, inner]);
        heap.named("If", &[leaf, dangling, leaf])
    };
    let term = (0..DEPTH).fold(leaf, nest);
    let printed = print(&mut parser, &heap, term, &PrintOptions::default()).unwrap();
    assert!(printed.warnings.is_empty() && printed.text.len() < 300 * DEPTH);
    assert_eq!(printed.text.matches('(').count(), DEPTH);
}
