//! String quotations and their indentation.

use stratego_base::FileId;
use stratego_syntax::tree::{QuotationPart, TermKind};
use stratego_syntax::{Dialect, parse_term};

/// The text, with each escape shown as its indentation between `«` and `»`.
#[track_caller]
fn read(text: &str) -> String {
    let parsed = parse_term(FileId(0), text, Dialect::Stratego1);
    assert_eq!(parsed.diagnostics, []);
    let TermKind::Quotation(parts) = &parsed.tree.kind else { panic!("{:?}", parsed.tree) };
    let show = |part: &QuotationPart| match part {
        QuotationPart::Text(text) => text.to_string(),
        QuotationPart::Escape { indentation, .. } => format!("«{indentation}»"),
    };
    parts.iter().map(show).collect()
}

#[test]
fn only_the_chosen_brackets_are_special() {
    assert_eq!(read("$[{(<\\n $ // \"[x]]"), "{(<\\n $ // \"«            »");
    assert_eq!(read("${[{x{a}}]}"), "[« »]");
    assert_eq!(read("$((F(x)))"), "«»");
    assert_eq!(read("$<<<f> x>!>"), "«»!");
    assert_eq!(read("$[a$[$0$]$]"), "a[0]");
    assert_eq!(read("$[[$[[[x]]]]]"), "«»");
    assert_eq!(read("$[]"), "");
}

#[test]
fn blanks_inside_the_brackets_are_dropped_but_not_a_newline() {
    assert_eq!(read("$[ \t a b \t ]"), "a b");
    assert_eq!(read("$[a\r\n     ]"), "a\n");
}

#[test]
fn later_lines_lose_the_margin() {
    assert_eq!(read("  $[ a\n       b\n     c]"), "a\n  b\nc");
    assert_eq!(read("\t$[a\n\t  b\n\t\tc]"), "a\nb\n\tc");
}

#[test]
fn text_left_of_the_margin_lowers_it() {
    assert_eq!(read("  $[a\n  b\n    c]"), "a\nb\n  c");
    assert_eq!(read("  $[a\n\n [x]\n    c]"), "a\n\n«»\nc");
}

#[test]
fn an_escape_knows_its_column() {
    assert_eq!(read("$[if [c]\n    [a]\n  \tx [b]]"), "if «   »\n  «  »\n\tx «\t  »");
}
