//! Diagnostics as text and as JSON, and positions in files.

use expect_test::expect;
use stratego_base::{Code, Colour, Diagnostic, LineColumn, SourceFile, SourceMap, Span};

static UNEXPECTED: Code = Code::new("E0101", "unexpected text", "");

fn example() -> (Diagnostic, SourceMap) {
    let mut sources = SourceMap::new();
    let main = sources.add("main.str", "// é\r\n\tf = \"é\"; g(\n  a)\n");
    let other = sources.add("other.str", "g = id");
    let diagnostic = Diagnostic::warning(&UNEXPECTED, "a title")
        .label(Span::new(main, 18..25), "over two lines")
        .label(Span::new(other, 6..6), "empty, and at the end")
        .note("a note\nof two lines")
        .help("a way out");
    (diagnostic, sources)
}

#[test]
fn labels_in_several_files() {
    let (diagnostic, sources) = example();
    expect![[r#"
        warning[E0101]: a title
           ╭─[ main.str:2:11 ]
           │
         2 │     f = "é"; g(
           │              ─┬
           │               ╰── over two lines
        ───╯
           ╭─[ other.str:1:7 ]
           │
         1 │ g = id
           │       ┬
           │       ╰── empty, and at the end
        ───╯
          note: a note
                of two lines
          help: a way out
    "#]]
    .assert_eq(&diagnostic.render(&sources, Colour::Off));
}

#[test]
fn colour_changes_nothing_else() {
    let (diagnostic, sources) = example();
    let coloured = diagnostic.render(&sources, Colour::On);
    let mut pieces = coloured.split('\x1b');
    let first = pieces.next().unwrap().to_string();
    let plain = pieces.fold(first, |text, piece| text + piece.split_once('m').unwrap().1);
    assert_ne!(coloured, plain);
    let words = |text: &str| text.split_whitespace().map(String::from).collect::<Vec<_>>();
    assert_eq!(words(&plain), words(&diagnostic.render(&sources, Colour::Off)));
}

#[test]
fn json_is_one_line() {
    let (diagnostic, sources) = example();
    let line = diagnostic.to_json(&sources);
    expect![[r#"{"severity":"warning","code":"E0101","message":"a title","labels":[{"file":"main.str","start":{"line":2,"column":11,"offset":18},"end":{"line":3,"column":5,"offset":25},"message":"over two lines"},{"file":"other.str","start":{"line":1,"column":7,"offset":6},"end":{"line":1,"column":7,"offset":6},"message":"empty, and at the end"}],"notes":["a note\nof two lines"],"help":["a way out"]"#]].assert_eq(line.split(",\"rendered\":").next().unwrap());
    assert!(!line.contains('\n'));
}

#[test]
fn a_huge_line_is_cut_down_to_its_labels() {
    let mut sources = SourceMap::new();
    let file = sources.add("long.str", format!("[{}\x1b]", "é, ".repeat(500_000)));
    let diagnostic = Diagnostic::error(&UNEXPECTED, "a title")
        .label(Span::new(file, 2_000_001..2_000_002), "here")
        .label(Span::new(file, 0..1), "there");
    expect![[r#"
        error[E0101]: a title
           ╭─[ long.str:1:1500002 ]
           │
         1 │ [é, é, é, é, é, é, é, é, é, é, …é, é, é, é, é, é, é, é, é, é, �]
           │ ┬                                                             ┬
           │ ╰──────────────────────────────────────────────────────────────── there
           │                                                               │
           │                                                               ╰── here
        ───╯
    "#]]
    .assert_eq(&diagnostic.render(&sources, Colour::Off));
}

#[test]
fn a_diagnostic_needs_no_place() {
    let diagnostic = Diagnostic::error(&UNEXPECTED, "a title").help("a way out");
    assert_eq!(diagnostic.render(&SourceMap::new(), Colour::Off), "error[E0101]: a title\n  help: a way out\n");
}

#[test]
fn lines_end_at_lf_crlf_or_cr() {
    let file = SourceFile::new("", "a\nb\r\nc\réx");
    assert_eq!(file.line_column(9), LineColumn { line: 4, column: 2 });
    assert_eq!(
        [1, 2, 3, 4, 5].map(|line| file.line_range(line)),
        [Some(0..1), Some(2..3), Some(5..6), Some(7..10), None]
    );
}
