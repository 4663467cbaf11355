//! What goes into a program, and what it depends on.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use stratego_core::{Program, Strategy};
use stratego_frontend::{Entries, Source};

use crate::{compiler, files, program, rendered, succeeded};

const MODULES: [(&str, &str); 2] = [
    ("app/top.str", "module top imports libstratego-lib other strategies main = used  spare = id  generic(s) = s"),
    ("app/other.str", "module other strategies used = inc  unused = dec"),
];

fn entries(program: &Program) -> Vec<&str> {
    program.entries.iter().map(|entry| &*entry.name).collect()
}

#[test]
fn entries_are_the_main_module_and_what_it_reaches() {
    let program = succeeded(program(&MODULES));
    assert_eq!(entries(&program), ["main", "spare", "used"]);
    assert!(program.definitions.iter().all(|definition| !["unused", "dec", "generic"].contains(&&*definition.name)));
}

#[test]
fn exports_replace_the_other_entries() {
    let wanted = Entries { exports: Some(vec!["unused".into(), "reverse".into()]), ..Entries::default() };
    let program = succeeded(compiler(&files(&MODULES)).program(Source::File("app/top.str".into()), &wanted));
    assert_eq!(entries(&program), ["main", "unused", "reverse"]);
}

#[test]
fn a_program_does_not_depend_on_its_folder() {
    let moved = [("elsewhere/deep/top.str", MODULES[0].1), ("elsewhere/deep/other.str", MODULES[1].1)];
    // The paths are for the debugger, and are not stored.
    let without_paths = |mut program: Program| {
        program.files.iter_mut().for_each(|file| Arc::make_mut(file).path.clear());
        format!("{program:?}")
    };
    assert_eq!(without_paths(succeeded(program(&MODULES))), without_paths(succeeded(program(&moved))));
}

#[test]
fn inputs_hold_what_was_read_missed_and_listed() {
    let files =
        files(&[("top.str", "module top imports a parts/-"), ("lib/a.str", "module a"), ("parts/b.str", "module b")]);
    let mut compiler = compiler(&files);
    compiler.include.push("lib".into());
    let inputs = compiler.program(Source::File("top.str".into()), &Entries::default()).inputs;
    let paths = |names: &[&str]| names.iter().map(PathBuf::from).collect::<BTreeSet<_>>();
    assert_eq!(inputs.read, paths(&["top.str", "lib/a.str", "parts/b.str"]));
    assert_eq!(
        inputs.missing,
        paths(&["a.str", "a.str2", "a.r", "lib/parts", "top.meta", "lib/a.meta", "parts/b.meta"])
    );
    assert_eq!(inputs.listed, paths(&["parts"]));
}

#[test]
fn the_standard_library_answers_to_all_its_names() {
    for name in [
        "libstratego-lib",
        "libstrategolib",
        "stratego-lib",
        "strategolib",
        "system/posix/file",
        "term/-",
        "libstratego-gpp",
    ] {
        let outcome = program(&[("m.str", format!("module m imports {name} strategies main = map(inc)"))]);
        assert_eq!(rendered(&outcome), "", "{name}");
    }
}

#[test]
fn a_users_module_wins_over_an_old_library_module() {
    let outcome = program(&[
        ("m.str", "module m imports term/string strategies main = mine"),
        ("term/string.str", "module term/string strategies mine = id"),
    ]);
    assert_eq!(rendered(&outcome), "");
}

/// The optimiser makes switches and fuses `innermost` from this shape.
#[test]
fn a_rule_starts_with_its_match_and_ends_with_its_build() {
    let program = succeeded(program(&[("m.str", "module m rules main : (x, y) -> [<main> y, z] where z := x")]));
    let Strategy::Scope(_, body) = &program.definitions[0].clauses[0].body else { panic!("no scope") };
    let Strategy::Seq(steps) = &**body else { panic!("no sequence") };
    assert!(matches!(steps[..], [Strategy::Match(..), Strategy::Where(_), Strategy::Where(_), Strategy::Build(..)]));
}
