//! Terms in the words of a message.

use stratego_term::{Term, View, abbreviated};

/// What a term is at its top, to follow "found".
pub(crate) fn describe_top(term: Term) -> String {
    let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    match term.view() {
        View::Int(value) => format!("the integer {value}"),
        View::Real(value) => format!("the real {value}"),
        View::String(_) => format!("the string {}", abbreviated(term, 40)),
        View::List(_) if term.is_nil() => "an empty list".into(),
        View::List(elements) => format!("a list of {}", counted(elements.count(), "element")),
        View::Appl(symbol, parts) if symbol.is_tuple() => format!("a tuple of {}", counted(parts.len(), "term")),
        View::Appl(symbol, parts) => format!("`{}` with {}", symbol.name(), counted(parts.len(), "argument")),
        View::Opaque => "a handle".into(),
    }
}
