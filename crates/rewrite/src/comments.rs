//! The comments of a file, and which of them belong to an element of a list.
//!
//! ```text
//! a;
//! // free: an empty line follows
//!
//! // leading
//! b /* before the separator */; // after the separator
//! c
//! ```

use std::ops::Range;

use crate::outline::{is_line_end, leading_blanks, line_ends_in, widen};
use crate::{Comment, Language, NodeId, Outline, Shape};

pub(crate) struct Comments<'a> {
    outline: &'a Outline,
    pub all: Vec<Comment>,
}

/// What follows an element and belongs to it. The comments' ranges start with the blanks before them.
#[derive(Default)]
pub(crate) struct Trailing {
    pub before_separator: Range<usize>,
    pub separator: Option<Range<usize>>,
    pub after_separator: Range<usize>,
    pub end: usize,
}

impl<'a> Comments<'a> {
    pub fn of(outline: &'a Outline, language: &mut dyn Language) -> Comments<'a> {
        let mut all = Vec::new();
        outline.layout.iter().for_each(|layout| language.find_comments(outline.text(), widen(layout), &mut all));
        Comments { outline, all }
    }

    /// The indices of those that start in a range.
    pub fn within(&self, range: Range<usize>) -> Range<usize> {
        let first = self.all.partition_point(|comment| comment.span.start < range.start);
        match self.all.get(first) {
            Some(comment) if comment.span.start < range.end => {
                first..first + self.all[first..].partition_point(|comment| comment.span.start < range.end)
            }
            _ => first..first,
        }
    }

    /// Where an element's leading comments start: those before it on its line, and on the lines directly above.
    pub fn leading_start(&self, element: NodeId) -> usize {
        let mut start = self.outline.outer_span(element).start;
        while let Some(comment) = self.ending_at(self.skip_space_back(start)) {
            // What is above `public class C` is about the class, and not about its first modifier.
            if self.phrase_around(element).is_some_and(|phrase| phrase.start == start) {
                break;
            }
            let starts_line = self.starts_line(comment.span.start);
            match line_ends_in(&self.outline.text()[comment.span.end..start]) {
                0 if !starts_line => return comment.span.start,
                0 | 1 if starts_line => start = comment.span.start,
                _ => break,
            }
        }
        start
    }

    pub fn trailing(&self, element: NodeId) -> Trailing {
        let end = self.outline.outer_span(element).end;
        let next = self.outline.next_sibling(element).map(|next| self.outline.outer_span(next).start);
        let separator = next.map(|next| self.skip_layout(end)..self.skip_layout_back(next)).filter(|it| !it.is_empty());
        let mut comments = end..self.skip_comments_on_line(end);
        // Likewise, what follows `import a, b` on its line is about the import.
        let is_on_one_line = |phrase: Range<usize>| phrase.end == end && self.outline.line_at(phrase.start).end >= end;
        if !comments.is_empty() && self.phrase_around(element).is_some_and(is_on_one_line) {
            comments = end..end;
        }
        let (before_separator, after_separator) = match &separator {
            _ if self.ends_line(comments.end) => (end..end, comments),
            Some(separator) => {
                let after = Some(self.skip_comments_on_line(separator.end)).filter(|&after| self.ends_line(after));
                (comments, separator.end..after.unwrap_or(separator.end))
            }
            None if next.is_none() => (comments.clone(), comments.end..comments.end),
            None => (end..end, end..end),
        };
        Trailing { end: after_separator.end, before_separator, separator, after_separator }
    }

    /// The span of the smallest phrase that is more than an element's list, unless that is another list.
    fn phrase_around(&self, element: NodeId) -> Option<Range<usize>> {
        let (outline, list) = (self.outline, self.outline.parent(element)?);
        let mut outwards = std::iter::successors(Some(list), |&node| outline.parent(node));
        let larger = outwards.find(|&node| outline.outer_span(node) != outline.span(list))?;
        (outline.shape(larger) != Shape::List).then(|| outline.outer_span(larger))
    }

    /// Whether an offset is at the end of a comment that would take in what is put there.
    pub fn is_in_line_comment(&self, offset: usize) -> bool {
        let end = self.outline.text()[..offset].trim_end_matches([' ', '\t']).len();
        self.ending_at(end).is_some_and(|comment| comment.ends_line)
    }

    pub fn starts_line(&self, offset: usize) -> bool {
        self.outline.text()[..offset].trim_end_matches([' ', '\t']).bytes().next_back().is_none_or(is_line_end)
    }

    pub fn ends_line(&self, offset: usize) -> bool {
        self.outline.text()[offset..].trim_start_matches([' ', '\t']).bytes().next().is_none_or(is_line_end)
    }

    pub fn skip_space(&self, offset: usize) -> usize {
        let text = self.outline.text();
        text.len() - text[offset..].trim_ascii_start().len()
    }

    pub fn skip_space_back(&self, offset: usize) -> usize {
        self.outline.text()[..offset].trim_ascii_end().len()
    }

    fn skip_comments_on_line(&self, mut offset: usize) -> usize {
        while let Some(comment) = self.starting_at(offset + leading_blanks(&self.outline.text()[offset..]).len()) {
            offset = comment.span.end;
        }
        offset
    }

    fn skip_layout(&self, mut offset: usize) -> usize {
        while let Some(comment) = self.starting_at(self.skip_space(offset)) {
            offset = comment.span.end;
        }
        self.skip_space(offset)
    }

    fn skip_layout_back(&self, mut offset: usize) -> usize {
        while let Some(comment) = self.ending_at(self.skip_space_back(offset)) {
            offset = comment.span.start;
        }
        self.skip_space_back(offset)
    }

    fn starting_at(&self, offset: usize) -> Option<&Comment> {
        self.all.binary_search_by_key(&offset, |comment| comment.span.start).ok().map(|index| &self.all[index])
    }

    /// The offset is that of the end of its last character that is not white space.
    fn ending_at(&self, offset: usize) -> Option<&Comment> {
        let index = self.all.partition_point(|comment| comment.span.start < offset).checked_sub(1)?;
        Some(&self.all[index]).filter(|comment| offset <= comment.span.end)
    }
}
