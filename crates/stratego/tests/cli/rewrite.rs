//! `stratego rewrite`: what it keeps of a text, and how it treats files.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::folder::{Folder, Ran, STRATEGO, project};

const SIMPLIFY: &str = "main = bottomup(try(\\ |[ e + 0 ]| -> e \\))";
const OLD: &str = "fn f() {\n  return a + 0; // why\n}\n";
const NEW: &str = "fn f() {\n  return a; // why\n}\n";

/// A folder with the language Mini, and these definitions in `change.str`.
pub fn with_rules(rules: &str) -> Folder {
    let folder = Folder::new()
        .file("Mini.sdf", include_str!("rewriting/Mini.sdf"))
        .file("StrategoMini.sdf", include_str!("rewriting/StrategoMini.sdf"))
        .file("change.meta", "Meta([Syntax(\"StrategoMini\")])")
        .file("change.str", format!("module change imports libstratego-lib libstratego-sglr mini rules\n{rules}\n"));
    folder.stratego(&["signature", "-g", "Mini.sdf", "--module", "mini", "-o", "mini.str"]).succeeds();
    folder
}

fn rewrite(folder: &Folder, arguments: &[&str]) -> Ran {
    folder.stratego(&[&["rewrite", "change.str", "-g", "Mini.sdf"], arguments].concat())
}

