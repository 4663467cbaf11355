"""Programs and terms that are too regular or too large to keep as files."""


def digits():
    """Hundreds of rules in one set: powers of two in decimal, by tables of digit sums."""
    rules = [
        f"  R : Add(D{carry}(), Digit(D{a}(), xs), Digit(D{b}(), ys)) -> "
        f"Digit(D{(a + b + carry) % 10}(), Add(D{(a + b + carry) // 10}(), xs, ys))"
        for carry in range(2) for a in range(10) for b in range(10)
    ]
    return "\n".join([
        "module rec-digits imports libstratego-lib unary signature constructors",
        *(f"  D{d} : D" for d in range(10)),
        "  End : N  Digit : D * N -> N  Add : D * N * N -> N  Twice : N -> N  Power : Nat -> N",
        "rules",
        *rules,
        "  R : Add(D0(), End(), End()) -> End()",
        "  R : Add(D1(), End(), End()) -> Digit(D1(), End())",
        "  R : Twice(n) -> Add(D0(), n, n)",
        "  R : Power(Z()) -> Digit(D1(), End())",
        "  R : Power(S(n)) -> Twice(Power(n))",
        *(f"  value : D{d}() -> {d}" for d in range(10)),
        "  values : End() -> []",
        "  values : Digit(d, rest) -> [<value> d | <values> rest]",
        "strategies",
        "  main = ?[_, <string-to-int>]; !Power(<to-unary>); memo(innermost(R)); values; !(<length>, <sum>)",
    ]) + "\n"


def large_program(rules):
    """Four lines a rule, in sets of 25 that traversals and `innermost` use."""
    kinds, sets = rules // 5, rules // 25
    lines = ["module large imports libstratego-lib signature constructors"]
    lines += [f"  C{k} : T * T -> T" for k in range(kinds)]
    lines.append("rules")
    for r in range(rules):
        lines += [
            f"  Set{r // 25} :",
            f"    C{r // 5}(C{r * 7 % kinds}(a, [b | bs]), {r}) ->",
            f"    C{(r * 13 + 1) % kinds}(c, C{r * 3 % kinds}(bs, a))",
            f"    where c := <map(try(Set{(r // 25 + 1) % sets}))> [a, b]",
        ]
    lines.append("strategies")
    traversals = ["topdown(try({}))", "bottomup(repeat({}))", "innermost({})", "alltd({})"]
    lines += [f"  pass{s} = " + traversals[s % 4].format(f"Set{s}") for s in range(sets)]
    lines.append("  main = " + "; ".join(f"pass{s}" for s in range(sets)) + "; length")
    return "\n".join(lines) + "\n"


def large_term(megabytes):
    statement = 'Assign(Var("name_{0}"),Plus(Call("function",[Int({0}),Var("x")]),Times(Int(17),Str("some text"))))'
    count = megabytes * 10**6 // (len(statement.format(123456)) + 1)
    return "[" + ",".join(statement.format(100000 + n % 900000) for n in range(count)) + "]\n"
