//! From boxes to text.
//!
//! `HV` and `ALT` choose by the column at which a box would end. Trying a box out would take exponential time, so
//! each box knows how far it advances when nothing in it wraps, and only one that then passes the width is measured,
//! once for each column that it can start at.

use fxhash::FxHashMap;
use stratego_term::{Heap, Term};

use super::BoxError;
use super::read::read_boxes;

/// The text of a box, without a final newline. A width of 0 is unlimited.
pub fn box_to_text(heap: &Heap, root: Term, width: usize) -> Result<String, BoxError> {
    let (boxes, root) = read_boxes(root)?;
    let width = if width == 0 { usize::MAX - 1 } else { width };
    Ok(Layout { boxes: &boxes, width, ends: FxHashMap::default() }.write(heap, root))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BoxId(usize);

#[derive(Default)]
pub(super) struct Boxes(Vec<Measured>);

struct Measured {
    shape: Shape,
    /// From the start to the end of the last line, if no `HV` wraps and each `ALT` takes its first box.
    advance: usize,
    /// Whether the advance holds at any column.
    rigid: bool,
}

pub(super) enum Shape {
    /// A string term.
    Text(Term),
    /// A string term that takes no room.
    Comment(Term),
    Blanks(usize),
    Group(Direction, Spacing, Vec<BoxId>),
    Either(BoxId, BoxId),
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
}

impl Boxes {
    pub(super) fn add(&mut self, shape: Shape) -> BoxId {
        let (advance, rigid) = match &shape {
            Shape::Text(text) => (last_line_width(text.as_str().unwrap_or_default()), true),
            Shape::Comment(_) => (0, true),
            Shape::Blanks(count) => (*count, true),
            Shape::Either(first, _) => (self.advance(*first), false),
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
        self.0.push(Measured { shape, advance, rigid });
        BoxId(self.0.len() - 1)
    }

    pub(super) fn advance(&self, id: BoxId) -> usize {
        self.0[id.0].advance
    }

    pub(super) fn shape(&self, id: BoxId) -> &Shape {
        &self.0[id.0].shape
    }
}

fn last_line_width(text: &str) -> usize {
    text.chars().rev().take_while(|&character| character != '\n').count()
}

struct Layout<'a> {
    boxes: &'a Boxes,
    width: usize,
    /// Where a box ends, by where it starts.
    ends: FxHashMap<Placed, usize>,
}

/// A box and the column that it starts at.
type Placed = (BoxId, usize);

/// How far the measuring of a box has come.
struct Progress {
    placed: Placed,
    member: usize,
    column: usize,
}

impl Layout<'_> {
    fn write(&mut self, heap: &Heap, root: BoxId) -> String {
        let mut text = String::new();
        let repeat = |text: &mut String, character: char, count: usize| {
            if count > text.capacity() - text.len() {
                let mut larger = heap.buffer::<u8>(text.len().saturating_add(count).saturating_mul(2));
                larger.extend_from_slice(text.as_bytes());
                *text = String::from_utf8(larger).expect("the bytes are those of a string");
            }
            text.extend(std::iter::repeat_n(character, count));
        };
        let mut column = 0_usize;
        // Each box being written, the column that it started at, and its next member.
        let mut open = vec![(root, 0, 0)];
        while let Some((id, start, next)) = open.pop() {
            match self.boxes.shape(id) {
                Shape::Text(string) | Shape::Comment(string) => {
                    heap.ensure_room(text.len());
                    text.push_str(string.as_str().unwrap_or_default());
                    column += self.boxes.advance(id);
                }
                Shape::Blanks(count) => {
                    repeat(&mut text, ' ', *count);
                    column += count;
                }
                Shape::Either(first, second) => {
                    open.push((if self.fits((*first, column)) { *first } else { *second }, column, 0));
                }
                Shape::Group(direction, spacing, members) => {
                    let Some(&member) = members.get(next) else { continue };
                    if next > 0 {
                        let beside = column.saturating_add(spacing.blanks);
                        let wraps = *direction == Direction::Wrapping && !self.fits((member, beside));
                        if wraps || *direction == Direction::Vertical {
                            column = spacing.indent.saturating_add(start);
                            repeat(&mut text, '\n', spacing.empty_lines.saturating_add(1));
                            repeat(&mut text, ' ', column);
                        } else {
                            repeat(&mut text, ' ', spacing.blanks);
                            column = beside;
                        }
                    }
                    open.extend([(id, start, next + 1), (member, column, 0)]);
                }
            }
        }
        text
    }

    fn fits(&mut self, placed: Placed) -> bool {
        let start = |placed: Placed| Progress { placed, member: 0, column: placed.1 };
        let mut open = Vec::new();
        loop {
            let Some(progress) = open.last_mut() else {
                match self.known_end(placed) {
                    Ok(end) => return end <= self.width,
                    Err(_) => open.push(start(placed)),
                }
                continue;
            };
            match self.measure(progress) {
                Ok(end) => self.ends.extend(open.pop().map(|done| (done.placed, end))),
                Err(needed) => open.push(start(needed)),
            }
        }
    }

    /// Goes on until the end is known, or until that of another box is needed.
    fn measure(&self, progress: &mut Progress) -> Result<usize, Placed> {
        let (id, start) = progress.placed;
        match self.boxes.shape(id) {
            Shape::Either(first, second) => match self.known_end((*first, start))? {
                end if end <= self.width => Ok(end),
                _ => self.known_end((*second, start)),
            },
            Shape::Group(Direction::Vertical, spacing, members) => match members[..] {
                [] => Ok(start),
                [only] => self.known_end((only, start)),
                [.., last] => self.known_end((last, start.saturating_add(spacing.indent))),
            },
            Shape::Group(direction, spacing, members) => {
                while let Some(&member) = members.get(progress.member) {
                    let blanks = if progress.member == 0 { 0 } else { spacing.blanks };
                    let mut end = self.known_end((member, progress.column.saturating_add(blanks)))?;
                    if end > self.width && progress.member > 0 && *direction == Direction::Wrapping {
                        end = self.known_end((member, start.saturating_add(spacing.indent)))?;
                    }
                    (progress.member, progress.column) = (progress.member + 1, end);
                }
                Ok(progress.column)
            }
            Shape::Text(_) | Shape::Comment(_) | Shape::Blanks(_) => self.known_end(progress.placed),
        }
    }

    /// No box ends left of its start, so all columns past the width are as good as one another.
    fn known_end(&self, (id, start): Placed) -> Result<usize, Placed> {
        let measured = &self.boxes.0[id.0];
        let end = start.saturating_add(measured.advance);
        if measured.rigid || end <= self.width || start > self.width {
            return Ok(end);
        }
        self.ends.get(&(id, start)).copied().ok_or((id, start))
    }
}
