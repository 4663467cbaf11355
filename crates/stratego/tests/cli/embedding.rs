//! The library, beyond what its doc tests show.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use stratego::{Compiler, ErrorKind, Limit, Machine, Primitive, Program, Settings, Term};

use crate::Folder;
use crate::folder::{Ran, STRVM};
use crate::run::program;

fn compiled(strategies: &str) -> Program {
    Compiler::new().compile_source("p.str", &program(strategies)).unwrap()
}

#[test]
fn the_example_runs() {
    let printed = Ran::of(&mut Folder::new().command(STRVM.with_file_name("examples/embed"))).succeeds();
    assert_eq!(printed, "Plus(Int(1),Var(\"dozen\")) is 13\nPlus(Int(1),Var(\"x\")) is not a constant\n");
}

#[test]
fn threads_share_a_program_that_the_command_compiled() {
    let folder = Folder::new().file("p.str", program("main = map(inc)"));
    folder.stratego(&["compile", "p.str"]).succeeds();
    let (program, subject) = (Program::from_bytes(&folder.read("p.strbc")).unwrap(), "[1,2]".parse().unwrap());
    std::thread::scope(|scope| {
        let threads = [(); 3].map(|()| scope.spawn(|| Machine::new(&program)?.apply("main", &subject)));
        assert_eq!(threads.map(|thread| thread.join().unwrap().unwrap().to_string()), ["[2,3]"; 3]);
    });
}

#[test]
fn every_ending_is_a_value_and_the_machine_goes_on() {
    let program = compiled("next = inc  leave = exit  insist = with(fail)  grow = ![<id>]; grow  nest = ![<nest>]");
    let mut machine = Machine::with_settings(&program, Settings::new().max_memory(16 << 20).max_depth(100)).unwrap();
    for (strategy, kind) in [
        ("leave", ErrorKind::Exit(3)),
        ("insist", ErrorKind::Aborted),
        ("grow", ErrorKind::Limit(Limit::Memory)),
        ("nest", ErrorKind::Limit(Limit::Depth)),
        ("absent", ErrorKind::UnknownStrategy),
    ] {
        assert_eq!(machine.apply(strategy, &3.into()).unwrap_err().kind(), kind);
        assert_eq!(machine.apply("next", &3.into()).unwrap().as_int(), Some(4), "after {strategy}");
    }
}

#[test]
fn a_loaded_program_is_given_its_primitives() {
    let refuse = Primitive::new("refuse", 0, |_| Err("not today".into()));
    let source = program("f = prim(\"refuse\")");
    let bytes = Compiler::new().primitive(refuse.clone()).compile_source("p.str", &source).unwrap().to_bytes();
    let loaded = Program::from_bytes(&bytes).unwrap();
    assert_eq!(Machine::new(&loaded).unwrap_err().kind(), ErrorKind::Load);
    let error = Machine::new(&loaded.with_primitive(refuse)).unwrap().apply("f", &0.into()).unwrap_err();
    assert!(error.kind() == ErrorKind::Aborted && error.to_string().contains("not today"), "{error}");
}

#[test]
fn the_machine_goes_on_after_a_primitive_has_panicked() {
    let explode = Primitive::new("explode", 0, |_| panic!("the host has a bug"));
    let source = program(
        r#"deep = {| R : rules(R : _ -> 0); catch-with(oncetd(?x; is-int; prim("explode")); !x, id) |}
           next = map(R <+ inc)
           insist = with(fail)"#,
    );
    let mut machine =
        Machine::new(&Compiler::new().primitive(explode).compile_source("p.str", &source).unwrap()).unwrap();
    for _ in 0..2 {
        let panic = catch_unwind(AssertUnwindSafe(|| machine.apply("deep", &"[[[7]]]".parse().unwrap()))).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&"the host has a bug"));
        assert_eq!(machine.apply("next", &"[1,2]".parse().unwrap()).unwrap().to_string(), "[2,3]");
        assert_eq!(machine.apply("insist", &0.into()).unwrap_err().kind(), ErrorKind::Aborted);
    }
}

#[test]
fn no_fast_path_passes_over_a_replaced_primitive() {
    for (name, arity, strategy, result) in [
        ("SSL_add", 2, "<add> (1, 2)", "0"),
        ("SSL_lt", 2, "<lt> (2, 1)", "(2,1)"),
        ("SSL_list_lookup", 2, "<lookup> (1, [(1, 2)])", "0"),
        ("SSL_is_string", 1, "<is-string> 1", "0"),
        ("SSL_is_list", 1, "<all(try(is-list))> (1, 2)", "(0,0)"),
        ("SSL_get_arguments", 1, "<get-arguments> (1, 2)", "0"),
        ("SSL_list_union", 2, "<collect-om(is-int, union)> (1, 2)", "0"),
        ("SSL_subti", 2, "<3(inc)> (1, 1, 1)", "(1,1,2)"),
    ] {
        let zero = Primitive::new(name, arity, |_| Ok(Some(0.into())));
        let source = program(&format!("f = {strategy}"));
        for compiler in [0, 2].map(|level| Compiler::new().optimisation_level(level)) {
            let before = compiler.clone().primitive(zero.clone()).compile_source("p.str", &source).unwrap();
            let after = compiler.compile_source("p.str", &source).unwrap().with_primitive(zero.clone());
            for program in [before, after] {
                assert_eq!(
                    Machine::new(&program).unwrap().apply("f", &1.into()).unwrap().to_string(),
                    result,
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn streams_can_be_replaced() {
    let folder = Folder::new();
    let settings = Settings::new().stdin(&b"F(1)"[..]).stdout(std::fs::File::create(folder.path("out")).unwrap());
    let mut machine =
        Machine::with_settings(&compiled("copy = stdin-stream; read-from-stream; echo"), settings).unwrap();
    machine.apply("copy", &0.into()).unwrap();
    assert_eq!(folder.read("out"), b"F(1)\n");
}

#[test]
fn deep_and_shared_terms_pass_through_a_machine() {
    let mut machine = Machine::new(&compiled("same = id")).unwrap();
    let deep = (0..100_000).fold(Term::from(0), |term, _| Term::list([]).with_annotations([term]));
    let doubled = (0..60).fold(Term::from(0.5), |term, _| Term::tuple([term.clone(), term]));
    for term in [deep, doubled] {
        let copy = machine.apply("same", &term).unwrap();
        assert!(HashSet::from([term]).contains(&copy));
    }
}

#[test]
fn terms_differ_by_annotations_and_integers_are_bounded() {
    let term: Term = r#"F(1){"a"}"#.parse().unwrap();
    assert_eq!((term.children(), term.annotations()), (&[1.into()][..], &["a".into()][..]));
    assert_ne!(term, term.with_annotations([]));
    assert_eq!(Term::try_from(1_i64 << 40).unwrap().as_int(), Some(1 << 40));
    assert_eq!(Term::try_from(i64::MAX).unwrap_err().kind(), ErrorKind::Term);
}
