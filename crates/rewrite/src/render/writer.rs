//! Adding text to the output: indented for its new place, and never run into what is before it.

use std::borrow::Cow;
use std::ops::{Deref, Range};
use std::rc::Rc;

use indexmap::IndexSet;

use super::output::Output;
use crate::comments::Comments;
use crate::outline::{is_line_end, leading_blanks, line_end_at};
use crate::{Language, NodeId, Outline};

/// A text that models are taken from.
#[derive(Clone)]
pub(super) enum Text<'a> {
    Old(&'a Outline),
    Quotation(&'a Outline),
    Sample(Rc<Outline>),
}

/// A text, and how its lines are indented in the output: one indentation is taken off, and another put on.
#[derive(Clone)]
pub(super) struct Shifted<'a> {
    pub text: Text<'a>,
    from: Range<u32>,
    to: Indentation,
}

#[derive(Clone, Copy)]
pub(super) struct Indentation(u32);

pub(super) struct Writer<'a> {
    pub language: &'a mut dyn Language,
    pub output: Output,
    old: &'a Outline,
    comments: &'a Comments<'a>,
    /// By comment.
    pub is_written: Vec<bool>,
    /// Old text to leave out if it comes next: the comments after a list, which the list has dealt with.
    pub skipped: Range<usize>,
    /// Whether the language allows layout before the next token.
    pub may_separate: bool,
    /// Whether to put a blank between all tokens that were not neighbours before.
    pub always_separates: bool,
    /// What came after the last piece in the text that it was copied from.
    old_neighbour: Option<char>,
    indentations: IndexSet<Box<str>, fxhash::FxBuildHasher>,
    unit: Option<&'a str>,
}

impl Deref for Text<'_> {
    type Target = Outline;

    fn deref(&self) -> &Outline {
        match self {
            Text::Old(outline) | Text::Quotation(outline) => outline,
            Text::Sample(outline) => outline,
        }
    }
}

impl Text<'_> {
    pub fn is_old(&self) -> bool {
        matches!(self, Text::Old(_))
    }
}

