//! Breaking lines. Whether a group fits depends only on the column of its first token, so one pass decides all.

use std::ops::Range;

use super::style::{Line, Style};
use super::tree::{Layout, Tree};

const INDENT: usize = 2;

pub(super) struct Rendering {
    pub(super) text: String,
    /// The offset of each token.
    pub(super) offsets: Vec<usize>,
}

/// A width of 0 is unlimited. `blank` is what separates and indents.
pub(super) fn render(tree: &Tree, style: &Style, blank: Option<u8>, width: usize) -> Rendering {
    let width = if width == 0 { usize::MAX } else { width };
    // Without a bound, the text of a deeply nested term would be quadratic in size.
    let most_indentation = (width / 2).clamp(40, 100);
    let measures = Measures::new(tree, style);
    let mut text: Vec<u8> = Vec::with_capacity(tree.text.len() * 2);
    let mut offsets = Vec::with_capacity(tree.tokens.len());
    let mut columns: Vec<usize> = Vec::with_capacity(tree.tokens.len());
    let (mut column, mut level) = (0, 0);
    for (index, gap) in style.gaps.iter().enumerate() {
        level += style.indent_changes[index];
        let newlines = match &gap.line {
            Line::Never => 0,
            Line::Unless(group) => {
                let fits = columns[group.start].saturating_add(measures.width_to_next_break(group)) <= width;
                usize::from(!fits || measures.has_forced_break(group))
            }
            Line::Always => 1,
            Line::Items { both, has_declaration } => {
                let is_long = measures.forced_breaks(both) > 1;
                1 + usize::from(is_long && (level == 0 || *has_declaration))
            }
        };
        text.extend(std::iter::repeat_n(b'\n', newlines));
        let may_indent = tree.tokens[index].layout_before != Layout::Forbidden && blank != Some(b'\n');
        let blanks = if text.last() == Some(&b'\n') && may_indent && tree.token_text(index) != b"\n" {
            column = 0;
            (level as usize * INDENT).min(most_indentation)
        } else {
            usize::from(!gap.is_tight && index > 0)
        };
        text.extend(blank.into_iter().cycle().take(blanks));
        column += blanks;
        columns.push(column);
        offsets.push(text.len());
        let token = tree.token_text(index);
        text.extend_from_slice(token);
        column = column_after(column, token);
    }
    Rendering { text: stratego_base::decode_bytes(&text).into_owned(), offsets }
}

struct Measures {
    /// Where each token would start and end if all were on one line.
    extents: Vec<Range<usize>>,
    /// How many gaps always break, up to the one before each token.
    forced: Vec<usize>,
    /// The last token before a gap that may break, from each token on.
    run_ends: Vec<usize>,
}

impl Measures {
    fn new(tree: &Tree, style: &Style) -> Measures {
        let (mut extents, mut forced) = (Vec::new(), Vec::new());
        let (mut end, mut count) = (0, 0);
        for (index, gap) in style.gaps.iter().enumerate() {
            let start = end + usize::from(!gap.is_tight);
            end = start + characters(tree.token_text(index));
            extents.push(start..end);
            count += usize::from(matches!(gap.line, Line::Always | Line::Items { .. }));
            forced.push(count);
        }
        let mut run_ends: Vec<usize> = (0..style.gaps.len()).collect();
        for index in (1..style.gaps.len()).rev() {
            if style.gaps[index].line == Line::Never && !tree.token_text(index).contains(&b'\n') {
                run_ends[index - 1] = run_ends[index];
            }
        }
        Measures { extents, forced, run_ends }
    }

    fn width_to_next_break(&self, tokens: &Range<usize>) -> usize {
        self.extents[self.run_ends[tokens.end - 1]].end - self.extents[tokens.start].start
    }

    fn forced_breaks(&self, tokens: &Range<usize>) -> usize {
        self.forced[tokens.end - 1] - self.forced[tokens.start]
    }

    fn has_forced_break(&self, tokens: &Range<usize>) -> bool {
        self.forced_breaks(tokens) > 0
    }
}

pub(super) fn column_after(column: usize, token: &[u8]) -> usize {
    match token.iter().rposition(|&byte| byte == b'\n') {
        Some(newline) => characters(&token[newline + 1..]),
        None => column + characters(token),
    }
}

pub(super) fn characters(utf8: &[u8]) -> usize {
    utf8.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}
