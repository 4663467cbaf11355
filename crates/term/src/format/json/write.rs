//! Writing JSON.

use std::io::{self, Write};

use super::*;
use crate::format::text::{format_real, push_int};
use crate::format::walk::{Buffered, Visitor, walk};
use crate::{Term, View};

pub fn write(term: Term, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = JsonWriter(Buffered::new(out));
    walk(term, &mut writer)?;
    writer.0.pass_on()
}

struct JsonWriter<'a>(Buffered<'a>);

impl JsonWriter<'_> {
    fn key(&mut self, before: &str, key: &str, after: &str) {
        for piece in [before, "\"", key, "\":", after] {
            self.0.bytes.extend_from_slice(piece.as_bytes());
        }
    }
}

impl Visitor for JsonWriter<'_> {
    fn open(&mut self, term: Term) -> io::Result<bool> {
        self.0.pass_on_if_full()?;
        if term.is_annotated() && term.as_appl().is_none() {
            self.key("{", VALUE, "");
        }
        match term.view() {
            View::Int(value) => push_int(&mut self.0.bytes, value),
            View::Real(value) if value.is_finite() => serde_json::to_writer(&mut self.0.bytes, &value)?,
            View::Real(value) => self.key("{", REAL, &format!("\"{}\"}}", format_real(value))),
            View::String(text) => serde_json::to_writer(&mut self.0.bytes, text)?,
            View::List(_) => self.0.bytes.push(b'['),
            View::Appl(symbol, _) => {
                self.key("{", CONSTRUCTOR, "");
                serde_json::to_writer(&mut self.0.bytes, symbol.name())?;
                if symbol.is_quoted() {
                    self.key(",", QUOTED, "true");
                }
                self.key(",", ARGUMENTS, "[");
            }
            View::Opaque => push_int(&mut self.0.bytes, term.foreign_serial().map_or(0, i64::from)),
        }
        Ok(true)
    }

    fn separate(&mut self, _written: usize) -> bool {
        self.0.bytes.push(b',');
        true
    }

    fn close(&mut self, term: Term) {
        if term.is_list() || term.as_appl().is_some() {
            self.0.bytes.push(b']');
        }
    }

    fn open_annotations(&mut self) {
        self.key(",", ANNOTATIONS, "[");
    }

    fn close_annotations(&mut self) {
        self.0.bytes.push(b']');
    }

    fn leave(&mut self, term: Term) {
        if term.is_annotated() || term.as_appl().is_some() {
            self.0.bytes.push(b'}');
        }
    }
}
