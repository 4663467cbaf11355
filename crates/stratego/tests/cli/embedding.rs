//! The library, beyond what its doc tests show.

use std::collections::HashSet;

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
