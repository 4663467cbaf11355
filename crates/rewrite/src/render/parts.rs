//! A phrase that has a fixed number of parts: the model's text, with the new parts in place of its own.
//!
//! Only a part that appears or disappears touches the white space around it.

use super::writer::{Indentation, Shifted};
use super::{Frame, Model, Renderer};
use crate::NodeId;
use crate::changes::PhraseId;
use crate::outline::line_ends_in;

pub(super) struct PartsFrame<'a> {
    id: PhraseId,
    model: Model<'a>,
    /// The next part, and its partner.
    index: usize,
    child: Option<NodeId>,
    /// How far the model's text has been dealt with.
    cursor: usize,
    /// The length of the output before the phrase, and the indentation of its line.
    start: usize,
    indentation: Indentation,
    after_part: AfterPart,
}

#[derive(Default)]
enum AfterPart {
    #[default]
    Nothing,
    /// It has appeared.
    Space(Box<str>),
    /// It has disappeared.
    DropSpaceBefore,
    DropSpaceAfter,
}

impl<'a> Renderer<'a> {
    pub(super) fn begin_parts(&mut self, id: PhraseId, model: Model<'a>) {
        let (text, node) = (&model.within.text, model.node);
        let (child, cursor) = (text.children_from_last(node).last(), text.span(node).start);
        let (start, indentation, after_part) =
            (self.writer.output.len(), self.writer.indentation(), AfterPart::Nothing);
        self.frames.push(Frame::Parts(PartsFrame {
            id,
            model,
            index: 0,
            child,
            cursor,
            start,
            indentation,
            after_part,
        }));
    }

    /// Writes up to the next part, and gives it with its partner.
    pub(super) fn continue_parts(&mut self, mut frame: PartsFrame<'a>) -> Option<(PhraseId, Option<Model<'a>>)> {
        let (changes, within) = (self.job.changes, frame.model.within.clone());
        let end = within.text.span(frame.model.node).end;
        let allows_layout = changes[frame.id].form.as_ref().is_some_and(|form| form.allows_layout);
        match std::mem::take(&mut frame.after_part) {
            AfterPart::Nothing => {}
            AfterPart::Space(space) => self.writer.write(&space),
            AfterPart::DropSpaceBefore => _ = self.writer.output.take_space(),
            AfterPart::DropSpaceAfter => {
                if within.text.is_old() && self.writer.skipped.start == frame.cursor {
                    frame.cursor = self.writer.skipped.end.clamp(frame.cursor, end);
                }
                frame.cursor = end - within.text.text()[frame.cursor..end].trim_ascii_start().len();
            }
        }
        self.writer.may_separate |= allows_layout && frame.index > 0;
        let (Some(part), Some(child)) = (changes[frame.id].part(frame.index), frame.child) else {
            self.writer.copy(&within, frame.cursor..end);
            return None;
        };
        // An empty part may lie in the layout outside the phrase.
        let span = within.text.outer_span(child);
        let [part_start, part_end] = [span.start, span.end].map(|offset| offset.clamp(frame.cursor, end));
        self.writer.copy(&within, frame.cursor..part_start);
        let is_first = self.writer.output.len() <= frame.start;
        let mut partner = Model { within: within.clone(), node: child };
        match (span.is_empty(), changes[part].is_empty) {
            _ if !allows_layout => {}
            (false, true) if is_first && part_end < end => frame.after_part = AfterPart::DropSpaceAfter,
            (false, true) if !is_first => frame.after_part = AfterPart::DropSpaceBefore,
            (true, false) => {
                let goes_on = within.text.text()[part_end..end].starts_with(|next: char| !next.is_ascii_whitespace());
                if let Some((sample, after)) = self.make_room(&frame, is_first, goes_on) {
                    (partner, frame.after_part) = (sample, AfterPart::Space(after.into()));
                }
            }
            _ => {}
        }
        self.writer.may_separate |= allows_layout && !is_first;
        (frame.index, frame.child, frame.cursor) = (frame.index + 1, within.text.next_sibling(child), part_end);
        self.frames.push(Frame::Parts(frame));
        Some((part, Some(partner)))
    }

    /// Writes the white space before a part that the model lacks, as a sample has it. Gives the part's partner in the
    /// sample, and the white space for after it.
    fn make_room(&mut self, frame: &PartsFrame, is_first: bool, goes_on: bool) -> Option<(Model<'a>, String)> {
        let (sample, root) = self.sample(frame.id)?;
        let node = *sample.children(root).get(frame.index)?;
        let (span, text) = (sample.outer_span(node), sample.text());
        let before = text[..span.start].trim_ascii_end().len()..span.start;
        let after = span.end..text.len() - text[span.end..].trim_ascii_start().len();
        let within = Shifted::new(sample, 0, frame.indentation);
        let (before, mut after) = (self.writer.space(&within, before), self.writer.space(&within, after));
        if !is_first {
            let old = self.writer.output.take_space();
            self.writer.write(&before);
            if line_ends_in(&old) > 0 || line_ends_in(&after) == 0 && !old.is_empty() {
                after = old;
            }
        }
        Some((Model { within, node }, if goes_on { after } else { String::new() }))
    }
}
