//! Stratego has two parsers: the compiler's own, and the built-in grammar, which reads modules with quotations first.
//! The grammar must accept all that the compiler does, or some syntax would be lost to those modules.

use std::fs;
use std::path::{Path, PathBuf};

use stratego_base::FileId;
use stratego_sdf::{Loader, ParseOptions, Parser};
use stratego_syntax::{Dialect, parse_module};

use crate::folder::project;

/// Forms that the library and the specification tests have little use for. Each is valid in `.str` or in `.str2`.
const RARE_FORMS: &[&str] = &[
    "strategies f = a; b <* c <* d <+ e",
    "strategies f = match sequential case x, y* | F(x, y*) when g : h case | _ : id case z : id end",
    "strategies f = match sequential end",
    "strategies f = is(A * List(?)); cast((A, B)); proceed; proceed(s | t)",
    "rules R : x :: List(a) -> <f> y :: a * b where z@w :: int := 1",
    "rules R : e[Var(x)] -> <f> e[y](oncetd) where ?a@b[_]",
    "rules R : x{a}{b}{^c}#(d){e} -> _ 1",
    "strategies f(s :: a -> b, r : (a -> b) c -> d | t :: int, F(u) : T, [v] :: ?) = id",
    "strategies f :: (a -> b | int) a -> (b -> c)  g(TP | ?) :: TP  h :: (a -> b)",
    "strategies external f :: a -> b  external g(a -> b | int) :: a -> b  external h(s) = s  external i = id",
    "strategies internal external f(| [x])  override extend g = let h :: a -> a  h = id in h end",
    "strategies f((TP) TP) :: TP",
    "overlays O(int) :: T  O(x, y*) = F(x, y*)  P :: T",
    "signature sorts external A List(*) [A * B] [A -> B | C] constructors external F : A*B* C -> (A, B)",
    r#"strategies f = !['\\', '\"', '\b', '\f', "\b\f\'"]"#,
    r"strategies f = !['\', '\ ', 'é', 'in, 'in-2, 'let(1)]",
    "strategies f = rules(R(s | t)+x  R+y :- z  R.a : b -> c depends on d  R(|[e]) := f  R :+= g)",
    "strategies f(|end) = !(<g> end, [<h> then])",
];

#[test]
fn the_grammar_accepts_rare_forms() {
    let mut grammar = built_in_grammar();
    for sections in RARE_FORMS {
        assert!(compare(&mut grammar, &format!("module m {sections}"), sections), "the compiler refuses {sections}");
    }
}

#[test]
fn the_grammar_accepts_the_library_and_the_specification_tests() {
    let mut grammar = built_in_grammar();
    let mut compared = 0;
    for path in ["stdlib", "spec-tests"].iter().flat_map(|folder| files_below(&project().join(folder))) {
        let modules = match path.extension().and_then(|extension| extension.to_str()) {
            Some("str" | "str2") => vec![fs::read_to_string(&path).unwrap()],
            Some("toml") => modules_of_cases(&fs::read_to_string(&path).unwrap().parse().unwrap()),
            _ => continue,
        };
        let origin = path.display().to_string();
        compared += modules.iter().filter(|module| compare(&mut grammar, module, &origin)).count();
    }
    assert!(compared > 1000, "only {compared} modules were compared");
}

/// Whether the compiler's parser accepts the module in either dialect. If so, the grammar has to.
#[track_caller]
fn compare(grammar: &mut Parser, module: &str, origin: &str) -> bool {
    let accepts = |dialect| parse_module(FileId(0), module, dialect).diagnostics.is_empty();
    let is_valid = accepts(Dialect::Stratego1) || accepts(Dialect::Stratego2);
    if is_valid && let Err(error) = grammar.parse(module, &ParseOptions::default()) {
        panic!("Stratego.sdf refuses a module from {origin}: {error}\n{module}");
    }
    is_valid
}

fn built_in_grammar() -> Parser {
    Parser::new(Loader::new(Vec::new()).load_module("Stratego").unwrap().unwrap())
}

/// A module for the definitions that the cases share, and one for each case.
fn modules_of_cases(file: &toml::Table) -> Vec<String> {
    let cases = file.get("case").and_then(toml::Value::as_array).into_iter().flatten();
    let module = |table: &toml::Table| {
        let text = |key| table.get(key).and_then(toml::Value::as_str);
        let main = text("run").or(text("strategy")).unwrap_or("id");
        format!("module m\n{}\nstrategies main = (\n{main}\n)", text("defs").unwrap_or_default())
    };
    cases.filter_map(toml::Value::as_table).chain([file]).map(module).collect()
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}
