//! `stratego compile`, and the steps of docs/shipping.md.

use std::fs;

use crate::Folder;
use crate::folder::{Ran, STRATEGO, STRVM, project};

const MAIN: &str = "module main imports libstratego-lib part strategies main = Tl; part";
const PART: &str = "module part strategies part = ![<id>]";

fn two_modules() -> Folder {
    Folder::new().file("main.str", MAIN).file("lib/part.str", PART)
}

#[test]
fn takes_the_flags_of_strc() {
    let folder = two_modules();
    folder.shell("stratego compile -i main.str -o out -I lib -m part -la stratego-lib -O 8 -O7").succeeds();
    assert_eq!(folder.strvm(&["out"]).succeeds(), "[[\"out\"]]\n");
}

#[test]
fn a_program_needs_a_main_or_exports() {
    let folder = two_modules();
    folder.stratego(&["compile", "lib/part.str"]).fails(1, "--export");
    folder.stratego(&["compile", "lib/part.str", "--export", "part"]).succeeds();
    assert_eq!(folder.shell("echo 1 | strvm --apply part lib/part.strbc").succeeds(), "[1]\n");
}

#[test]
fn neither_a_source_nor_a_good_output_is_lost() {
    let folder = two_modules().file("main.strbc", "old");
    folder.stratego(&["compile", "main.str", "-I", "lib", "-o", "./lib/part.str"]).fails(2, "is an input");
    folder.stratego(&["compile", "main.str"]).fails(1, "part");
    assert_eq!((folder.read("lib/part.str"), folder.read("main.strbc")), (PART.into(), b"old".into()));
}

#[test]
fn output_does_not_depend_on_the_folder() {
    for kind in ["-O2", "--library"] {
        let (one, other) = (two_modules(), two_modules());
        one.stratego(&["compile", kind, "main.str", "-I", "lib"]).succeeds();
        let mut from_elsewhere = one.command(STRATEGO);
        from_elsewhere.args(["compile", kind]).arg(other.path("main.str")).arg("-I").arg(other.path("lib"));
        Ran::of(&mut from_elsewhere).succeeds();
        assert!(one.read("main.strbc") == other.read("main.strbc"), "{kind}");
    }
}

#[test]
fn strip_leaves_out_the_source() {
    let folder = Folder::new().file("p.str", "module p strategies main = ?1 // a secret");
    folder.shell("stratego compile p.str; strvm p.strbc").fails(1, "a secret");
    for kind in ["-O2", "--library"] {
        folder.stratego(&["compile", kind, "--strip", "p.str"]).succeeds();
        assert!(!String::from_utf8_lossy(&folder.read("p.strbc")).contains("secret"), "{kind}");
    }
}

#[test]
fn a_damaged_program_is_refused() {
    let folder = two_modules();
    folder.stratego(&["compile", "main.str", "-I", "lib"]).succeeds();
    folder.write("cut.strbc", &folder.read("main.strbc")[..50]);
    folder.strvm(&["cut.strbc"]).fails(1, "cut.strbc: the module is truncated");
    folder.stratego(&["run", "cut.strbc"]).fails(1, "cut.strbc: the module is truncated");
}

#[test]
fn a_standalone_executable_needs_nothing_else() {
    let folder = two_modules();
    fs::hard_link(STRATEGO, folder.path("alone"))
        .or_else(|_| fs::copy(STRATEGO, folder.path("alone")).map(drop))
        .unwrap();
    let sizes = ["stratego", "./alone"].map(|compiler| {
        let steps = format!("{compiler} compile --standalone main.str -I lib; PATH= ./main --help run");
        assert_eq!(folder.shell(&steps).succeeds(), "[[\"--help\",\"run\"]]\n");
        folder.read("main").len() as u64
    });
    assert!(sizes[0] < fs::metadata(&*STRVM).unwrap().len() + 10_000, "the runtime alone is used if it is there");
    assert!(sizes[1] > sizes[0]);
}

#[test]
#[cfg(unix)]
fn a_depfile_names_every_input_as_make_reads_it() {
    let folder = Folder::new().file("main.str", MAIN).file("a $b#c:%=/part.str", PART);
    folder.stratego(&["compile", "main.str", "-I", "a $b#c:%=", "-o", "o t", "--depfile", "d"]).succeeds();
    let expected = "o\\ t: \\\n  a\\ $$b\\#c\\:%$(strip =)/part.str \\\n  main.str\n\n\
                    a\\ $$b\\#c\\:\\%$(strip =)/part.str:\n\nmain.str:\n";
    assert_eq!(String::from_utf8(folder.read("d")).unwrap(), expected);
    folder.write("a;b/part.str", PART);
    folder.stratego(&["compile", "main.str", "-I", "a;b", "--depfile", "d"]).fails(1, "Make has no way");
}

#[test]
fn a_depfile_names_the_modules_of_a_stored_grammar() {
    let folder = Folder::new()
        .file("main.str", "module main strategies main = id")
        .file("G.sdf", "module G imports Words exports context-free start-symbols Word")
        .file("Words.sdf", "module Words exports sorts Word lexical syntax [a-z]+ -> Word");
    folder.stratego(&["compile", "main.str", "--grammar", "G.sdf", "--depfile", "d"]).succeeds();
    let rules = String::from_utf8(folder.read("d")).unwrap();
    assert!(rules.starts_with("main.strbc: \\\n  G.sdf \\\n  Words.sdf \\\n  main.str\n"), "{rules}");
}

/// The shell blocks of the page run in order in one folder, and the text blocks are all that they print.
#[test]
#[cfg(unix)]
fn the_shipping_guide_works_as_typed() {
    let guide = fs::read_to_string(project().join("docs/shipping.md")).unwrap();
    let blocks = |language| {
        guide.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix(language)).collect::<String>()
    };
    let ran = Folder::new().shell(&blocks("sh\n"));
    assert_eq!(ran.stderr, "");
    assert_eq!(ran.succeeds(), blocks("text\n"));
}
