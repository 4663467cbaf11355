//! Each file in `diagnostics/` holds cases: `=== FILE` and the main module's text, any other files after `+++ FILE`,
//! then `---` and what a user is shown. A main module whose name starts with `opt-in` has all warnings turned on, and
//! one whose name starts with `strict` has its types checked strictly.

use std::path::{Path, PathBuf};

use expect_test::expect_file;
use stratego_base::{ALL_WARNINGS, Disk};
use stratego_frontend::{Entries, Source, StandardLibrary, TypeChecking, codes};

use crate::{compiler, files, program, rendered, standard_folder};

const GROUPS: [&str; 5] = ["modules", "names", "variables", "stratego2", "types"];

fn read(group: &str) -> (PathBuf, String) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/frontend/diagnostics/{group}.txt"));
    let text = std::fs::read_to_string(&path).unwrap();
    (path, text)
}

fn messages(case: &str) -> String {
    let texts: Vec<(&str, &str)> = case.split("+++ ").map(|file| file.split_once('\n').unwrap()).collect();
    let files = files(&texts);
    let mut compiler = compiler(&files);
    compiler.primitive_exists =
        Some(&|name, arity| if name == "SSL_addi" { arity == 2 } else { name.starts_with("SSL_") });
    compiler.warnings.on.extend(texts[0].0.starts_with("opt-in").then(|| ALL_WARNINGS.into()));
    if texts[0].0.starts_with("strict") {
        compiler.types = TypeChecking::Strict;
    }
    rendered(&compiler.program(Source::File(texts[0].0.into()), &Entries { require_main: true, ..Entries::default() }))
}

#[test]
fn messages_are_as_recorded() {
    for group in GROUPS {
        let (path, file) = read(group);
        let cases = file.split("=== ").skip(1).map(|case| case.split_once("---\n").map_or(case, |(input, _)| input));
        let actual: String = cases.map(|case| format!("=== {case}---\n{}", messages(case))).collect();
        expect_file![path].assert_eq(&actual);
    }
}

#[test]
fn every_code_has_a_recorded_message() {
    let all: String = GROUPS.iter().map(|group| read(group).1).collect();
    let unrecorded = codes::CATALOGUE.iter().filter(|code| !all.contains(&format!("[{}]", code.id)));
    // A snapshot cannot hold bytes that are not text, so the next test covers this one.
    assert_eq!(unrecorded.map(|code| code.id).collect::<Vec<_>>(), [codes::UNREADABLE_FILE.id]);
}

#[test]
fn a_file_that_is_not_source_text_is_refused_by_name() {
    let outcome = program(&[("a.str", &b"module a imports b"[..]), ("b.str", b"\x89STRBC\r\n")]);
    assert!(rendered(&outcome).starts_with("error[E0202]: cannot read `b.str`: it is a compiled module"));
}

#[test]
fn the_standard_library_draws_no_warning() {
    assert_eq!(rendered(&StandardLibrary::compile(&standard_folder(), &Disk)), "");
}

#[test]
fn idiomatic_code_draws_no_warning() {
    let text = r#"module m imports libstratego-lib
        signature constructors  Z : Nat  S : Nat -> Nat  Times : Nat * Nat -> Nat  : Var -> Nat  V : String -> Var
        rules
          Eval : Times(Z(), n) -> Z()
          Eval : Times(S(m), n) -> (m, n)
          Eval : S(V(x)) -> x where <is-string> x
          Eval : S(x) -> x
          Eval : Times(V(x), _) -> 0
          Same : (x, x) -> x
          Same : (x, _) -> x
          Push : (x, xs) -> [x | xs]
          Push : (x, y) -> [x, y]
          Named(|x) : V(x) -> 1
          Named(|_) : V(_) -> 0
        strategies
          die = say(!"no"); <exit> 1
          found = fetch(?S(x)); oncetd(?V(y)); !(x, y)
          either = (?S(x) <+ ?V(x) <+ die); !x
          otherwise = if ?S(x) then id else fatal-err(|"no") end; !x
          cases = switch id case ?S(x) : id case ?V(x) : id end; !x
          compared = ?[x | _]; map(?x)
          later = let get = !x in ?x; get end
          search = rec go(?V(x) <+ one(go)); !x
          fresh = map({x: ?x; !(x, x)}); map(\ y -> [y] \)
    "#;
    assert_eq!(rendered(&program(&[("m.str", text)])), "");
}
