//! `stratego apply` and `strvm --apply`.

use crate::Folder;
use crate::run::program;

fn compiled() -> Folder {
    let strategies = "next = inc  noisy = echo; inc  count = (Seen; inc <+ !1) => n; rules(Seen : _ -> n)";
    let folder = Folder::new().file("p.str", program(strategies));
    folder.stratego(&["compile", "p.str", "--export", "next,noisy", "--export", "count"]).succeeds();
    folder
}

#[test]
fn reads_standard_input_and_takes_library_strategies() {
    let folder = compiled();
    assert_eq!(folder.stratego_with_input(&["apply", "p.str", "-s", "next"], "1\n2").succeeds(), "2\n3\n");
    assert_eq!(folder.stratego_with_input(&["apply", "p.str", "-s", "reverse"], "[1,2]").succeeds(), "[2,1]\n");
    assert_eq!(folder.shell("echo 1 | strvm --apply next p.strbc --output-format taf").succeeds(), "!2");
}

#[test]
fn an_unknown_strategy_is_answered_with_the_known_ones() {
    let folder = compiled();
    folder.strvm(&["--apply", "nxet", "p.strbc"]).fails(1, "no strategy `nxet`\n  it has: next, ");
    folder.strvm(&["p.strbc"]).fails(1, "no main strategy");
    folder.stratego(&["apply", "p.str", "-s", "nxet"]).fails(1, "next");
}

#[test]
fn jobs_keep_the_order_and_go_on_past_failures() {
    let folder = compiled().file("bad", "A").file("broken", "F(");
    let numbers: Vec<String> = (0..300).map(|number| number.to_string()).collect();
    numbers.iter().for_each(|number| folder.write(number, number));
    let files: Vec<&str> = ["bad", "broken", "absent"].into_iter().chain(numbers.iter().map(String::as_str)).collect();
    let expected: String = (0..300).map(|number| format!("{number}\n{}\n", number + 1)).collect();
    for jobs in ["1", "4"] {
        let by_strvm = folder.strvm(&[&["--apply", "noisy", "--jobs", jobs, "p.strbc"], &files[..]].concat());
        let by_stratego = folder.stratego(&[&["apply", "p.str", "-s", "noisy", "--jobs", jobs], &files[..]].concat());
        for ran in [by_strvm, by_stratego] {
            assert_eq!(ran.stdout, format!("A\n{expected}"));
            let places = ["bad: rewriting failed", "broken:1:3:", "cannot read absent"].map(|m| ran.stderr.find(m));
            assert!(places[0].is_some() && places.is_sorted(), "{}", ran.stderr);
            ran.fails(1, "3 of 303 files failed");
        }
    }
}

#[test]
fn dynamic_rules_last_through_a_file_and_no_further() {
    let folder = compiled().file("two", "A B");
    assert_eq!(folder.strvm(&["--apply", "count", "p.strbc", "two", "two"]).succeeds(), "1\n2\n1\n2\n");
}

#[test]
fn the_output_file_gets_results_only_and_only_if_all_succeed() {
    let folder = compiled().file("one", "1").file("bad", "A");
    assert_eq!(folder.strvm(&["--apply", "noisy", "p.strbc", "one", "one", "-o", "out"]).succeeds(), "1\n1\n");
    assert_eq!(folder.read("out"), b"2\n2\n");
    folder.strvm(&["--apply", "next", "p.strbc", "one", "bad", "-o", "out"]).fails(1, "1 of 2 files failed");
    folder.strvm(&["--apply", "next", "p.strbc", "bad", "-o", "out"]).fails(1, "rewriting failed");
    assert_eq!(folder.read("out"), b"2\n2\n");
    folder.strvm(&["--apply", "next", "p.strbc", "-i", "one", "-o", "one"]).succeeds();
    assert_eq!(folder.read("one"), b"2\n");
}
