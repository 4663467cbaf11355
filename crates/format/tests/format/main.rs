//! Each test gives a text and what it becomes. `format` itself checks that the result is stable and means the same.

use expect_test::{Expect, expect};
use stratego_base::FileId;
use stratego_format::{encode_like, format, parse_without_grammar};
use stratego_syntax::Dialect;

fn formatted(dialect: Dialect, text: &str) -> String {
    let parse = |text: &str| parse_without_grammar(FileId(0), text, dialect);
    assert_eq!(parse(text).diagnostics, []);
    format(text, &parse(text).tree, |text| Some(parse(text)).filter(|it| it.diagnostics.is_empty()).map(|it| it.tree))
        .unwrap()
}

fn check(text: &str, expected: Expect) {
    expected.assert_eq(&formatted(Dialect::Stratego1, text));
}

#[test]
fn sections_and_definitions_start_their_lines() {
    check(
        "\n\n module m imports a b\nc\nsignature\nsorts A\nconstructors\nF:A *A->A\n\n\n\noverlays O(x)=F(x,x) rules R:a->b S:b->c  ",
        expect![[r#"
            module m
            imports a b
                    c
            signature
              sorts A
              constructors
                F : A * A -> A

            overlays
              O(x) = F(x, x)
            rules
              R : a -> b
              S : b -> c
        "#]],
    );
}

#[test]
fn spaces_within_a_line() {
    check(
        r#"module m strategies
a(s ,t|x)=s ;t<+! F (x,[ 1,2|x ]);? y @ F( _ )=>z
b=<a( id,id|1 )>(1,2);c:=< id >;g( | 1);g(id| );not (id)<id+fail
c={ x,y:?x };{|R,S.l:rules( R:+x->y S:-z )|};\x->x\;c #( d )
d=if(a)then(b)else c end;let f=id in f end;switch id case ?1:a otherwise:b end"#,
        expect![[r#"
            module m
            strategies
              a(s, t | x) = s; t <+ !F(x, [1, 2 | x]); ?y@F(_) => z
              b = <a(id, id | 1)> (1, 2); c := <id>; g(|1); g(id |); not(id) < id + fail
              c = {x, y : ?x}; {| R, S.l : rules(R :+ x -> y S :- z) |}; \ x -> x \; c#(d)
              d = if (a) then (b) else c end; let f = id in f end; switch id case ?1 : a otherwise : b end
        "#]],
    );
}

#[test]
fn rules_and_their_conditions() {
    check(
        "module m rules
R : F(a) -> c
where d := <f> a
; c := <g> d
with e := Pair(
d,
c
)
S :
F(a) ->
G(a)
with
a;
b
T :
F(a)
->
G(a)
where(a)
U : a ->
b",
        expect![[r#"
            module m
            rules
              R : F(a) -> c
                where d := <f> a
                    ; c := <g> d
                with e := Pair(
                       d,
                       c
                     )
              S :
                F(a) ->
                  G(a)
                with
                  a;
                  b
              T :
                F(a)
                  ->
                G(a)
                where(a)
              U : a ->
                b
        "#]],
    );
}

#[test]
fn sequences_and_choices() {
    check(
        "module m strategies
a = one-thing
<+ another
; and-then
b =
first
; where(second
; third)
; (fourth
<+ fifth
)
a-name-that-is-much-too-long-to-align-with = first
; second",
        expect![[r#"
            module m
            strategies
              a = one-thing
               <+ another
                  ; and-then
              b =
                first
                ; where(second
                        ; third)
                ; (  fourth
                  <+ fifth
                  )
              a-name-that-is-much-too-long-to-align-with = first
                ; second
        "#]],
    );
}

#[test]
fn blocks_and_scopes() {
    check(
        "module m strategies
a =
if x then
y
else if z then
y
else
w
end end
; let f = id
g =
fail
in f
end
; switch id
case ?1 :
a
otherwise : b
end
; {| R :
rules(
R : x -> y
where z
S := 1
)
|}
; {x
: a
; b
}
; map(\\ x -> y
where z \\)
; ![a,
b]
; ![a
, b
]",
        expect![[r#"
            module m
            strategies
              a =
                if x then
                  y
                else if z then
                  y
                else
                  w
                end end
                ; let f = id
                      g =
                        fail
                  in f
                  end
                ; switch id
                    case ?1 :
                      a
                    otherwise : b
                  end
                ; {| R :
                    rules(
                      R : x -> y
                        where z
                      S := 1
                    )
                  |}
                ; { x
                  : a
                  ; b
                  }
                ; map(\ x -> y
                        where z \)
                ; ![a,
                    b]
                ; ![ a
                   , b
                   ]
        "#]],
    );
}

#[test]
fn columns_stay_aligned_only_where_the_author_padded_them() {
    check(
        "module m signature constructors
        Plus    : Exp*Exp    -> Exp    // addition
        Int     : Int        -> Exp    // a literal,
                                       // of any size
                : Var        -> Exp
strategies
  ab = id
  f() = id
  long-name    = id",
        expect![[r#"
            module m
            signature constructors
              Plus : Exp*Exp -> Exp // addition
              Int  : Int     -> Exp // a literal,
                                    // of any size
                   : Var     -> Exp
            strategies
              ab = id
              f() = id
              long-name = id
        "#]],
    );
}

#[test]
fn comments_go_with_the_code_that_they_are_about() {
    check(
        "   // Licence  \nmodule m strategies
\t/**
\t* Stars follow.
\t  */
\tf = a;/* inline */b// trailing
// about c
\t;if c then
\t    d
\t    // the end of the branch
\tend
      /* Other text
         stays put. */
g = id
// the end",
        expect![[r#"
            // Licence
            module m
            strategies
              /**
               * Stars follow.
               */
              f = a; /* inline */b // trailing
                // about c
                ; if c then
                    d
                    // the end of the branch
                  end
                  /* Other text
                     stays put. */
              g = id
            // the end
        "#]],
    );
}

#[test]
fn a_string_quotation_of_several_lines_keeps_its_column() {
    check(
        "module m strategies\n\tf=!$[a [<g(1,2)>x]\n\t       b];id\ng  =  !$[ one  [ line ] ];!\"a  b\"",
        expect![[r#"
            module m
            strategies
            	f=!$[a [<g(1,2)>x]
            	       b]; id
              g = !$[ one  [ line ] ]; !"a  b"
        "#]],
    );
}

#[test]
fn spaces_that_decide_the_parse_are_kept() {
    check(
        r"module m strategies
a=<go- >x
b=a/R\ b /Q\ c;\R/*  s;/R\Q/* s
c=<!<f> < g+h>t;<<f><g+h> t>u",
        expect![[r#"
            module m
            strategies
              a = <go- > x
              b = a /R\ b /Q\ c; \R/* s; /R\Q/* s
              c = <!<f> < g + h> t; <<f> <g + h> t> u
        "#]],
    );
}

#[test]
fn quotations_are_found_without_their_grammar() {
    check(
        "module m rules\nR:F([a|[$b]])->box  |[ H [ \"]\" ~<f(a,b)>x ] ]| where |[a[ 1 ]]|:=java:e*|[\n x ]| // |[",
        expect![[r#"
            module m
            rules
              R : F([a | [$b]]) -> box  |[ H [ "]" ~<f(a,b)>x ] ]| where |[a[ 1 ]]| := java:e*|[
             x ]| // |[
        "#]],
    );
}

#[test]
fn other_dialects() {
    let typed = "module m signature sorts List( *) strategies external f::(a->b|c)a*b->?\ng(s::a->b)=?x::A;match sequential\ncase y|F(y) when a:b\nend";
    expect![[r#"
        module m
        signature sorts List( *)
        strategies
          external f :: (a -> b | c) a*b -> ?
          g(s :: a -> b) = ?x :: A; match sequential
              case y | F(y) when a : b
            end
    "#]]
    .assert_eq(&formatted(Dialect::Stratego2, typed));
    let literate = "Prose  stays.\n\\begin{code}\nmodule m (* why *)\nrules\nL::a-->b where c -- why\nstrategies\nf=<<x->y>>;match (x)\n\\end{code}\n  More  prose.\n";
    expect![[r#"
        Prose  stays.
        \begin{code}
        module m (* why *)
        rules
          L :: a --> b where c -- why
        strategies
          f = <<x -> y>>; match(x)
        \end{code}
          More  prose.
    "#]]
    .assert_eq(&formatted(Dialect::Classic, literate));
}

#[test]
fn a_result_that_does_not_parse_is_refused() {
    let text = "module m strategies f=id";
    assert_eq!(format(text, &parse_without_grammar(FileId(0), text, Dialect::Stratego1).tree, |_| None), None);
}

#[test]
fn line_ends_marks_and_encodings_are_kept() {
    let mixed = encode_like(b"\xef\xbb\xbfa\r\n\r\n\r\n\tb \xe9\xc3\xa9\nc\x1a", "a\n\n  b éé\nc\n");
    assert_eq!(mixed.unwrap(), b"\xef\xbb\xbfa\r\n\r\n  b \xe9\xc3\xa9\nc\n\x1a");
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>();
    assert_eq!(encode_like(&wide("\u{feff}a=😀\rb"), "a = 😀\nb\n").unwrap(), wide("\u{feff}a = 😀\rb\r"));
    assert_eq!(encode_like(b"a b", "a\n"), None);
}
