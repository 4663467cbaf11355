//! Stratego 2's types: the cases of types.toml, and what involves more than one module or one run.

use std::collections::BTreeSet;

use serde::Deserialize;
use stratego::{Compiler, Diagnostic, ErrorKind, Machine, Term, TypeChecking};

use crate::folder::Folder;

#[derive(Deserialize)]
struct Cases {
    case: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    name: String,
    program: String,
    errors: BTreeSet<u32>,
    #[serde(default)]
    warnings: BTreeSet<u32>,
    stdout: Option<String>,
    status: Option<i32>,
}

#[test]
fn cases() {
    for case in toml::from_str::<Cases>(include_str!("types.toml")).unwrap().case {
        let compiled = Compiler::new().types(TypeChecking::Strict).compile_source("test.str2", &case.program);
        let diagnostics = compiled.as_ref().map_or_else(|error| error.diagnostics(), |program| program.warnings());
        let lines = |is_error: bool| -> BTreeSet<u32> {
            let chosen = diagnostics.iter().filter(|it| it.is_error() == is_error);
            chosen.filter_map(Diagnostic::position).map(|(_, line, _)| line).collect()
        };
        assert_eq!(lines(true), case.errors, "{}: {diagnostics:?}", case.name);
        assert!(lines(false).is_superset(&case.warnings), "{}: {diagnostics:?}", case.name);
        if let Some(stdout) = case.stdout {
            let ran =
                Folder::new().file("test.str2", &case.program).stratego(&["run", "--types", "strict", "test.str2"]);
            assert_eq!((ran.stdout, ran.status), (stdout, case.status), "{}: {}", case.name, ran.stderr);
        }
    }
}

const SHAPES: &str = "signature sorts Shape Scene constructors
    Dot : Shape  Ring : int -> Shape  Join : Shape * Shape -> Shape  Blank : Scene  : Shape -> Scene";

/// The result of `main`, or the message of what stopped it.
fn outcome(definitions: &str) -> String {
    let text = format!("module m imports strategolib {SHAPES} strategies any = id\n{definitions}");
    let program = Compiler::new().types(TypeChecking::Strict).compile_source("m.str2", &text);
    match program.and_then(|program| Machine::new(&program)?.apply("main", &Term::tuple([]))) {
        Ok(result) => result.to_string(),
        Err(error) if error.kind() == ErrorKind::Compile => error.diagnostics()[0].code().into(),
        Err(error) => error.to_string(),
    }
}

#[track_caller]
fn all_give(expected: &str, programs: &[&str]) {
    for program in programs {
        assert!(outcome(program).contains(expected), "{program}\ngives {}", outcome(program));
    }
}

#[test]
fn no_way_into_typed_code_lacks_its_cast() {
    all_give(
        "cast to `",
        &[
            r#"via(int -> int) :: int -> ?  via(s) = s  main = <via(!"a"; any; id)> 1"#,
            r#"f(|int) :: ? -> ?  f(|n) = id  via(s) = s(|"a")  main = via(f)"#,
            r#"f((|int) ? -> int) :: ? -> ?  f(s) = s(|1)  g(|n) = !"a"  via(k) = k(g)  main = via(f)"#,
            r#"f :: int -> int  f = id  via(s) = s  main = <via(f)> "a""#,
            r#"f :: ? -> Shape  f = !Ring(<id>)  main = <f> "a""#,
            r#"f :: ? -> Shape  f : x -> x#([])  main = <f> "Blank""#,
            r#"f :: ? -> List(int)  f : xs* -> [xs*, 1]  main = <f> ["a"]"#,
            r#"f :: ? -> List(Shape)  f = ![1, "a"]  main = f"#,
            r#"f :: string -> int  f = if ?"b" then !1 end  main = <f> "a""#,
            r#"f :: ? -> int  f = ?x; where(try(<?x> 1)); !x  main = <f> "a""#,
            r#"f :: List(?) -> List(?) * int  f = topdown(try(\ 1 -> 2 \)); !(<id>, <any> "a")  main = <f> [1]"#,
            r#"R :: int -> int  main = rules(R : 1 -> <any> "a"); <R> 1"#,
        ],
    );
}

