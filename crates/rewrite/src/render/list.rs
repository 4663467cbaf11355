//! A list: its elements with their own comments, and separators between them.
//!
//! An element's *home* is the old element whose comments it has: its partner, or else the one that it was moved from.
//! Between two elements whose homes are neighbours, the old text is copied. Any other separator is put together from
//! the comments of both, the free comments that lay between, and white space like that nearby.

use std::ops::Range;
use std::rc::Rc;

use fxhash::FxHashMap;

use super::align::{align, index_around};
use super::writer::{Indentation, Shifted, Text};
use super::{Frame, Job, Model, Renderer};
use crate::changes::{Changes, PhraseId};
use crate::comments::Trailing;
use crate::outline::line_ends_in;
use crate::{Form, NodeId, Shape};

pub(super) struct ListFrame<'a> {
    id: PhraseId,
    form: Rc<Form>,
    /// The text of the model, if there is one, and its elements.
    within: Option<Shifted<'a>>,
    elements: Vec<NodeId>,
    /// For each new element, the index of its partner.
    partners: Vec<Option<u32>>,
    index: usize,
    previous: Option<Written>,
    /// The index of the last partner so far.
    passed: Option<usize>,
}

/// An element that has been written.
#[derive(Clone, Copy)]
struct Written {
    home: Option<NodeId>,
    is_in_place: bool,
    indentation: Indentation,
    starts_line: bool,
}

/// The white space on both sides of a separator.
#[derive(Default)]
struct Spacing {
    before: String,
    after: String,
}

impl<'a> Renderer<'a> {
    pub(super) fn begin_list(&mut self, id: PhraseId, form: Rc<Form>, model: Option<Model<'a>>) {
        let elements = model.as_ref().map_or_else(Vec::new, |model| model.within.text.children(model.node));
        let within = model.map(|model| model.within);
        let partners = match within.as_ref().map(|within| &within.text) {
            Some(Text::Old(old)) => align(self.job.changes, id, old, &elements),
            Some(Text::Quotation(quotation)) => {
                let is_segment = |&node: &NodeId| quotation.shape(node) == Shape::ListHole;
                quoted_partners(&elements, is_segment, self.job.changes[id].parts().len())
            }
            _ => Vec::new(),
        };
        let frame = ListFrame { id, form, within, elements, partners, index: 0, previous: None, passed: None };
        if frame.old_text().is_some() {
            self.release_old_elements(&frame);
        }
        self.frames.push(Frame::List(Box::new(frame)));
    }

    /// Writes up to the next element, and gives it with its partner.
    pub(super) fn continue_list(&mut self, mut frame: Box<ListFrame<'a>>) -> Option<(PhraseId, Option<Model<'a>>)> {
        let Some(element) = self.job.changes[frame.id].part(frame.index) else {
            self.end_list(&frame);
            return None;
        };
        let partner = frame.partners.get(frame.index).copied().flatten().map(|index| index as usize);
        let is_in_place = partner.is_some() && frame.old_text().is_some();
        let home = partner.filter(|_| is_in_place).map(|index| frame.elements[index]).or_else(|| self.move_in(element));
        let old = self.job.old;
        self.writer.may_separate |= frame.form.allows_layout && frame.index > 0;
        match (frame.previous, frame.previous.and_then(|previous| previous.home).zip(home)) {
            (Some(previous), Some((left, right))) if old.next_sibling(left) == Some(right) => {
                let gap = old.outer_span(left).end..old.outer_span(right).start;
                match frame.old_text().filter(|_| is_in_place) {
                    Some(within) if previous.is_in_place => self.writer.copy(within, gap),
                    None if !previous.is_in_place && self.has_separator(left, &frame.form) => {
                        let line = if previous.starts_line { gap.end } else { old.outer_span(left).start };
                        self.writer.copy(&Shifted::new(Text::Old(old), line, previous.indentation), gap);
                    }
                    _ => self.separate(&frame, partner, home),
                }
            }
            (Some(_), _) => self.separate(&frame, partner, home),
            (None, _) if is_in_place && partner == Some(0) => {}
            (None, _) => {
                if let Some(space) = self.write_free_comments(&frame, partner, false) {
                    self.writer.write(&space);
                }
                self.write_leading(&frame, home);
            }
        }
        self.writer.may_separate |= frame.form.allows_layout && frame.index > 0;
        let (indentation, starts_line) = (self.writer.indentation(), self.writer.output.is_at_line_start());
        frame.previous = Some(Written { home, is_in_place, indentation, starts_line });
        (frame.index, frame.passed) = (frame.index + 1, partner.or(frame.passed));
        let partner = partner.zip(frame.within.clone()).map(|(at, within)| Model { within, node: frame.elements[at] });
        self.frames.push(Frame::List(frame));
        Some((element, partner))
    }

