//! The few shapes of box that layout knows, each with how far it advances when nothing in it wraps.

use stratego_term::Term;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BoxId(usize);

#[derive(Default)]
pub(super) struct Boxes(Vec<Measured>);

pub(super) struct Measured {
    shape: Shape,
    /// From the start to the end of the last line, if no `HV` wraps and each `ALT` takes its first box.
    pub(super) advance: usize,
    /// Whether the advance holds at any column.
    pub(super) rigid: bool,
    /// Whether it holds a `Z` or an `HZ`, so that its advance is only an estimate.
    pub(super) uses_margin: bool,
}

pub(super) enum Shape {
    /// A string term.
    Text(Term),
    /// A string term that takes no room.
    Comment(Term),
    Blanks(usize),
    Group(Direction, Spacing, Vec<BoxId>),
    Either(BoxId, BoxId),
    /// A box after so many blanks, with the margin at its start.
    Indented(usize, BoxId),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Horizontal,
    Vertical,
    Wrapping,
}

#[derive(Clone, Copy)]
pub(super) struct Spacing {
    pub(super) blanks: usize,
    pub(super) empty_lines: usize,
    pub(super) indent: usize,
    /// Whether the indent counts from the margin, and not from the start of the box.
    pub(super) from_margin: bool,
}

impl Boxes {
    pub(super) fn add(&mut self, shape: Shape) -> BoxId {
        let (advance, rigid) = match &shape {
            Shape::Text(text) => (last_line_width(text.as_str().unwrap_or_default()), true),
            Shape::Comment(_) => (0, true),
            Shape::Blanks(count) => (*count, true),
            Shape::Either(first, _) => (self.advance(*first), false),
            Shape::Indented(blanks, body) => (self.advance(*body).saturating_add(*blanks), self.0[body.0].rigid),
            Shape::Group(Direction::Vertical, spacing, members) => members.last().map_or((0, true), |&last| {
                let indent = if members.len() > 1 { spacing.indent } else { 0 };
                (self.advance(last).saturating_add(indent), self.0[last.0].rigid)
            }),
            Shape::Group(direction, spacing, members) => {
                let gaps = spacing.blanks.saturating_mul(members.len().saturating_sub(1));
                let advance = members.iter().fold(gaps, |sum, &member| sum.saturating_add(self.advance(member)));
                (advance, *direction == Direction::Horizontal && members.iter().all(|member| self.0[member.0].rigid))
            }
        };
        let any_uses_margin = |parts: &[BoxId]| parts.iter().any(|part| self.0[part.0].uses_margin);
        let uses_margin = match &shape {
            Shape::Text(_) | Shape::Comment(_) | Shape::Blanks(_) => false,
            Shape::Either(first, second) => any_uses_margin(&[*first, *second]),
            Shape::Indented(_, body) => any_uses_margin(&[*body]),
            Shape::Group(_, spacing, members) => spacing.from_margin && members.len() > 1 || any_uses_margin(members),
        };
        self.0.push(Measured { shape, advance, rigid, uses_margin });
        BoxId(self.0.len() - 1)
    }

    pub(super) fn advance(&self, id: BoxId) -> usize {
        self.0[id.0].advance
    }

    pub(super) fn measured(&self, id: BoxId) -> &Measured {
        &self.0[id.0]
    }

    pub(super) fn shape(&self, id: BoxId) -> &Shape {
        &self.0[id.0].shape
    }
}

fn last_line_width(text: &str) -> usize {
    if text.bytes().fold(true, |plain, byte| plain & byte.is_ascii() & (byte != b'\n')) {
        return text.len();
    }
    text.chars().rev().take_while(|&character| character != '\n').count()
}
