module classic
signature
  sorts Nat
  operations
    Zero : Nat                -- numbers are unary
    Succ : Nat -> Nat
    Plus : Nat * Nat -> Nat
rules
  Add : Plus(Zero, y) -> y
  Add : Plus(Succ(x), y) -> Succ(Plus(x, y))
strategies
  (* All recursion goes through rec. *)
  normalise = rec x(all(x); (Add; x <+ id))
  swap = {x, y: match((x, y)); build((y, x))}
  each(s) = rec x(Nil + Cons(s, x))
  in = {x, y: match((x, y)); test(<oncetd(match(x))> y)}
  second = 2({n: <<n -> Succ(n)>>})
  fresh = new
