//! From box terms to the few shapes that layout knows. A shared subterm is read once.

use fxhash::FxHashMap;
use stratego_term::Term;

use super::shape::{BoxId, Boxes, Direction, Shape, Spacing};
use super::{BoxError, application, number, spliced};
use crate::fold::Fold;

const DEFAULT_SPACING: Spacing = Spacing { blanks: 1, empty_lines: 0, indent: 0, from_margin: false };

pub(super) fn read_boxes(root: Term) -> Result<(Boxes, BoxId), BoxError> {
    let mut reader = Reader::default();
    let root = reader.fold(root)?;
    Ok((reader.boxes, root))
}

#[derive(Default)]
struct Reader {
    boxes: Boxes,
    done: FxHashMap<u64, BoxId>,
}

impl Fold for Reader {
    type Node = Term;
    type Value = BoxId;
    type Error = BoxError;

    fn enter(&mut self, term: &Term, parts: &mut Vec<Term>) -> Result<Option<BoxId>, BoxError> {
        if let Some(&id) = self.done.get(&term.identity()) {
            return Ok(Some(id));
        }
        match application(term) {
            Some(("S", &[text])) if text.as_str().is_some() => return Ok(Some(self.boxes.add(Shape::Text(text)))),
            Some(("H" | "HV" | "HZ" | "R", &[_, members])) => {
                parts.extend(spliced(members).into_iter().filter(|member| !is_blank(member)));
            }
            Some(("V" | "Z", &[_, members]) | ("A", &[_, _, members])) => {
                parts.extend(spliced(members).into_iter().filter(|member| !is_childless(member)));
            }
            Some(("C", &[_, members])) => parts.extend(spliced(members)),
            Some(("ALT", &[first, second])) => parts.extend([first, second]),
            Some(("FBOX" | "I", &[_, body])) => parts.push(body),
            Some((name @ ("LBL" | "REF" | "L" | "LNAT"), [_, _])) => {
                return Err(BoxError::new(format!("the box operator `{name}` has no text form"), *term));
            }
            None if term.is_list() => parts.extend(spliced(*term)),
            _ => return Err(BoxError::new("this is not a box", *term)),
        }
        Ok(None)
    }

    fn leave(&mut self, term: Term, parts: &[BoxId]) -> Result<BoxId, BoxError> {
        let from_margin = matches!(application(&term), Some(("Z" | "HZ", _)));
        let defaults = Spacing { from_margin, ..DEFAULT_SPACING };
        let group = |direction, options| Ok(Shape::Group(direction, spacing(options, defaults)?, parts.into()));
        let shape = match application(&term) {
            Some(("FBOX", _)) => return Ok(parts[0]),
            Some(("ALT", _)) => Shape::Either(parts[0], parts[1]),
            Some(("H", &[options, _])) => group(Direction::Horizontal, options)?,
            Some(("I", &[options, _])) => Shape::Indented(spacing(options, defaults)?.indent, parts[0]),
            Some(("V" | "Z", &[options, _])) => group(Direction::Vertical, options)?,
            Some(("HV" | "HZ" | "R", &[options, _])) => group(Direction::Wrapping, options)?,
            Some(("A", &[columns, options, rows])) => self.align(columns, options, rows, parts)?,
            Some(("C", _)) => adjacent(parts.iter().map(|&part| self.comment(part)).collect()),
            _ => group(Direction::Wrapping, Term::nil())?,
        };
        let id = self.boxes.add(shape);
        self.done.insert(term.identity(), id);
        Ok(id)
    }
}

impl Reader {
    fn comment(&mut self, part: BoxId) -> BoxId {
        match *self.boxes.shape(part) {
            Shape::Text(text) => self.boxes.add(Shape::Comment(text)),
            _ => part,
        }
    }

