//! Tests of the parser. `UPDATE_EXPECT=1` rewrites the snapshots.

mod dialects;
mod errors;
mod grammar;
mod lossless;
mod quotations;
mod size;

use stratego_base::FileId;
use stratego_syntax::tree::Module;
use stratego_syntax::{Dialect, Parsed, parse_definitions, parse_strategy};

/// The tree of a text without errors, on one line and without spans.
#[track_caller]
fn shape<T: std::fmt::Debug>(parsed: Parsed<T>) -> String {
    assert_eq!(parsed.diagnostics, []);
    without_spans(&parsed.tree)
}

fn without_spans(tree: &dyn std::fmt::Debug) -> String {
    let text = format!("{tree:?}");
    let mut pieces = text.split(", span: Span {");
    let first = pieces.next().unwrap_or_default();
    pieces.fold(first.to_string(), |text, piece| text + piece.split_once('}').unwrap().1)
}

#[track_caller]
fn strategy_in(dialect: Dialect, text: &str) -> String {
    shape(parse_strategy(FileId(0), text, dialect))
}

#[track_caller]
fn strategy(text: &str) -> String {
    strategy_in(Dialect::Stratego1, text)
}

#[track_caller]
fn definitions_in(dialect: Dialect, text: &str) -> Module {
    let parsed = parse_definitions(FileId(0), text, dialect);
    assert_eq!(parsed.diagnostics, [], "in {text}");
    parsed.tree
}

#[track_caller]
fn definitions(text: &str) -> Module {
    definitions_in(Dialect::Stratego1, text)
}

fn defined_names(module: &Module) -> Vec<&str> {
    module.definitions.iter().map(|definition| &*definition.name.text).collect()
}
