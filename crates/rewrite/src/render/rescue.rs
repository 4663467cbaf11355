//! Comments that have no place left move beside the phrase that replaced their own.

use std::cmp::Reverse;
use std::ops::Range;

use fxhash::FxHashMap;

use super::Renderer;
use crate::changes::PhraseId;

/// Old text that is not copied as a whole, and the phrase that answers for its comments.
pub(super) struct Vacated {
    span: Range<usize>,
    heir: PhraseId,
}

/// The indices of the comments that go beside a phrase.
#[derive(Default)]
pub(super) struct Rescued {
    before: Vec<usize>,
    after: Vec<usize>,
}

impl Renderer<'_> {
    pub(super) fn vacate(&mut self, span: Range<usize>, heir: PhraseId) {
        if !self.job.comments.within(span.clone()).is_empty() {
            self.vacated.push(Vacated { span, heir });
        }
    }

    /// Gives each comment that was neither written nor deleted to the heir of the smallest vacated text around it.
    pub(super) fn comments_to_rescue(&mut self) -> FxHashMap<PhraseId, Rescued> {
        let comments = self.job.comments;
        self.vacated.sort_by_key(|vacated| (vacated.span.start, Reverse(vacated.span.end)));
        let (mut coming, mut around) = (self.vacated.iter().peekable(), Vec::new());
        let mut rescued: FxHashMap<PhraseId, Rescued> = FxHashMap::default();
        for index in comments.within(self.job.extent.clone()) {
            if self.writer.is_written[index] || self.is_deleted[index] {
                continue;
            }
            let comment = &comments.all[index];
            around.extend(std::iter::from_fn(|| coming.next_if(|next| next.span.start <= comment.span.start)));
            while around.pop_if(|last| last.span.end <= comment.span.start).is_some() {}
            let Some(Vacated { span, heir }) = around.last() else { continue };
            let beside = rescued.entry(*heir).or_default();
            let has_line = comments.starts_line(comment.span.start) && comments.starts_line(span.start);
            let would_break_line = comment.ends_line && !comments.ends_line(span.end);
            let follows_line_comment = beside.after.last().is_some_and(|&last| comments.all[last].ends_line);
            if has_line || would_break_line || follows_line_comment {
                // The comments keep their order.
                beside.before.extend(beside.after.drain(..).chain([index]));
            } else {
                beside.after.push(index);
            }
        }
        rescued
    }

    /// Writes those that go before a phrase, and stood before an offset.
    pub(super) fn write_rescued_before(&mut self, id: PhraseId, offset: usize) {
        let (comments, rescued) = (self.job.comments, self.rescued);
        for &index in rescued.get(&id).into_iter().flat_map(|rescued| &rescued.before) {
            if comments.all[index].span.start >= offset || self.writer.is_written[index] {
                continue;
            }
            let (comment, indentation) = (&comments.all[index], self.writer.indentation());
            let has_line = self.writer.output.is_at_line_start() && comments.ends_line(comment.span.end);
            self.writer.may_separate = true;
            self.write_comments(comment.span.clone());
            let space = if has_line || comment.ends_line { self.writer.line_break(indentation) } else { " ".into() };
            self.writer.write(&space);
        }
    }

    pub(super) fn write_rescued_after(&mut self, id: PhraseId) {
        for &index in &self.rescued[&id].after {
            if !self.writer.output.is_at_line_start() {
                self.writer.write(" ");
            }
            self.write_comments(self.job.comments.all[index].span.clone());
        }
    }
}
