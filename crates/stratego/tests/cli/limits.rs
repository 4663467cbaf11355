//! The limits hold inside primitives too.

use crate::folder::Folder;

const PAIRS: &str = r#"module Pairs exports context-free start-symbols E
  context-free syntax  E E -> E {cons("Pair")}  "a" -> E {cons("A")}"#;

const PROGRAM: &str = r#"module p imports libstratego-lib libstratego-sglr
signature constructors A : E  Pair : E * E -> E
strategies
  table = import-term(Pairs.tbl); open-parse-table
  doubled(|n) = repeat(!Pair(<id>, <id>) | n)
  main = id
  parse = <copy-char> (3000, 'a'); parse-string(|<table>)
  result = <doubled(|40)> A()
  written = <write-to-string> <result>
  flatten = <repeat(![<id>, <id>] | 40); flatten-list> []
  long-result = <range> 100000
  pieces = <string-tokenize-keep-empty(|[' '])> <copy-char> (4000000, ' ')
  exploded = <copy-char> (5000000, 'a'); explode-string; map(!(<id>, <id>, <id>, <id>))
"#;

fn compiled() -> Folder {
    let folder = Folder::new().file("Pairs.sdf", PAIRS).file("p.str", PROGRAM).file("in.aterm", "0");
    let exported = ["parse", "result", "written", "flatten", "long-result", "pieces", "exploded"];
    let mut arguments = vec!["compile", "p.str", "-o", "p.strbc"];
    arguments.extend(exported.iter().flat_map(|name| ["--export", name]));
    folder.stratego(&arguments).succeeds();
    folder
}

#[test]
fn long_primitives_and_results_count_against_the_limits() {
    let folder = compiled();
    let apply = |limit, name| folder.strvm(&[limit, "--apply", name, "p.strbc", "in.aterm", "-o", "out.aterm"]);
    for name in ["parse", "result", "written", "flatten"] {
        apply("--max-steps=1000", name).fails(1, "the limit of 1000 steps");
    }
    apply("--max-steps=10000", "long-result").succeeds();
    for name in ["parse", "written", "pieces"] {
        apply("--max-memory=12M", name).fails(1, "the limit is 12582912 bytes");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_the_system_refuses_is_an_error() {
    let folder = compiled();
    for name in ["parse", "exploded"] {
        let script = format!("ulimit -v 100000; strvm --apply {name} p.strbc in.aterm");
        folder.shell(&script).fails(1, "out of memory: the system refused");
    }
}
