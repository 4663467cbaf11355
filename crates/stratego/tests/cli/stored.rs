//! Modules that an earlier release wrote. The fixtures are never regenerated; their sources are only for reading.

use crate::Folder;

const PROGRAM: &[u8] = include_bytes!("../fixtures/format-1/program.strbc");
const LIBRARY: &[u8] = include_bytes!("../fixtures/format-1/shapes.strbc");
const RESULT: &str = concat!(
    r#"[Group([Square(3),Square(2)]),7,(Box(2.500000000000000e+00){"note"},Box(0,2){"note"}),(["b","a"],"d"),"caught","#,
    r#"[2,3],6,6,"9 square units",["seven","none"],[4,5],8,Data([1,2.500000000000000e+00,"s"]){note}]"#,
    "\n"
);

#[test]
fn a_program_of_format_1_runs() {
    let folder = Folder::new().file("program.strbc", PROGRAM).file("one.aterm", "1");
    let apply = |strategy| folder.strvm(&["--apply", strategy, "program.strbc", "one.aterm"]);
    assert_eq!(folder.strvm(&["program.strbc"]).succeeds(), RESULT);
    assert_eq!(apply("circles").succeeds(), "4\n");
    assert_eq!(apply("counted").succeeds(), "42\n");
}

#[test]
fn a_library_of_format_1_links_with_new_source() {
    let source = include_str!("../fixtures/format-1/program.str");
    let folder = Folder::new().file("shapes.strbc", LIBRARY).file("program.str", source);
    for level in ["-O0", "-O2"] {
        assert_eq!(folder.stratego(&["run", level, "program.str"]).succeeds(), RESULT);
        assert_eq!(
            folder.stratego_with_input(&["apply", level, "program.str", "-s", "circles"], "1").succeeds(),
            "4\n"
        );
    }
}

#[test]
fn a_library_of_format_1_defines_annotated_keys_that_new_code_finds() {
    let folder = Folder::new().file("annotated.strbc", include_bytes!("../fixtures/format-1/annotated.strbc"));
    let strategy = r#"<note> "p"{1}; <map(Seen)> ["p"{1}, "p"]"#;
    assert_eq!(folder.stratego(&["eval", "--import", "annotated", strategy]).succeeds(), "[[1],[]]\n");
}

#[test]
fn a_tool_with_its_grammar_rewrites() {
    let folder = Folder::new()
        .file("tool.strbc", include_bytes!("../fixtures/format-1-extensions/tool.strbc"))
        .file("a.calls", "f( square(a+b), # area\n   c )\n");
    folder.strvm(&["--rewrite", "main", "tool.strbc", "--write", "a.calls"]).succeeds();
    assert_eq!(folder.read("a.calls"), b"f( (a+b) * (a+b), # area\n   c )\n");
}

#[test]
fn a_library_keeps_its_types() {
    let caller =
        |name, subject| format!("module {name} imports strategolib counting strategies main = <count> {subject}");
    let folder = Folder::new()
        .file("counting.strbc", include_bytes!("../fixtures/format-1-extensions/counting.strbc"))
        .file("right.str2", caller("right", "[1, 2]"))
        .file("wrong.str2", caller("wrong", "\"ab\""));
    assert_eq!(folder.stratego(&["run", "--types", "strict", "right.str2"]).succeeds(), "2\n");
    folder.stratego(&["check", "--types", "strict", "wrong.str2"]).fails(1, "expected `List(?)`, found `string`");
}
