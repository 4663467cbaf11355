//! The new text as it grows.

use std::ops::Range;

use crate::outline::{is_line_end, leading_blanks};

#[derive(Default)]
pub(crate) struct Output {
    pub text: String,
    /// What came from the old text, in order. Those bytes are not encoded again.
    pub copies: Vec<Copied>,
    line_start: usize,
}

pub(crate) struct Copied {
    pub at: usize,
    pub from: Range<usize>,
}

impl Output {
    pub fn len(&self) -> usize {
        self.text.len()
    }

    pub fn push(&mut self, text: &str) {
        if let Some(line_end) = text.bytes().rposition(is_line_end) {
            self.line_start = self.len() + line_end + 1;
        }
        self.text.push_str(text);
    }

    pub fn push_copy(&mut self, old: &str, from: Range<usize>) {
        let (at, is_continued) = (self.len(), self.copied_up_to() == Some(from.start));
        match self.copies.last_mut() {
            Some(last) if is_continued => last.from.end = from.end,
            _ => self.copies.push(Copied { at, from: from.clone() }),
        }
        self.push(&old[from]);
    }

    /// The offset in the old text, if the output ends with a copy of what is before it.
    pub fn copied_up_to(&self) -> Option<usize> {
        self.copies.last().filter(|last| last.at + last.from.len() == self.len()).map(|last| last.from.end)
    }

    /// The blanks at the start of the last line.
    pub fn indentation(&self) -> &str {
        leading_blanks(&self.text[self.line_start..])
    }

    pub fn is_at_line_start(&self) -> bool {
        self.line_start + self.indentation().len() == self.len()
    }

    /// Removes the white space at the end, and gives it.
    pub fn take_space(&mut self) -> String {
        let end = self.text.trim_ascii_end().len();
        let space = self.text[end..].to_owned();
        self.truncate(end);
        space
    }

    /// Removes a text that has just been added, though perhaps with other indentation.
    pub fn take_back(&mut self, text: &str) {
        let count = text.bytes().filter(|byte| !byte.is_ascii_whitespace()).count();
        let visible = self.text.bytes().enumerate().rev().filter(|(_, byte)| !byte.is_ascii_whitespace());
        if let Some((start, _)) = visible.take(count).last() {
            self.truncate(self.text.floor_char_boundary(start));
        }
    }

    fn truncate(&mut self, length: usize) {
        self.text.truncate(length);
        while self.copies.pop_if(|last| last.at >= length).is_some() {}
        if let Some(last) = self.copies.last_mut() {
            last.from.end = last.from.end.min(last.from.start + length - last.at);
        }
        if self.line_start > length {
            self.line_start = self.text.bytes().rposition(is_line_end).map_or(0, |line_end| line_end + 1);
        }
    }
}