#[test]
fn untyped_code_is_not_held_to_the_types_of_its_literals() {
    all_give(
        "7",
        &[
            "R : Dot() -> 7  main = <topdown(try(R))> Join(Dot(), Dot())",
            "main = <try(!7)> Dot()",
            "main = <map(try(any; !7))> [Dot()]",
            r#"main = <any> [7] => xs; !["a" | xs]"#,
            "main = <rec x(?1 < !7 + all(x))> Ring(1)",
            "main = <conc> ([1], [2], [7])",
            "main = <any> (7, 8, 9); Fst",
        ],
    );
}

#[test]
fn what_is_sound_is_accepted() {
    all_give(
        "7",
        &[
            r#"main = (!"a"; ?x; fail) <+ (!7; ?x)"#,
            "f :: Shape * Scene -> ?  f = not(eq); !7  main = <f> (Dot(), Blank())",
            "f :: Scene -> Shape  f = cast(Shape)  main = <f> Ring(7)",
            "f :: int -> Scene  f : n -> (Ring(n) :: Shape)  main = <f> 7",
            "f :: TP  f = Ring(!7) <+ ?\"a\"; !\"b\"  main = <f> Ring(1)",
            "f :: TP  f = rec x(try(is(int); !7); all(x))  main = <f> Ring(1)",
            "f :: List(int) -> List(int)  f = foldr(![], \\ (x, xs) -> [x | xs] \\)  main = <f> [7]",
            "f :: int -> int  internal f = id  main = <f> 7",
            "f(a -> a) :: a -> ?  f(s) = via(s)  via(s) = s  main = <f(id)> 7",
            "via((|int) ? -> int) :: ? -> int  via(s) = s(|7)  f = !0  f(|n) = !n  main = via(f)",
        ],
    );
    all_give(
        "E0420",
        &["f :: Shape -> ?  f = is(int)  main = id", "f :: ? -> Shape  f : _ -> (Blank() :: Scene)  main = id"],
    );
}