impl<'a> Writer<'a> {
    pub fn new(language: &'a mut dyn Language, old: &'a Outline, comments: &'a Comments<'a>) -> Writer<'a> {
        Writer {
            language,
            output: Output::default(),
            old,
            comments,
            is_written: vec![false; comments.all.len()],
            skipped: 0..0,
            may_separate: false,
            always_separates: false,
            old_neighbour: None,
            indentations: IndexSet::from_iter(["".into()]),
            unit: old.indentation_unit(),
        }
    }

    /// The old text, with the indentation that it has.
    pub fn unshifted(&self) -> Shifted<'a> {
        Shifted { text: Text::Old(self.old), from: 0..0, to: Indentation(0) }
    }

    /// That of the output's last line.
    pub fn indentation(&mut self) -> Indentation {
        let blanks = self.output.indentation();
        let known = self.indentations.get_index_of(blanks);
        Indentation(known.unwrap_or_else(|| self.indentations.insert_full(blanks.into()).0) as u32)
    }

    /// The text, as it is to be indented if a node of it is written next.
    pub fn moved_here(&mut self, text: Text<'a>, node: NodeId) -> Shifted<'a> {
        let to = self.indentation();
        let start = text.span(node).start;
        Shifted::new(text, start, to)
    }

    /// Text that is in no model.
    pub fn write(&mut self, text: &str) {
        if !text.is_empty() {
            self.separate(text, None);
            self.output.push(text);
            self.old_neighbour = None;
        }
    }

    pub fn line_break(&self, indentation: Indentation) -> String {
        [self.line_end(), &self.indentations[indentation.0 as usize]].concat()
    }

    /// Whether the output ends with the old text before an offset, white space aside.
    pub fn is_just_after(&self, offset: usize) -> bool {
        self.output.copies.last().is_some_and(|last| {
            let since = &self.output.text[last.at + last.from.len()..];
            let between = self.old.text().get(last.from.end..offset);
            since.trim_ascii().is_empty() && between.is_some_and(|between| between.trim_ascii().is_empty())
        })
    }

    pub fn copy(&mut self, model: &Shifted, mut range: Range<usize>) {
        let (outline, text) = (&*model.text, model.text.text());
        if model.text.is_old() && range.start == self.skipped.start && !self.skipped.is_empty() {
            range.start = self.skipped.end.min(range.end);
            self.skipped.start = range.start;
        }
        if range.is_empty() {
            return;
        }
        self.separate(&text[range.clone()], text[..range.start].chars().next_back());
        let is_shifted = !model.text.is_old() || *model.taken_off() != *self.indentations[model.to.0 as usize];
        let mut start = range.start;
        let line_ends = range.clone().take_while(|_| is_shifted).filter(|&at| is_line_end(text.as_bytes()[at]));
        for at in line_ends.filter(|&at| !outline.is_in_token(at) && !text[at..].starts_with("\r\n")) {
            if model.text.is_old() {
                self.copy_plainly(model, start..at + 1);
            } else {
                self.output.push(text[start..at].trim_end_matches('\r'));
                self.output.push(self.line_end());
            }
            let blanks = leading_blanks(&text[at + 1..]);
            start = at + 1;
            if text[start + blanks.len()..].bytes().next().is_some_and(|byte| !is_line_end(byte)) {
                let indentation = self.shift(model, blanks);
                self.output.push(&indentation);
                start = range.end.min(start + blanks.len());
            }
        }
        self.copy_plainly(model, start..range.end);
        self.old_neighbour = text[range.end..].chars().next();
        if model.text.is_old() {
            self.is_written[self.comments.within(range)].fill(true);
        }
    }

    /// The white space of a model as it would be copied.
    pub fn space(&self, model: &Shifted, range: Range<usize>) -> String {
        let space = &model.text.text()[range];
        let Some(last) = space.bytes().rposition(is_line_end) else { return space.into() };
        let (lines, blanks) = space.split_at(last + 1);
        let lines = if model.text.is_old() { lines.into() } else { lines.replace('\n', self.line_end()) };
        lines + &self.shift(model, blanks)
    }

    fn copy_plainly(&mut self, model: &Shifted, range: Range<usize>) {
        match model.text {
            _ if range.is_empty() => {}
            Text::Old(old) => self.output.push_copy(old.text(), range),
            _ => self.output.push(&model.text.text()[range]),
        }
    }

    /// What the indentation of a model's line becomes.
    fn shift(&self, model: &Shifted, blanks: &str) -> String {
        let (from, to) = (model.taken_off(), &*self.indentations[model.to.0 as usize]);
        match blanks.get(from.len()..) {
            Some(further) if model.text.is_old() => [to, further].concat(),
            Some(further) => [to, &self.in_own_units(further, &model.text)].concat(),
            None => to[..to.len().saturating_sub(from.len() - blanks.len())].into(),
        }
    }

    /// Changes the steps by which a quotation or a sample indents into those of the file.
    fn in_own_units<'b>(&self, blanks: &'b str, model: &Outline) -> Cow<'b, str> {
        match self.unit.filter(|_| !blanks.is_empty()).and_then(|own| Some((own, model.indentation_unit()?))) {
            Some((own, theirs)) if blanks.len().is_multiple_of(theirs.len()) => {
                own.repeat(blanks.len() / theirs.len()).into()
            }
            _ => blanks.into(),
        }
    }

    /// That of the old line which was last copied from, or else of the first line.
    fn line_end(&self) -> &'static str {
        let near = self.output.copies.last().map_or(0, |last| last.from.end);
        let (text, line) = (self.old.text(), self.old.line_at(near));
        let at = if line.end < text.len() { line.end } else { line.start.saturating_sub(1) };
        line_end_at(text, at)
    }

    fn is_in_line_comment(&self) -> bool {
        self.output.copies.last().is_some_and(|last| {
            let since = &self.output.text[last.at + last.from.len()..];
            leading_blanks(since) == since && self.comments.is_in_line_comment(last.from.end)
        })
    }

    /// Keeps the next text out of a comment or a token that the output ends in. `old_neighbour` was before it.
    fn separate(&mut self, next: &str, old_neighbour: Option<char>) {
        let may_separate = std::mem::take(&mut self.may_separate);
        if self.is_in_line_comment() && next.trim_start_matches([' ', '\t']).starts_with(|c| c != '\n' && c != '\r') {
            let line = [self.line_end(), self.output.indentation()].concat();
            return self.output.push(&line);
        }
        let (Some(left), Some(right)) = (self.output.text.chars().next_back(), next.chars().next()) else { return };
        if !may_separate || left.is_whitespace() || right.is_whitespace() {
            return;
        }
        let were_neighbours = old_neighbour == Some(left) || self.old_neighbour == Some(right);
        let is_word = |character: char| character.is_alphanumeric() || character == '_';
        let is_continued = old_neighbour == Some(left) && self.old_neighbour == Some(right);
        let must = self.always_separates || is_word(left) && is_word(right);
        if !is_continued && (must || !were_neighbours && self.language.would_join(left, right)) {
            self.output.push(" ");
        }
    }
}

impl<'a> Shifted<'a> {
    /// The line that holds an offset gets this indentation, and the others follow.
    pub fn new(text: Text<'a>, offset: usize, to: Indentation) -> Shifted<'a> {
        let from = text.indentation_at(offset);
        Shifted { from: from.start as u32..from.end as u32, text, to }
    }

    fn taken_off(&self) -> &str {
        &self.text.text()[self.from.start as usize..self.from.end as usize]
    }
}
