//! Shows a diagnostic to a program.

use serde::Serialize;

use crate::{Colour, Diagnostic, SourceMap, Span};

#[derive(Serialize)]
struct Message<'a> {
    severity: &'static str,
    code: &'static str,
    message: &'a str,
    labels: Vec<Label<'a>>,
    notes: &'a [String],
    help: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fixes: Vec<Fix<'a>>,
    rendered: String,
}

#[derive(Serialize)]
struct Label<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct Fix<'a> {
    title: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
    replacement: &'a str,
}

#[derive(Serialize)]
struct Place<'a> {
    file: &'a str,
    start: Position,
    end: Position,
}

#[derive(Serialize)]
struct Position {
    line: u32,
    column: u32,
    offset: u32,
}

impl Diagnostic {
    /// One JSON object on one line, without a newline. Lines and columns count from 1, columns in characters;
    /// offsets count bytes of UTF-8 from 0. A label ends before its `end`.
    pub fn to_json(&self, sources: &SourceMap) -> String {
        let place = |span: Span| {
            let file = sources.file(span.file);
            let position = |offset| {
                let place = file.line_column(offset);
                Position { line: place.line, column: place.column, offset }
            };
            Place { file: file.name(), start: position(span.start), end: position(span.end) }
        };
        let labels = self.labels.iter().map(|label| Label { place: place(label.span), message: &label.message });
        let fixes = self.fixes.iter().map(|fix| Fix {
            title: &fix.title,
            place: place(fix.span),
            replacement: &fix.replacement,
        });
        let message = Message {
            severity: self.severity.word(),
            code: self.code.id,
            message: &self.title,
            labels: labels.collect(),
            notes: &self.notes,
            help: &self.help,
            fixes: fixes.collect(),
            rendered: self.render(sources, Colour::Off),
        };
        serde_json::to_string(&message).expect("strings and numbers always serialise")
    }
}