    /// Decides what becomes of the comments of the old elements that lose their places.
    fn release_old_elements(&mut self, frame: &ListFrame) {
        let Job { changes, comments, old, .. } = self.job;
        if let Some(list) = frame.elements.first().and_then(|&first| old.parent(first)) {
            self.vacate(old.span(list), frame.id);
        }
        // An element has not been deleted if a part of it is left in the list, as after `-e -> e`.
        let inserted = changes[frame.id].parts().zip(&frame.partners).filter(|(_, partner)| partner.is_none());
        let heirs: FxHashMap<usize, PhraseId> = inserted
            .rev()
            .filter_map(|(id, _)| Some((index_around(old, &frame.elements, changes[id].source.node()?)?, id)))
            .collect();
        let mut partners = frame.partners.iter().flatten().peekable();
        for (index, &element) in frame.elements.iter().enumerate() {
            if partners.next_if(|&&partner| partner as usize == index).is_some() {
                self.is_housed[element.index()] = true;
                continue;
            }
            let extent = comments.leading_start(element)..comments.trailing(element).end;
            let (indices, usage) = (comments.within(extent.clone()), changes.use_of(element));
            // Nor has a block whose statements take its place.
            let survivor = || {
                let inner = old.descendants(element).take_while(|_| !indices.is_empty());
                let mut uses = inner.filter(|&node| old.is_element(node)).map(|node| changes.use_of(node));
                uses.find_map(|usage| usage.user().or(usage.is_replaced.then_some(frame.id)))
            };
            match usage
                .user()
                .or(heirs.get(&index).copied())
                .or(usage.is_replaced.then_some(frame.id))
                .or_else(survivor)
            {
                Some(heir) => self.vacate(extent, heir),
                None => self.is_deleted[indices].fill(true),
            }
        }
        // The comments before the first element have been written as part of the parent.
        if let Some(&first) = frame.elements.first().filter(|_| frame.partners.first() != Some(&Some(0))) {
            let leading = comments.leading_start(first)..old.outer_span(first).start;
            let indices = comments.within(leading.clone());
            let is_written = self.writer.is_written[indices.clone()].iter().all(|&is_written| is_written);
            if is_written && self.writer.is_just_after(leading.end) {
                self.writer.output.take_back(&old.text()[leading]);
                self.writer.is_written[indices].fill(false);
            }
        }
    }

    /// The home of an element that comes from another place in a list, unless a copy of it has a better right.
    fn move_in(&mut self, element: PhraseId) -> Option<NodeId> {
        let (changes, old) = (self.job.changes, self.job.old);
        let node = changes[element].source.place()?;
        let is_free = old.is_element(node) && !changes.use_of(node).is_copied;
        (is_free && !std::mem::replace(&mut self.is_housed[node.index()], true)).then_some(node)
    }

    fn has_separator(&self, element: NodeId, form: &Form) -> bool {
        self.job.old.text()[self.job.comments.trailing(element).separator.unwrap_or_default()] == form.separator
    }

    /// Writes all between the previous element and one with this partner and home.
    fn separate(&mut self, frame: &ListFrame<'a>, partner: Option<usize>, home: Option<NodeId>) {
        let spacing = self.spacing(frame, partner);
        let trailing = self.unwritten_trailing(frame);
        let starts_line = line_ends_in(&spacing.before) > 0;
        self.write_comments(trailing.before_separator);
        if starts_line {
            self.write_comments(trailing.after_separator.clone());
        }
        self.writer.write(&spacing.before);
        self.writer.write(&frame.form.separator);
        if !starts_line {
            self.write_comments(trailing.after_separator);
        }
        let space = self.write_free_comments(frame, partner, true);
        self.writer.write(&space.unwrap_or(spacing.after));
        self.write_leading(frame, home);
    }

