//! ATerm text for people: a term goes on one line if it fits there, and otherwise has a line for each child.

use std::io::{self, Write};

use super::abbreviate::within;
use super::text::{push_closing, push_opening};
use super::walk::{Buffered, Visitor, walk};
use crate::Term;

const WIDTH: usize = 100;
/// Indentation stops growing here, which keeps the text linear in the size of a deep term.
const MAX_INDENT: usize = 60;

pub(super) fn write(term: Term, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = PrettyWriter { out: Buffered::new(out), depth: 0 };
    walk(term, &mut writer)?;
    writer.out.pass_on()
}

struct PrettyWriter<'a> {
    out: Buffered<'a>,
    depth: usize,
}

impl PrettyWriter<'_> {
    fn indent(&self) -> usize {
        (2 * self.depth).min(MAX_INDENT)
    }

    fn start_line(&mut self, depth: usize) {
        self.depth = depth;
        self.out.bytes.push(b'\n');
        self.out.bytes.extend(std::iter::repeat_n(b' ', self.indent()));
    }

    /// The term with a space after each comma, if that and one more comma fit on the line.
    fn on_one_line(&self, term: Term) -> Option<String> {
        let room = WIDTH - self.indent() - 1;
        let (mut line, mut quoted, mut escaped) = (String::new(), false, false);
        for character in within(term, room)?.chars() {
            line.push(character);
            match character {
                '"' if !escaped => quoted = !quoted,
                ',' if !quoted => line.push(' '),
                _ => {}
            }
            escaped = character == '\\' && !escaped;
        }
        (line.chars().count() <= room).then_some(line)
    }
}

impl Visitor for PrettyWriter<'_> {
    fn open(&mut self, term: Term) -> io::Result<bool> {
        self.out.pass_on_if_full()?;
        if let Some(line) = self.on_one_line(term) {
            self.out.bytes.extend_from_slice(line.as_bytes());
            return Ok(false);
        }
        if push_opening(&mut self.out.bytes, term) {
            self.start_line(self.depth + 1);
        }
        Ok(true)
    }

    fn separate(&mut self, _written: usize) -> bool {
        self.out.bytes.push(b',');
        self.start_line(self.depth);
        true
    }

    fn close(&mut self, term: Term) {
        if term.as_cons().is_some() || term.as_appl().is_some_and(|(_, children)| !children.is_empty()) {
            self.start_line(self.depth - 1);
            push_closing(&mut self.out.bytes, term);
        }
    }

    fn open_annotations(&mut self) {
        self.out.bytes.push(b'{');
        self.start_line(self.depth + 1);
    }

    fn close_annotations(&mut self) {
        self.start_line(self.depth - 1);
        self.out.bytes.push(b'}');
    }
}
