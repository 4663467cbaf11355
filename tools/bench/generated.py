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


def wide_language(constructors, passes):
    """A front end for a language of many constructors: each pass walks the whole tree and rewrites a few of them."""
    arity = lambda c: 1 + c % 3
    node = lambda c, children: f"N{c}({', '.join(children[:arity(c)])})"
    rules = []
    for p in range(passes):
        for c in range(p * 7 % constructors, constructors, 101):
            rules.append(f"  Pass{p} : {node(c, 'abc')} -> {node((c + 3 * p + 3) % (constructors // 3 * 3), 'abc')}{{Lowered({p})}}")
    traversals = ["topdown(try({}))", "bottomup(try({}))", "alltd({})"]
    return "\n".join([
        "module wide imports libstratego-lib tiger signature constructors  Lowered : Int -> Note",
        *(f"  N{c} : {' * '.join(['Exp'] * arity(c))} -> Exp" for c in range(constructors)),
        "rules",
        *rules,
        *(f"  make(s) : ({c}, seed) -> {node(c, [f'<step(|{k}); s> seed' for k in (11, 7919, 104729)])}" for c in range(constructors)),
        "strategies",
        "  tree(|depth) = if <eq> (depth, 0) then !Var(<mod; name(|\"variable\")> (<id>, 500))",
        f"    else !(<mod> (<id>, {constructors}), <id>); make(tree(|<dec> depth)) end",
        "  lower = " + "; ".join(traversals[p % 3].format(f"Pass{p}") for p in range(passes)),
        "  main = ?[_, <string-to-int>]; range; map(tree(|8)); lower",
        "    ; !(<count-vars>, <collect-all(has-annos, conc); length>)",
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


def tiger_program(megabytes):
    function = """function f%d(a : int, count : int) : int =
  let var total := a * 2 + (count - 1) /* running sum */
      var name : string := "hello, world"
  in for i := 1 to count do
       if total > 100 & i <> 3 then total := total - g(i, name) else (print(name); total := total + i * i);
     while total >= 10 do total := total / 2;
     total
  end
"""
    return "let\n" + "".join(function % n for n in range(1 + int(megabytes * 10**6) // len(function))) + "in f0(1, 2) end\n"


def java_dialect(added):
    """Java with this many more productions, for statements and operators, and statements that use them all."""
    shapes = [
        ('"@@{n}" "(" Expr ")" Stm -> Stm', "@@{n} (a < b) run();"),
        ('"#{n}#" "(" Type "," {{Expr ","}}* ")" -> Expr', "x = #{n}#(List<T>, 1, y) + 2;"),
        ('"@@{n}" Id? "{{" {{FormalParam ";"}}+ "}}" Block -> Stm', "@@{n} {{ int i; T t }} {{ i++; }}"),
    ]
    chosen = [[text.format(n=n) for text in shapes[n % 3]] for n in range(added - 30)]
    operators = [f'Expr "`{n}`" Expr -> Expr {{left, cons("Op{n}")}}' for n in range(30)]
    chain = " > ".join(['Expr "||" Expr -> Expr', *operators, "Expr CondMid Expr -> Expr"])
    productions = "\n".join(f'{production} {{cons("Form{n}")}}' for n, (production, _) in enumerate(chosen))
    statements = [use for _, use in chosen] + [f"x = a `{n}` b + c `{29 - n}` d;" for n in range(30)]
    grammar = f"module Dialect imports Java exports\ncontext-free syntax\n{productions}\ncontext-free priorities {chain}\n"
    return grammar, "\n".join(statements)


def large_sdf3(productions):
    """An SDF3 grammar with twenty productions for each sort, operators among them, and a line of its language."""
    sorts = productions // 20
    lines = [
        "module Large context-free start-symbols S0",
        "lexical syntax  ID = [a-z] [a-z0-9]*  LAYOUT = [\\ \\n]",
        "lexical restrictions ID -/- [a-z0-9]  context-free restrictions LAYOUT? -/- [\\ \\n]",
        "template options  keyword -/- [a-z0-9]  ID = keyword {reject}",
    ]
    for s in range(sorts):
        operators, forms = [f"S{s}.Op{n}" for n in range(6)], [f"S{s}.Form{n}" for n in range(12)]
        lines += ["context-free syntax", f"S{s}.Var = ID", f"S{s} = <(<S{s}>)> {{bracket}}"]
        lines += [f"{name} = <<S{s}> +{n}+ <S{s}>> {{left}}" for n, name in enumerate(operators)]
        lines += [f'{name} = <form{s}x{n} <ID> (<{{S{(s + n + 1) % sorts} ", "}}*>) <S{s}>>' for n, name in enumerate(forms)]
        lines.append(f"context-free priorities {' > '.join(operators)} > {{{' '.join(forms)}}}")
    return "\n".join(lines) + "\n", "form0x1 a (b +1+ form2x3 c () d +2+ e) f +3+ g\n"
