//! Long and deep sources. A parser that backtracked or recursed over lists would not finish these.

use stratego_base::FileId;
use stratego_syntax::tree::StrategyKind;
use stratego_syntax::{Dialect, NESTING_LIMIT, codes, parse_strategy};

#[track_caller]
fn read(text: &str) -> StrategyKind {
    let parsed = parse_strategy(FileId(0), text, Dialect::Stratego1);
    assert_eq!(parsed.diagnostics, []);
    parsed.tree.clone().into_kind()
}

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn long_lists_sequences_and_choices_are_flat() {
    assert!(
        matches!(read(&format!("[{}1]", "1, ".repeat(99_999))), StrategyKind::ListCongruence(all, _) if all.len() == 100_000)
    );
    assert!(matches!(read(&("if(a, b); ".repeat(29_999) + "id")), StrategyKind::Seq(all) if all.len() == 30_000));
    assert!(
        matches!(read(&("a < b + c <+ ".repeat(15_000) + "id")), StrategyKind::Choice(all, _) if all.len() == 30_000)
    );
}

#[test]
fn every_construct_nests_ten_thousand_deep() {
    assert!(matches!(read(&format!("!{}", nest("F(", "x", ")", 10_000))), StrategyKind::Build(_)));
    assert!(matches!(read(&nest("(", "id", ")", 10_000)), StrategyKind::Id));
    assert!(matches!(read(&nest("<", "f", "> x", 10_000)), StrategyKind::Apply(..)));
    assert!(matches!(read(&nest("if (a) then ", "id", " end", 10_000)), StrategyKind::If { .. }));
}

#[test]
fn deeper_nesting_is_refused_once() {
    let text = format!("!{}", nest("[x, ", "x", "]", 2 * NESTING_LIMIT));
    let diagnostics = parse_strategy(FileId(0), &text, Dialect::Stratego1).diagnostics;
    assert_eq!(diagnostics.len(), 1);
    assert_eq!(diagnostics[0].code, &codes::TOO_LARGE);
    assert_eq!(diagnostics[0].labels[0].message, "more than 20000 levels down");
}

#[test]
fn a_line_of_very_many_escapes_is_refused_once() {
    let diagnostics =
        parse_strategy(FileId(0), &format!("!$[{}]", "[x]".repeat(50_000)), Dialect::Stratego1).diagnostics;
    assert_eq!(diagnostics.iter().map(|diagnostic| diagnostic.code).collect::<Vec<_>>(), [&codes::TOO_LARGE]);
}
