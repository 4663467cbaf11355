//! From boxes to text.
//!
//! `HV` and `ALT` choose by the column at which a box would end. Trying a box out would take exponential time, so
//! each box knows how far it advances when nothing in it wraps, and only one that then passes the width is measured,
//! once for each column that it can start at.
//!
//! The later lines of a `V` or `HV` start at the box's own column. Those of a `Z` or `HZ` start at the *margin*, which
//! is 0 until an `I` moves it: `I is=2 [H ["if" Z ["a" "b"]]]` gives `"  if a\n  b"`. Where such a box ends cannot be
//! told from its advance, so it is always measured, once for each column and margin.

use fxhash::FxHashMap;
use stratego_term::{Heap, Term};

use super::BoxError;
use super::read::read_boxes;
use super::shape::{BoxId, Boxes, Direction, Shape, Spacing};

/// The text of a box, without a final newline. A width of 0 is unlimited.
pub fn box_to_text(heap: &Heap, root: Term, width: usize) -> Result<String, BoxError> {
    let (boxes, root) = read_boxes(root)?;
    let width = if width == 0 { usize::MAX - 1 } else { width };
    Ok(Layout { boxes: &boxes, width, ends: FxHashMap::default() }.write(heap, root))
}

struct Layout<'a> {
    boxes: &'a Boxes,
    width: usize,
    /// Where a box ends, by where it starts.
    ends: FxHashMap<Placed, usize>,
}

/// A box, the column that it starts at, and the margin around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Placed {
    id: BoxId,
    column: usize,
    margin: usize,
}

impl Placed {
    /// A part of this box, which has the same margin.
    fn part(self, id: BoxId, column: usize) -> Placed {
        Placed { id, column, ..self }
    }

    /// The body of an `I` box.
    fn indented(self, blanks: usize, id: BoxId) -> Placed {
        let column = self.column.saturating_add(blanks);
        Placed { id, column, margin: column }
    }
}

impl Spacing {
    /// The column at which the later lines of a group start.
    fn line_start(&self, group: Placed) -> usize {
        self.indent.saturating_add(if self.from_margin { group.margin } else { group.column })
    }
}

/// How far the measuring of a box has come.
struct Progress {
    placed: Placed,
    member: usize,
    column: usize,
}

impl Layout<'_> {
    fn write(&mut self, heap: &Heap, root: BoxId) -> String {
        let mut text = Vec::new();
        let repeat = |text: &mut Vec<u8>, byte: u8, count: usize| {
            if count > text.capacity() - text.len() {
                let mut larger = heap.buffer::<u8>(text.len().saturating_add(count).saturating_mul(2));
                larger.extend_from_slice(text);
                *text = larger;
            }
            text.resize(text.len() + count, byte);
        };
        let mut column = 0_usize;
        // Each box being written, and its next member.
        let mut open = vec![(Placed { id: root, column: 0, margin: 0 }, 0)];
        while let Some((placed, next)) = open.pop() {
            stratego_term::work::spend(1);
            match self.boxes.shape(placed.id) {
                Shape::Text(string) | Shape::Comment(string) => {
                    heap.ensure_room(text.len());
                    text.extend_from_slice(string.as_str().unwrap_or_default().as_bytes());
                    column += self.boxes.advance(placed.id);
                }
                Shape::Blanks(count) => {
                    repeat(&mut text, b' ', *count);
                    column += count;
                }
                Shape::Either(first, second) => {
                    let chosen = if self.fits(placed.part(*first, column)) { first } else { second };
                    open.push((placed.part(*chosen, column), 0));
                }
                Shape::Indented(blanks, body) => {
                    repeat(&mut text, b' ', *blanks);
                    column += blanks;
                    open.push((placed.indented(*blanks, *body), 0));
                }
                Shape::Group(direction, spacing, members) => {
                    let Some(&member) = members.get(next) else { continue };
                    if next > 0 {
                        let beside = column.saturating_add(spacing.blanks);
                        let wraps = *direction == Direction::Wrapping && !self.fits(placed.part(member, beside));
                        if wraps || *direction == Direction::Vertical {
                            column = spacing.line_start(placed);
                            repeat(&mut text, b'\n', spacing.empty_lines.saturating_add(1));
                            repeat(&mut text, b' ', column);
                        } else {
                            repeat(&mut text, b' ', spacing.blanks);
                            column = beside;
                        }
                    }
                    open.extend([(placed, next + 1), (placed.part(member, column), 0)]);
                }
            }
        }
        String::from_utf8(text).expect("the text is made of strings, blanks and newlines")
    }

    fn fits(&mut self, placed: Placed) -> bool {
        let start = |placed: Placed| Progress { placed, member: 0, column: placed.column };
        let mut open = Vec::new();
        loop {
            let Some(progress) = open.last_mut() else {
                match self.known_end(placed) {
                    Ok(end) => return end <= self.width,
                    Err(needed) => open.push(start(needed)),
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
        let placed = progress.placed;
        let end_of = |id, column| self.known_end(placed.part(id, column));
        match self.boxes.shape(placed.id) {
            Shape::Either(first, second) => match end_of(*first, placed.column)? {
                end if end <= self.width => Ok(end),
                _ => end_of(*second, placed.column),
            },
            Shape::Indented(blanks, body) => self.known_end(placed.indented(*blanks, *body)),
            Shape::Group(Direction::Vertical, spacing, members) => match members[..] {
                [] => Ok(placed.column),
                [only] => end_of(only, placed.column),
                [.., last] => end_of(last, spacing.line_start(placed)),
            },
            Shape::Group(direction, spacing, members) => {
                while let Some(&member) = members.get(progress.member) {
                    let blanks = if progress.member == 0 { 0 } else { spacing.blanks };
                    let mut end = end_of(member, progress.column.saturating_add(blanks))?;
                    if end > self.width && progress.member > 0 && *direction == Direction::Wrapping {
                        end = end_of(member, spacing.line_start(placed))?;
                    }
                    (progress.member, progress.column) = (progress.member + 1, end);
                }
                Ok(progress.column)
            }
            Shape::Text(_) | Shape::Comment(_) | Shape::Blanks(_) => self.known_end(placed),
        }
    }

    /// The end of a box, or else what must be measured to know it. Only whether an end passes the width matters, so
    /// all columns past the width are as good as one another.
    fn known_end(&self, placed: Placed) -> Result<usize, Placed> {
        let measured = self.boxes.measured(placed.id);
        let end = placed.column.saturating_add(measured.advance);
        let key = if measured.uses_margin {
            let beyond = self.width + 1;
            Placed { column: placed.column.min(beyond), margin: placed.margin.min(beyond), ..placed }
        } else if measured.rigid || end <= self.width || placed.column > self.width {
            return Ok(end);
        } else {
            Placed { margin: 0, ..placed }
        };
        self.ends.get(&key).copied().ok_or(key)
    }
}