#[test]
fn a_failed_cast_names_the_place_the_types_and_the_subterm() {
    let main = r#"main = !(1, [Dot(), Join(Dot(), Ring("wide"))]); any;
        cast(int * List(Shape))"#;
    let message = outcome(main);
    let parts = [
        "m.str2:4:9",
        "cast to `int * List(Shape)` failed in strategy 'main': found `int * List(?)`",
        r#"the subterm at fault is "wide", child 1 of `Ring`: expected `int`, found `string`"#,
    ];
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

/// A test of the whole term at each of its nodes would take some 10^10 steps. The terms outlive several collections.
#[test]
fn a_typed_rule_under_an_untyped_traversal_is_linear() {
    let program = "f :: Shape -> Shape  f : Dot() -> Ring(1)
        chain(|end) = range; foldr(!end, \\ (_, rest) -> Join(Dot(), rest) \\)
        main = !(<chain(|<any> Dot()); topdown(try(is(Shape); f)); term-size> 100000,
                 <chain(|<any> 0); bottomup(try(is(Shape); f)); term-size> 100000)";
    assert_eq!(outcome(program), "(300002,300001)");
}

#[test]
fn the_values_of_the_library_have_its_types() {
    let values = "new-hashtable; cast(Hashtable); new-iset; cast(IndexedSet); imset-new; cast(ImmutableSet(?))
        ; immap-new; cast(ImmutableMap(?, ?)); imrel-new; cast(ImmutableRelation(?, ?)); stdin-stream; cast(Stream)
        ; to-sref(id); cast(StrategyRef); now-local-time; cast(ComponentTime); make-placeholder; cast(Placeholder(?))";
    assert_eq!(outcome(&format!("main = {}; !7", values.replace("; cast", "; any; cast"))), "7");
}

const ILL_TYPED: &str =
    r#"module m strategies any = !"a"  f :: int -> int  f = id  g :: int -> string  g = id  main = any; f"#;

#[test]
fn the_mode_is_a_flag_or_a_setting_and_part_of_the_cache_key() {
    let folder = Folder::new().file("m.str2", ILL_TYPED);
    let by_default = folder.stratego(&["run", "m.str2"]);
    assert!(by_default.stderr.starts_with("warning[E0420]"), "{}", by_default.stderr);
    assert_eq!(by_default.succeeds(), "\"a\"\n");
    folder.stratego(&["run", "--types", "strict", "m.str2"]).fails(1, "error[E0420]");
    assert_eq!(folder.stratego(&["run", "--types", "off", "m.str2"]).stderr, "");
    assert_eq!(folder.stratego(&["run", "--allow", "E0420", "m.str2"]).stderr, "");
    folder.write("stratego.toml", "types = \"strict\"");
    folder.stratego(&["run", "m.str2"]).fails(1, "error[E0420]");
    folder.stratego(&["run", "--types", "warn", "m.str2"]).succeeds();
}

#[test]
fn str_modules_are_not_checked_and_their_declarations_not_believed() {
    let folder = Folder::new().file("m.str", ILL_TYPED).file("n.str2", "module n imports m strategies go = <f> \"b\"");
    let ran = folder.stratego(&["run", "--types", "strict", "-m", "go", "n.str2"]);
    assert_eq!((&*ran.stdout, &*ran.stderr), ("\"b\"\n", ""));
}

#[test]
fn a_library_carries_its_types_and_its_casts_know_the_programs_constructors() {
    let library = format!("module shapes {SHAPES} strategies any = id  keep :: Shape -> Shape  keep = any");
    let user = |term: &str| {
        format!("module m imports shapes signature constructors Star : Shape strategies main = <keep> {term}")
    };
    let folder = Folder::new().file("src/shapes.str2", library).file("m.str2", user("Star()"));
    folder.stratego(&["compile", "--library", "--types", "strict", "src/shapes.str2", "-o", "shapes.strbc"]).succeeds();
    assert_eq!(folder.stratego(&["run", "--types", "strict", "m.str2"]).succeeds(), "Star\n");
    folder.write("m.str2", user("Blank()"));
    folder.stratego(&["run", "--types", "strict", "m.str2"]).fails(1, "expected `Shape`, found `Scene`");
}

#[test]
fn a_signature_from_a_grammar_gives_typed_quotations() {
    let grammar = r#"module L exports context-free start-symbols Stm
        lexical syntax [a-z]+ -> Name  [\ ] -> LAYOUT  lexical restrictions Name -/- [a-z]
        context-free restrictions LAYOUT? -/- [\ ]
        context-free syntax Name -> Exp {cons("Ref")}  "(" {Exp ","}* ")" -> Exp {cons("Seq")}  "!" Exp -> Stm {cons("Show")}"#;
    let embedding = r#"module Mix imports StrategoMix[Host] L hiddens context-free start-symbols Module[[Host]] exports
        context-free syntax
          "exp" "|[" Exp "]|" -> Term[[Host]] {cons("ToTerm"), prefer}
          "stm" "|[" Stm "]|" -> Term[[Host]] {cons("ToTerm"), prefer}
          "~" Term[[Host]] -> Exp {cons("FromTerm")}
          "~*" Term[[Host]] -> {Exp ","}+ {cons("FromTerm")}"#;
    let folder =
        Folder::new().file("L.sdf", grammar).file("Mix.sdf", embedding).file("m.meta", "Meta([Syntax(\"Mix\")])");
    let run = |right: &str| {
        let rule = format!("f :: Stm -> Stm  f : s@stm |[ !(~e, ~*es) ]| -> {right}");
        folder.write(
            "m.str2",
            format!("module m imports strategolib L rules {rule} strategies main = <f> stm |[ !(a, b) ]|"),
        );
        folder.stratego(&["run", "--types", "strict", "--warn", "W0423", "m.str2"])
    };
    let typed = run("stm |[ !(~*es, ~e, ()) ]|");
    assert_eq!((&*typed.stdout, &*typed.stderr), ("Show(Seq([Ref(\"b\"),Ref(\"a\"),Seq([])]))\n", ""));
    run("exp |[ (~e) ]|").fails(1, "expected `Stm`, found `Exp`");
    run("stm |[ !(~s) ]|").fails(1, "expected `Exp`, found `Stm`");
}