    fn end_list(&mut self, frame: &ListFrame<'a>) {
        let last = frame.elements.last().copied().filter(|_| frame.old_text().is_some());
        // The comments after the last element are written as part of the parent.
        if frame.previous.is_some_and(|previous| previous.is_in_place && previous.home == last) {
            return;
        }
        let trailing = self.unwritten_trailing(frame);
        self.write_comments(trailing.before_separator);
        self.write_comments(trailing.after_separator);
        if let Some(last) = last {
            self.write_free_comments(frame, Some(frame.elements.len() - 1), frame.previous.is_some());
            self.writer.skipped = self.job.old.outer_span(last).end..self.job.comments.trailing(last).end;
        }
    }

    fn unwritten_trailing(&self, frame: &ListFrame) -> Trailing {
        let Some(home) = frame.previous.and_then(|previous| previous.home) else { return Trailing::default() };
        let trailing = self.job.comments.trailing(home);
        let is_outside = self.job.old.next_sibling(home).is_none();
        if is_outside && self.is_any_written(trailing.before_separator.start..trailing.end) {
            return Trailing::default();
        }
        trailing
    }

    fn write_leading(&mut self, frame: &ListFrame, home: Option<NodeId>) {
        let Some((element, home)) = self.job.changes[frame.id].part(frame.index).zip(home) else { return };
        let leading = self.job.comments.leading_start(home)..self.job.old.outer_span(home).start;
        self.write_rescued_before(element, leading.start);
        if !leading.is_empty() && !self.is_any_written(leading.clone()) {
            self.write_comments(leading);
        }
    }

    /// Writes the free comments between the last partner and this one, with the white space before them, but before
    /// the first only if it `follows_element`. Gives the white space after the last.
    fn write_free_comments(
        &mut self,
        frame: &ListFrame,
        up_to: Option<usize>,
        follows_element: bool,
    ) -> Option<String> {
        let (within, comments) = (frame.old_text()?, self.job.comments);
        let mut after = None;
        for pair in frame.elements[frame.passed.unwrap_or(0)..=up_to?].windows(2) {
            let trailing = comments.trailing(pair[0]);
            let start = trailing.separator.map_or(trailing.end, |separator| separator.end.max(trailing.end));
            let end = comments.leading_start(pair[1]);
            let free = comments.skip_space(start)..comments.skip_space_back(end);
            let goes_along = |&node: &NodeId| self.job.changes.use_of(node).is_element && !self.is_partner(frame, node);
            if free.is_empty() || self.is_any_written(free.clone()) || pair.iter().all(goes_along) {
                continue;
            }
            self.writer.copy(within, if follows_element || after.is_some() { start } else { free.start }..free.end);
            after = Some(self.writer.space(within, free.end..end));
        }
        after
    }

    fn is_partner(&self, frame: &ListFrame, node: NodeId) -> bool {
        let next = frame.partners.get(frame.index).copied().flatten().map(|index| index as usize);
        frame.passed.into_iter().chain(next).any(|index| frame.elements[index] == node)
    }

    fn is_any_written(&self, range: Range<usize>) -> bool {
        self.writer.is_written[self.job.comments.within(range)].contains(&true)
    }