/// Runs the cases of a file on the file `input`, and names all that differ.
fn run_cases(cases: &str, folder: &Folder, header: &str, flags: &[&str]) {
    let mut differences = Vec::new();
    for case in cases.parse::<toml::Table>().unwrap()["case"].as_array().unwrap() {
        let field = |name: &str| case.get(name).and_then(toml::Value::as_str).unwrap_or_default();
        folder
            .write("change.str", format!("module change imports libstratego-lib {header} rules\n{}\n", field("rules")));
        folder.write("input", encode(field("input"), field("encoding")));
        let ran = folder.stratego(&[&["rewrite", "change.str", "--write", "input"], flags].concat());
        if ran.status != Some(0) || folder.read("input") != encode(field("expect"), field("encoding")) {
            differences.push(format!("{}: \"{}\"\n{}", field("id"), folder.read("input").escape_ascii(), ran.stderr));
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

fn encode(text: &str, encoding: &str) -> Vec<u8> {
    match encoding {
        "" => text.into(),
        "utf-16" => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "utf-32be" => text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        label => encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(text).0.into(),
    }
}

#[test]
fn tiger_cases() {
    let grammars = project().join("crates/sdf/tests/grammars");
    let folder = Folder::new().file("change.meta", "Meta([Syntax(\"StrategoTiger\")])");
    let flags = ["-g", "Tiger", "-I", grammars.to_str().unwrap()];
    run_cases(include_str!("rewriting/tiger.toml"), &folder, "tiger-signature", &flags);
}

#[test]
fn mini_cases() {
    run_cases(include_str!("rewriting/mini.toml"), &with_rules(""), "mini", &["-g", "Mini.sdf"]);
}

#[test]
fn bytes_outside_a_change_stay_in_any_encoding() {
    let folder = with_rules("main = bottomup(try(\\ |[ g(e1, e2) ]| -> |[ g(e2, e1 * 2) ]| \\))");
    // The second byte of the last Japanese character is that of a backslash.
    let samples = [("windows-1252", "café"), ("shift_jis", "日本語の文字と表"), ("utf-16", "é😀"), ("utf-32be", "é😀")];
    for (encoding, word) in samples {
        let text =
            |call: &str| encode(&format!("// {word}\r\nfn f() {{\n  {call};\r  /* {word} */\r\n}}\u{1a}"), encoding);
        folder.write("a", text(&format!("g(a, \"\r\n{word}\")")));
        rewrite(&folder, &["--write", "a"]).succeeds();
        assert_eq!(folder.read("a"), text(&format!("g(\"\r\n{word}\", a * 2)")), "{encoding}");
    }
}

#[test]
fn new_text_must_fit_the_encoding() {
    let old = encode("// Привет, это небольшая программа\nfn f() { g(\"a\"); }\n", "windows-1251");
    let folder = with_rules("main = bottomup(try(Str(!\"\\\"да\\\"\")))").file("a", &old);
    rewrite(&folder, &["--write", "a"]).fails(1, "the file is not Unicode, and looks like windows-1251");
    rewrite(&folder, &["--write", "a", "--encoding", "latin1"]).fails(1, "`д` cannot be written in windows-1252");
    assert_eq!(folder.read("a"), old);
    rewrite(&folder, &["--write", "a", "--encoding", "windows-1251"]).succeeds();
    assert!(folder.read("a").ends_with(b"g(\"\xe4\xe0\"); }\n"));
}

#[test]
fn text_that_would_not_give_the_new_term_is_refused() {
    let old = "fn f() { if (a) g(); else h(); }\n";
    for (rule, message) in [
        ("|[ g(); ]| -> |[ if (b) c(); ]|", "would not mean the new term"),
        ("Var(_) -> Var(\"while\")", "the new text does not parse"),
        ("Var(_) -> Block([])", "`Block([])` cannot be written as `Exp`"),
    ] {
        let folder = with_rules(&format!("main = bottomup(try(\\ {rule} \\))")).file("a", old);
        rewrite(&folder, &["--write", "a"]).fails(1, message);
        assert_eq!(folder.read("a"), old.as_bytes());
    }
}

#[test]
fn folders_are_walked_as_git_does() {
    let folder = with_rules(SIMPLIFY).file("src/.gitignore", "built/\n").file("src/same.mini", NEW);
    for name in ["src/b.mini", "src/a/z.mini", "src/built/c.mini", "src/.hidden.mini", "src/notes.txt"] {
        folder.write(name, OLD);
    }
    let checked = rewrite(&folder, &["--check", "--extension", "mini", "-j2", "src", "./src/b.mini"]);
    assert_eq!((checked.status, &*checked.stdout), (Some(1), "src/a/z.mini\nsrc/b.mini\n"));
    assert_eq!(rewrite(&folder, &["--check", "src/same.mini"]).succeeds(), "");
}

#[test]
fn a_file_that_fails_is_named_and_the_rest_go_on() {
    let folder = with_rules(&format!("{SIMPLIFY}; not(oncetd(?\"bad\"))"));
    let files = [("a", "fn f( {"), ("b", "fn bad() { return 1 + 0; }"), ("c", OLD)];
    files.iter().for_each(|(name, text)| folder.write(name, text));
    rewrite(&folder, &["--write", "a", "b", "missing", "c"])
        .fails(1, "3 of 4 files failed and stayed unchanged:\n  a\n  b\n");
    assert_eq!(["a", "b", "c"].map(|name| folder.read(name)), [files[0].1, files[1].1, NEW].map(str::as_bytes));
}

#[test]
fn writing_keeps_links_and_permissions() {
    let folder = with_rules(SIMPLIFY).file("real", OLD);
    fs::set_permissions(folder.path("real"), fs::Permissions::from_mode(0o750)).unwrap();
    symlink("real", folder.path("link")).unwrap();
    rewrite(&folder, &["--write", "link"]).succeeds();
    assert!(folder.path("link").is_symlink() && folder.read("real") == NEW.as_bytes());
    assert_eq!(fs::metadata(folder.path("real")).unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn a_file_that_changed_meanwhile_is_not_overwritten() {
    let folder = with_rules(&format!("{SIMPLIFY}; where(<fopen> (\"a\", \"w\"); fclose)")).file("a", OLD);
    rewrite(&folder, &["--write", "a"]).fails(1, "a was changed by something else");
    assert_eq!(folder.read("a"), b"");
}

#[test]
fn a_file_that_cannot_be_written_in_full_stays_old() {
    let large = OLD.repeat(100);
    let folder = with_rules(SIMPLIFY).file("large", &large).file("small", OLD);
    let script = format!("trap '' XFSZ; ulimit -f 1; '{STRATEGO}' rewrite change.str -g Mini.sdf --write large small");
    Ran::of(folder.command("sh").args(["-c", &script])).fails(1, "cannot write to large");
    assert_eq!([folder.read("large"), folder.read("small")], [&large, NEW].map(str::as_bytes));
}

#[test]
fn an_interruption_says_which_files_are_new() {
    let stop = "try(where(oncetd(?\"stop\"); <kill> (<get-pid>, <signal-from-number> 15); repeat(id)))";
    let stopping = OLD.replace("f()", "stop()");
    let folder = with_rules(&format!("{SIMPLIFY}; {stop}")).file("a", OLD).file("b", &stopping).file("c", OLD);
    let ran = rewrite(&folder, &["--write", "-j1", "a", "b", "c"]);
    assert_eq!(ran.status, None, "{}", ran.stderr);
    assert!(ran.stderr.ends_with("interrupted; only these files have been changed:\n  a\n"), "{}", ran.stderr);
    assert_eq!(["a", "b", "c"].map(|name| folder.read(name)), [NEW, &stopping, OLD].map(str::as_bytes));
}

#[test]
fn git_and_patch_apply_the_diff() {
    let long = format!("{OLD}{}{OLD}", NEW.repeat(5));
    let files = [
        ("src/with blank", encode(&long, "")),
        ("src/\"odd\\\tné\n", encode(OLD.trim_end(), "")),
        ("src/crlf", encode(&OLD.replace('\n', "\r\n").replace("why", "é"), "latin1")),
        ("src/wide", encode(OLD, "utf-16")),
    ];
    let folder = with_rules(SIMPLIFY);
    let results =
        ["git apply --whitespace=nowarn", "patch -s -p1 <", "stratego rewrite change.str -g Mini.sdf --write src #"];
    let results = results.map(|command| {
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder.shell(&format!("stratego rewrite change.str -g Mini.sdf ./src > diff; {command} diff")).succeeds();
        files.each_ref().map(|(name, _)| folder.read(name))
    });
    assert!(results[2].iter().zip(&files).all(|(new, (_, old))| new != old));
    assert_eq!([&results[0], &results[1]], [&results[2]; 2]);
}

#[test]
fn a_compiled_tool_needs_no_other_file() {
    let folder = with_rules("wrap = alltd(\\ |[ e + 0 ]| -> |[ g( e ) ]| \\)");
    folder.stratego(&["compile", "change.str", "-g", "Mini.sdf"]).succeeds();
    folder.stratego(&["compile", "change.str", "--export", "wrap", "-o", "plain.strbc"]).succeeds();
    let elsewhere = Folder::new().file("tool.strbc", folder.read("change.strbc")).file("a", OLD);
    elsewhere.strvm(&["--rewrite", "wrap", "tool.strbc", "--write", "a"]).succeeds();
    assert_eq!(elsewhere.read("a"), OLD.replace("a + 0", "g( a )").as_bytes());
    folder.strvm(&["--rewrite", "wrap", "plain.strbc"]).fails(2, "plain.strbc has no grammar");
    folder.strvm(&["--apply", "wrap", "plain.strbc", "--write"]).fails(2, "--write needs --rewrite");
}

#[test]
fn deep_terms_take_no_native_stack() {
    let text = |last: &str| format!("fn f() {{ return {}{last}{}; }}", "g(".repeat(30_000), ")".repeat(30_000));
    let folder = with_rules(SIMPLIFY).file("a", text("a + 0"));
    rewrite(&folder, &["--write", "a"]).succeeds();
    assert!(folder.read("a") == text("a").as_bytes());
}

#[test]
fn library_gives_the_text_of_a_change_and_of_a_parse_tree() {
    let folder = with_rules(
        r#"imports libspoofax/editor/refactoring/- strategies
        table = import-term(Mini.tbl); open-parse-table
        main = !"fn f() { /* é */ return g(a+b , 0); }"; where(parse-string-pt(|<table>); asfix-yield; echo)
          ; parse-string(|<table>); collect-one(?Call(_, _)); !(<id>, <Call(id, [!Neg(<id>), id])>)
          ; construct-textual-change(fail)"#,
    );
    let expected = "fn f() { /* é */ return g(a+b , 0); }\n(24,34,\"g(-(a+b) , 0)\")\n";
    assert_eq!(folder.stratego(&["run", "change.str"]).succeeds(), expected);
}
