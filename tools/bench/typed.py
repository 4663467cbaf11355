"""Stratego 2 programs, for the cost of checking types and of casts."""


def large_program(lines):
    """Four lines a rule, in typed sets of 25, over sorts that are injected into each other in chains of five."""
    rules = lines * 100 // 437
    kinds, sets = rules // 5, rules // 25
    sorts = [f"S{s}" for s in range(sets)]
    text = ["module large imports strategolib signature sorts T " + " ".join(sorts), "constructors"]
    text += [f"  C{k} : T * List(T) * int -> S{k // 5 % sets}" for k in range(kinds)]
    text += [f"  : S{s} -> " + ("T" if s % 5 == 4 or s == sets - 1 else f"S{s + 1}") for s in range(sets)]
    text.append("rules")
    text += [f"  Set{s} :: TP" for s in range(sets)]
    for r in range(sets * 25):
        text += [
            f"  Set{r // 25} :",
            f"    C{r // 5}(C{r * 7 % kinds}(a, [b | bs], n), cs, {r}) ->",
            f"    C{r // 5}(C{r * 3 % kinds}(a, bs, <length> cs), ds, <int-inc> n)",
            f"    where ds := <map(try(Set{(r // 25 + 1) % sets}))> [a, b]",
        ]
    traversals = ["topdown(try({}))", "bottomup(repeat({}))", "innermost({})", "alltd({})"]
    for s in range(sets):
        text += [f"  pass{s} :: T -> T", f"  pass{s} = " + traversals[s % 4].format(f"Set{s}")]
    text += ["  main :: T -> T", "  main = " + "; ".join(f"pass{s}" for s in range(sets))]
    return "\n".join(text) + "\n"


def folding(main, depth):
    """`typed` has no casts. `mixed` casts at every node, as it tries a typed rule under an untyped traversal."""
    return f"""module fold imports strategolib
signature sorts Exp constructors
  Num : int -> Exp  Add : Exp * Exp -> Exp  Neg : Exp -> Exp
rules
  tree :: int -> Exp
  tree = ?0 < !Num(1) + (int-dec; !Add(<tree>, Neg(<tree>)))
  push :: TP
  push : Neg(Add(a, b)) -> Add(Neg(a), Neg(b))
  push : Neg(Neg(a)) -> a
  negate :: Exp -> Exp
  negate : Neg(Num(n)) -> Num(<subti> (0, n))
  leaves :: Exp -> int
  leaves : Num(_) -> 1
  leaves : Neg(a) -> <leaves> a
  leaves : Add(a, b) -> <addi> (<leaves> a, <leaves> b)
  typed :: Exp -> Exp
  typed = topdown(repeat(push))
  mixed = topdown(try(is(Exp); negate))
  main :: ? -> int
  main = <tree; {main}; leaves> {depth}
"""