    /// Copies comments, indented like the output's last line.
    pub(super) fn write_comments(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            let within = Shifted::new(Text::Old(self.job.old), range.start, self.writer.indentation());
            self.writer.skipped = 0..0;
            self.writer.copy(&within, range);
        }
    }

    /// The white space before an element with this partner, as the model has it nearby.
    fn spacing(&mut self, frame: &ListFrame<'a>, partner: Option<usize>) -> Spacing {
        let Some(within) = frame.within.as_ref().filter(|_| frame.elements.len() > 1) else {
            return self.spacing_by_sample(frame);
        };
        let last = frame.elements.len() - 2;
        let at = |gap: usize| self.spacing_in(within, &frame.elements[gap.min(last)..]);
        let height = |spacing: &Spacing| line_ends_in(&spacing.before) + line_ends_in(&spacing.after);
        let passed = frame.passed.unwrap_or(0);
        match partner {
            // Where elements have gone, an empty line among them still parts the two that are left.
            Some(partner) => (passed..partner.max(passed + 1)).rev().map(at).max_by_key(height),
            None if !within.text.is_old() => Some(at(passed)),
            None => {
                [passed, passed.saturating_sub(1)].map(at).into_iter().min_by_key(|it| (height(it) == 0, height(it)))
            }
        }
        .unwrap_or_default()
    }

    /// Between the first two of these elements.
    fn spacing_in(&self, within: &Shifted, elements: &[NodeId]) -> Spacing {
        let (outline, comments) = (&*within.text, self.job.comments);
        let (text, start) = (outline.text(), outline.outer_span(elements[0]).end);
        let (separator, end) = match within.text {
            Text::Old(_) => (comments.trailing(elements[0]).separator, comments.leading_start(elements[1])),
            _ => {
                let gap = start..outline.outer_span(elements[1]).start.max(start);
                (
                    Some(gap.end - text[gap.clone()].trim_ascii_start().len()..gap.end).filter(|it| !it.is_empty()),
                    gap.end,
                )
            }
        };
        let space_before =
            |at: usize| self.writer.space(within, text[..at].trim_ascii_end().len().clamp(start.min(at), at)..at);
        Spacing { before: separator.map(|it| space_before(it.start)).unwrap_or_default(), after: space_before(end) }
    }

    /// For a model of fewer than two elements. The next element gets a line of its own if the previous has one.
    fn spacing_by_sample(&mut self, frame: &ListFrame<'a>) -> Spacing {
        let (changes, Some(previous)) = (self.job.changes, frame.previous) else { return Spacing::default() };
        let parent = Some(changes[frame.id].parent).filter(|_| frame.id != Changes::ROOT);
        let sampled = parent.filter(|&parent| changes[parent].shape() != Some(Shape::List)).and_then(|parent| {
            let (sample, root) = self.sample(parent)?;
            let elements = sample.children(*sample.children(root).get(changes[parent].index_of(frame.id))?);
            let start = sample.span(*elements.get(1)?).start;
            Some(self.spacing_in(&Shifted::new(sample, start, previous.indentation), &elements))
        });
        let blank = if frame.form.allows_layout { " " } else { "" };
        let mut spacing = sampled.unwrap_or_else(|| Spacing { before: String::new(), after: blank.into() });
        let fills_line = frame.within.as_ref().zip(frame.elements.first()).map(|(within, &only)| {
            let end =
                if within.text.is_old() { self.job.comments.trailing(only).end } else { within.text.span(only).end };
            previous.starts_line && within.text.text()[end..within.text.line_at(end).end].trim().is_empty()
        });
        match (fills_line.unwrap_or(parent.is_none()), line_ends_in(&spacing.after) > 0) {
            (true, false) if !spacing.after.is_empty() => spacing.after = self.writer.line_break(previous.indentation),
            (false, true) if !previous.starts_line => spacing.after = blank.into(),
            _ => {}
        }
        spacing
    }
}

impl<'a> ListFrame<'a> {
    fn old_text(&self) -> Option<&Shifted<'a>> {
        self.within.as_ref().filter(|within| within.text.is_old())
    }
}

/// The partners in a quotation: the elements before its first list variable and after its last.
fn quoted_partners(quoted: &[NodeId], is_segment: impl Fn(&NodeId) -> bool, length: usize) -> Vec<Option<u32>> {
    let front = quoted.iter().position(&is_segment).unwrap_or(quoted.len());
    let back = quoted.iter().rev().position(&is_segment).unwrap_or(0);
    let partner = |index: usize| match length - index {
        _ if index < front => Some(index as u32),
        from_end if from_end <= back => Some((quoted.len() - from_end) as u32),
        _ => None,
    };
    (0..length).map(partner).collect()
}