    /// An `A` box is a stack of rows whose cells are padded to the widths of their columns.
    fn align(&mut self, columns: Term, options: Term, rows: Term, read: &[BoxId]) -> Result<Shape, BoxError> {
        let outer = spacing(options, DEFAULT_SPACING)?;
        let mut columns = read_columns(columns, outer)?;
        let mut cells_of_rows = Vec::new();
        for (row, &id) in spliced(rows).into_iter().filter(|row| !is_childless(row)).zip(read) {
            let cells = match self.boxes.shape(id) {
                Shape::Group(_, _, cells) if row.as_named::<2>("R").is_some() => cells.clone(),
                _ => Vec::new(),
            };
            if cells.len() > columns.len() {
                let message =
                    format!("this row has {} cells, but its `A` box has {} columns", cells.len(), columns.len());
                return Err(BoxError::new(message, row));
            }
            for (column, &cell) in columns.iter_mut().zip(&cells) {
                column.width = column.width.max(self.boxes.advance(cell));
            }
            cells_of_rows.push(cells);
        }
        let padded = (cells_of_rows.iter().zip(read))
            .map(|(cells, &whole)| if cells.is_empty() { whole } else { self.pad(cells, &columns) })
            .collect();
        Ok(Shape::Group(Direction::Vertical, outer, padded))
    }

    fn pad(&mut self, cells: &[BoxId], columns: &[Column]) -> BoxId {
        let mut members = Vec::new();
        let mut owed = 0_usize;
        for (&cell, column) in cells.iter().zip(columns) {
            let spare = column.width - self.boxes.advance(cell);
            let before = (column.blanks_before)(spare);
            members.extend([self.boxes.add(Shape::Blanks(owed.saturating_add(before))), cell]);
            owed = column.gap.saturating_add(spare - before);
        }
        self.boxes.add(adjacent(members))
    }
}

struct Column {
    /// How many of a cell's spare blanks go to its left.
    blanks_before: fn(usize) -> usize,
    gap: usize,
    width: usize,
}

fn read_columns(columns: Term, outer: Spacing) -> Result<Vec<Column>, BoxError> {
    let malformed = |term| BoxError::new("the columns of an `A` box are `AOPTIONS` of `AL`, `AC` and `AR`", term);
    let [columns] = columns.as_named("AOPTIONS").ok_or_else(|| malformed(columns))?;
    let read = |column: Term| {
        let (blanks_before, options): (fn(usize) -> usize, _) = match application(&column) {
            Some(("AL", &[options])) => (|_| 0, options),
            Some(("AC", &[options])) => (|spare| spare / 2, options),
            Some(("AR", &[options])) => (|spare| spare, options),
            _ => return Err(malformed(column)),
        };
        Ok(Column { blanks_before, gap: spacing(options, outer)?.blanks, width: 0 })
    };
    spliced(columns).into_iter().map(read).collect()
}

fn spacing(options: Term, mut spacing: Spacing) -> Result<Spacing, BoxError> {
    // Backwards, so that the first of two settings holds.
    for option in spliced(options).into_iter().rev() {
        let malformed = || BoxError::new("a box option looks like `SOpt(HS(), \"1\")`", option);
        let boxed = || option.as_named("SOptB").and_then(|[name, value]| Some([name, value.as_named::<1>("S")?[0]]));
        let [name, value] = option.as_named("SOpt").or_else(boxed).ok_or_else(malformed)?;
        let value = number(value).ok_or_else(malformed)?;
        match application(&name) {
            Some(("HS", [])) => spacing.blanks = value,
            Some(("VS", [])) => spacing.empty_lines = value,
            Some(("IS", [])) => spacing.indent = value,
            Some(("TS", [])) => {}
            _ => return Err(malformed()),
        }
    }
    Ok(spacing)
}

fn adjacent(members: Vec<BoxId>) -> Shape {
    Shape::Group(Direction::Horizontal, Spacing { blanks: 0, ..DEFAULT_SPACING }, members)
}

/// What a horizontal box leaves no gap for.
fn is_blank(term: &Term) -> bool {
    term.as_named("H").is_some_and(|[options, members]| options.is_nil() && members.is_nil())
}

/// What a vertical box leaves no line for.
fn is_childless(term: &Term) -> bool {
    let Some(("H" | "V" | "Z" | "HV" | "HZ" | "A" | "R" | "C", &[.., members])) = application(term) else {
        return false;
    };
    // Most lists start with a box, and need not be flattened.
    members.as_cons().is_none_or(|(first, _)| first.is_list()) && spliced(members).is_empty()
}
