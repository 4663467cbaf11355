//! What an entry is, and whether it is finished.

use std::borrow::Cow;

use stratego_base::{Diagnostic, FileId};
use stratego_syntax::tree::{Module, Strategy};
use stratego_syntax::{Dialect, codes, parse_definitions, parse_strategy};

pub enum Entry {
    Strategy(Strategy),
    Definitions(Module),
    Malformed(Vec<Diagnostic>),
}

const SECTIONS: [&str; 7] = ["imports", "signature", "sorts", "constructors", "overlays", "rules", "strategies"];

impl Entry {
    /// Spans count from `offset`. Of two failed readings, the one that got further is reported.
    pub fn parse(offset: usize, text: &str) -> Entry {
        let (file, text) = (FileId::default(), &("\n".repeat(offset) + text));
        let first_error = |diagnostics: &[Diagnostic]| {
            diagnostics.iter().find(|found| found.is_error()).map(|error| error.span().map_or(0, |span| span.start))
        };
        let strategy = parse_strategy(file, text, Dialect::default());
        let Some(as_strategy) = first_error(&strategy.diagnostics) else { return Entry::Strategy(strategy.tree) };
        let definitions = parse_definitions(file, text, Dialect::default());
        match first_error(&definitions.diagnostics) {
            None => Entry::Definitions(definitions.tree),
            Some(as_definitions) if as_definitions > as_strategy && starts_like_a_definition(text) => {
                Entry::Malformed(definitions.diagnostics)
            }
            Some(_) => Entry::Malformed(strategy.diagnostics),
        }
    }
}

/// The text with a name in place of each `|[ .. ]|`, if it is not plain Stratego. That shows where an entry ends and of
/// what kind it is, without the grammar of the quotations.
fn without_quotations(text: &str) -> Cow<'_, str> {
    if !text.contains("]|") || !matches!(Entry::parse(0, text), Entry::Malformed(_)) {
        return text.into();
    }
    let (mut masked, mut depth, mut rest) = (String::new(), 0, text);
    while let Some(next) = rest.chars().next() {
        let bracket = ["|[", "]|"].into_iter().find(|bracket| rest.starts_with(bracket));
        match bracket {
            Some("|[") => depth += 1,
            Some(_) if depth > 0 => {
                depth -= 1;
                masked.extend((depth == 0).then_some('q'));
            }
            _ if depth > 0 => {}
            _ => masked.push_str(bracket.unwrap_or(&rest[..next.len_utf8()])),
        }
        rest = &rest[bracket.map_or(next.len_utf8(), str::len)..];
    }
    (masked + if depth > 0 { "(" } else { "" }).into()
}

/// For an entry that may have quotations: whether to read it as definitions, and not as a strategy.
pub fn looks_like_definitions(text: &str) -> bool {
    let text = without_quotations(text);
    match Entry::parse(0, &text) {
        Entry::Strategy(_) => false,
        Entry::Definitions(_) => true,
        Entry::Malformed(_) => starts_like_a_definition(&text),
    }
}

/// Whether more lines are needed. An empty line ends any entry.
pub fn is_unfinished(text: &str) -> bool {
    let ends_with_empty_line = text.rsplit_once('\n').is_some_and(|(_, last)| last.trim().is_empty());
    if ends_with_empty_line || text.trim_start().starts_with(':') {
        return false;
    }
    let text = &*without_quotations(text);
    let runs_out = |error: &Diagnostic| {
        let shows = |words: &[&str]| {
            error.labels.iter().filter_map(|label| text.get(label.span.range())).any(|shown| words.contains(&shown))
        };
        error.title.ends_with("the end of the input")
            || error.code == &codes::UNCLOSED && !shows(&[")", "]", "}"])
            || error.code == &codes::UNCLOSED_TEXT && !error.title.contains("string is")
    };
    match Entry::parse(0, text) {
        Entry::Malformed(errors) => errors.first().is_some_and(runs_out),
        Entry::Definitions(_) => opens_a_section(text),
        Entry::Strategy(_) => false,
    }
}

/// Whether the first line is only section keywords, so that any number of lines may belong to it.
pub fn opens_a_section(text: &str) -> bool {
    let first_line = text.lines().next().unwrap_or_default();
    !first_line.trim().is_empty() && first_line.split_whitespace().all(|word| SECTIONS.contains(&word))
}

pub fn is_definitions(text: &str) -> bool {
    matches!(Entry::parse(0, &without_quotations(text)), Entry::Definitions(module) if !is_empty(&module))
}

pub fn is_empty(module: &Module) -> bool {
    module.imports.len() + module.sorts.len() + module.constructors.len() + module.overlays.len() == 0
        && module.definitions.is_empty()
}

fn starts_like_a_definition(text: &str) -> bool {
    let starts_section = text.split_whitespace().next().is_some_and(|word| SECTIONS.contains(&word));
    starts_section || text.replace("=>", "").replace(":=", "").contains(['=', ':'])
}
