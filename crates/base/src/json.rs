//! Shows a diagnostic to a program.

use serde::Serialize;

use crate::{Colour, Diagnostic, SourceMap};

#[derive(Serialize)]
struct Message<'a> {
    severity: &'static str,
    code: &'static str,
    message: &'a str,
    labels: Vec<Label<'a>>,
    notes: &'a [String],
    help: &'a [String],
    rendered: String,
}

#[derive(Serialize)]
struct Label<'a> {
    file: &'a str,
    start: Position,
    end: Position,
    message: &'a str,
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
        let labels = self.labels.iter().map(|label| {
            let file = sources.file(label.span.file);
            let position = |offset| {
                let place = file.line_column(offset);
                Position { line: place.line, column: place.column, offset }
            };
            Label {
                file: file.name(),
                start: position(label.span.start),
                end: position(label.span.end),
                message: &label.message,
            }
        });
        let message = Message {
            severity: self.severity.word(),
            code: self.code.id,
            message: &self.title,
            labels: labels.collect(),
            notes: &self.notes,
            help: &self.help,
            rendered: self.render(sources, Colour::Off),
        };
        serde_json::to_string(&message).expect("strings and numbers always serialise")
    }
}
