//! A program built against compiled libraries means what it means when built from source.

use crate::Folder;

/// Compiles each of `libraries` in turn against those before it, and runs `main.str` both ways.
#[track_caller]
fn runs_alike(sources: &[(&str, &str)], libraries: &[&str], expected: &str) {
    let folder = Folder::new();
    for (name, text) in sources {
        folder.write(&format!("source/{name}.str"), format!("module {name} {text}"));
    }
    assert_eq!(folder.stratego(&["run", "source/main.str"]).succeeds().trim_end(), expected, "from source");
    std::fs::create_dir(folder.path("shipped")).unwrap();
    for name in libraries {
        let (source, output) = (format!("source/{name}.str"), format!("shipped/{name}.strbc"));
        folder.stratego(&["compile", "--library", &source, "-I", "shipped", "-o", &output]).succeeds();
        std::fs::remove_file(folder.path(&source)).unwrap();
    }
    let ran = folder.stratego(&["run", "-I", "shipped", "source/main.str"]);
    assert_eq!(ran.succeeds().trim_end(), expected, "from libraries");
}

#[test]
fn constructors_overlays_and_higher_order_definitions_are_exported() {
    let shapes = "imports libstratego-lib signature constructors Box : Int * Int -> Shape
        overlays Square(n) = Box(n, n)  strategies twice(s) = s; s";
    let main = "imports shapes strategies main = <twice(Square(inc)); ?Square(n); !Square(<dec> n)> Box(1, 1)";
    runs_alike(&[("shapes", shapes), ("main", main)], &["shapes"], "Box(2,2)");
}

#[test]
fn alternatives_keep_their_order_and_a_module_counts_once() {
    let visit = |name: &str, imports: &str| format!("imports {imports} strategies visit = note(|\"{name}\")");
    let log = "imports libstratego-lib strategies note(|name) = rules(Seen :+= name); fail";
    let main = visit("main", "a d b") + " main = try(visit); bagof-Seen; reverse";
    let (a, b, c, d) = (visit("a", "b c"), visit("b", "log"), visit("c", "log"), visit("d", "c"));
    let sources = [("log", log), ("a", &a), ("b", &b), ("c", &c), ("d", &d), ("main", &main)];
    for libraries in [&["a"][..], &["a", "d"], &["log", "c", "b", "d", "a"], &["d", "b"]] {
        runs_alike(&sources, libraries, r#"["b","d","c","a","main"]"#);
    }
}

#[test]
fn a_library_calls_what_the_program_adds() {
    let base = "imports libstratego-lib strategies external hook(|)
        step : 1 -> \"base\"  label = !\"base\"  size = length  run = !(<map(step)> [1, 2], <label>, <hook>, <size> [])";
    let main = "imports base strategies step : 2 -> \"main\"  override label = ![<proceed>]  hook = !0
        extend length : [] -> \"empty\"  main = run";
    runs_alike(&[("base", base), ("main", main)], &["base"], r#"(["base","main"],["base"],0,"empty")"#);
}

#[test]
fn a_librarys_own_extensions_stay_in_force() {
    let sources = [
        ("base", "strategies f : 1 -> \"base\"  g = f"),
        ("more", "imports base strategies extend f : 2 -> \"more\""),
        ("main", "imports more strategies extend f : 3 -> \"main\"  main = ![<g> 1, <g> 2, <g> 3]"),
    ];
    runs_alike(&sources, &["base", "more"], r#"["base","more","main"]"#);
    runs_alike(&sources, &["more"], r#"["base","more","main"]"#);
}

#[test]
fn dynamic_rules_are_shared_with_the_program() {
    let table = "strategies put(|k, v) = rules(Value : k -> v)  get = Value";
    let main = "imports table strategies main = put(|1, 2); k := 3; rules(Value : k -> 4)
        ; {| Value : put(|3, 5) |}; !(<Value> 1, <get> 3)";
    runs_alike(&[("table", table), ("main", main)], &["table"], "(2,4)");
}

#[test]
fn internal_definitions_stay_inside() {
    let folder = Folder::new()
        .file("source/secret.str", "module secret strategies internal helper = !1  visible = helper")
        .file("own.str", "module own imports secret strategies helper = !2  main = !(<visible>, <helper>)")
        .file("nosy.str", "module nosy imports secret strategies main = helper");
    folder.stratego(&["compile", "--library", "source/secret.str", "-o", "libsecret.strbc"]).succeeds();
    assert_eq!(folder.stratego(&["run", "own.str"]).succeeds(), "(1,2)\n");
    folder.stratego(&["run", "nosy.str"]).fails(1, "no strategy or rule named `helper`");
}

#[test]
fn la_links_a_library_by_name_or_path() {
    let folder = Folder::new()
        .file("lib/answer.str", "module answer strategies answer = !42")
        .file("main.str", "module main strategies external answer(|)  main = answer");
    folder.stratego(&["compile", "--library", "--strip", "lib/answer.str", "-o", "lib/libx.strbc"]).succeeds();
    folder.stratego(&["check", "main.str"]).fails(1, "nothing implements `answer`");
    for flags in [&["-la", "lib/libx.strbc"][..], &["-la", "x", "-I", "lib", "-la", "stratego-lib"]] {
        folder.stratego(&[&["compile", "main.str", "-o", "main.strbc"], flags].concat()).succeeds();
        assert_eq!(folder.stratego(&["run", "main.strbc"]).succeeds(), "42\n");
    }
}

#[test]
fn a_library_names_the_one_it_misses() {
    let folder = Folder::new()
        .file("source/base.str", "module base strategies f = id")
        .file("upper.str", "module upper imports base strategies g = f")
        .file("app/main.str", "module main imports upper strategies main = g");
    folder.stratego(&["compile", "--library", "source/base.str", "-o", "base.strbc"]).succeeds();
    folder.stratego(&["compile", "--library", "upper.str", "-o", "app/upper.strbc"]).succeeds();
    folder.stratego(&["check", "app/main.str"]).fails(1, "the library `app/upper.strbc` imports it");
}
