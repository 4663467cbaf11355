//! The tokens and comments of a module, and the marks that say where each goes.

use std::cmp::Reverse;
use std::ops::{Deref, DerefMut};

use stratego_base::Span;
use stratego_syntax::tree::{Leaf, LeafKind};

/// One level of indentation.
pub const STEP: isize = 2;
/// As the lexer counts it, for the margins of string quotations.
const TAB_WIDTH: usize = 4;

/// In text order. An index into this list is the only kind of index in this crate.
pub struct Tokens<'a> {
    list: Vec<Token<'a>>,
    regions: Vec<Region>,
}

/// A token, a comment, or a whole string quotation with its escapes.
pub struct Token<'a> {
    pub kind: LeafKind,
    pub text: &'a str,
    start: u32,
    /// The white space before it in the source, as far as that is on its own line.
    pub written_gap: &'a str,
    pub written_column: usize,
    /// Line breaks inside a token do not count.
    pub written_line: usize,
    /// The other bracket of a pair.
    pub partner: Option<usize>,
    pub role: Role,
    /// The line breaks before it: 0, 1, or 2 for an empty line.
    pub breaks: usize,
    /// The spaces before it, if it does not start a line.
    pub spaces: Option<usize>,
    /// Where a line that starts with it is indented to.
    pub indent: Option<Indent>,
    /// Blocks that open later on this line are indented from this token, not from the start of the line.
    pub starts_statement: bool,
    /// It keeps `written_gap`, and a comment keeps its inner lines.
    pub is_pinned: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plain,
    /// A keyword that a parenthesis after it does not turn into a call, such as `then` or a rule's `where`.
    Clause,
    /// What stands between the operands of a sequence or a choice.
    Operator,
    /// The colon of a constructor declaration without a name.
    Injection,
}

#[derive(Clone, Copy)]
pub enum Indent {
    Column(usize),
    /// Relative to the statement that the token is in, which mostly starts where its line does.
    Block(usize, isize),
    /// Relative to the token itself.
    Aligned(usize, isize),
}

/// The tokens after `first` up to `last` are indented by `indent`, unless they or an inner region say otherwise.
struct Region {
    first: usize,
    last: usize,
    indent: Indent,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, leaves: &[Leaf]) -> Tokens<'a> {
        let mut list: Vec<Token> = Vec::new();
        let (mut end, mut line, mut column) = (0, 0, 0);
        for Leaf { kind, span } in whole_tokens(leaves) {
            let (gap, own) = (&text[end..span.start as usize], &text[span.range()]);
            let breaks = if list.is_empty() { 1 } else { gap.matches('\n').count().min(2) };
            line += breaks;
            column = column_after(column, gap);
            list.push(Token {
                kind,
                text: own,
                start: span.start,
                written_gap: gap.rsplit('\n').next().unwrap_or(gap),
                written_column: column,
                written_line: line,
                partner: None,
                role: Role::Plain,
                breaks,
                spaces: None,
                indent: None,
                starts_statement: false,
                is_pinned: false,
            });
            (end, column) = (span.end as usize, column_after(column, own));
        }
        let mut tokens = Tokens { list, regions: Vec::new() };
        tokens.pair_brackets();
        tokens
    }

    fn pair_brackets(&mut self) {
        let mut open = Vec::new();
        for index in 0..self.len() {
            match self[index].punctuation() {
                "(" | "[" | "{" | "{|" | "{^" => open.push(index),
                ")" | "]" | "}" | "|}" => open.pop().into_iter().for_each(|opener| self.pair(opener, index)),
                _ => {}
            }
        }
    }

    pub fn pair(&mut self, opener: usize, closer: usize) {
        (self[opener].partner, self[closer].partner) = (Some(closer), Some(opener));
    }

    /// The text of a token is never changed, so one of several lines cannot always be moved. The value of a string
    /// quotation depends on the column of its `$`, and the lines of other text may be lined up with its first.
    pub fn pin_what_cannot_move(&mut self, pins_all_quotations: bool) {
        for index in 0..self.len() {
            let token = &self[index];
            let first_line = token.text.split_once('\n').map(|(first, _)| first);
            let must_stay = match (token.kind, first_line) {
                // The `\end{code}` of a literate file.
                (LeafKind::Comment, _) if token.text.starts_with('\\') => true,
                (_, None) => false,
                (LeafKind::StringQuotationOpen, _) => true,
                (LeafKind::Quotation, Some(first)) => {
                    let may_open_string = ["$[", "${", "$(", "$<"].iter().any(|opener| first.contains(opener));
                    pins_all_quotations || may_open_string || token.breaks > 0
                }
                (LeafKind::Comment, _) => token.breaks > 0 && !token.is_starred_comment(),
                _ => false,
            };
            if must_stay {
                self.pin_line_up_to(index);
            }
        }
    }

    fn pin_line_up_to(&mut self, last: usize) {
        for token in self[..=last].iter_mut().rev() {
            if std::mem::replace(&mut token.is_pinned, true) || token.breaks > 0 {
                break;
            }
        }
    }

    /// The first token of a node.
    pub fn first(&self, node: Span) -> usize {
        self.partition_point(|token| token.start <= node.start).saturating_sub(1)
    }

    /// The last token of a node.
    pub fn last(&self, node: Span) -> usize {
        self.partition_point(|token| token.start < node.end).saturating_sub(1)
    }

    /// The next token that is no comment, or the last token if there is none.
    pub fn next(&self, index: usize) -> usize {
        (index + 1..self.len()).find(|&next| !self[next].is_comment()).unwrap_or(self.len() - 1)
    }

    /// The previous token that is no comment, or the first token if there is none.
    pub fn previous(&self, index: usize) -> usize {
        (0..index).rfind(|&previous| !self[previous].is_comment()).unwrap_or(0)
    }

    pub fn before(&self, node: Span) -> usize {
        self.previous(self.first(node))
    }

    pub fn after(&self, node: Span) -> usize {
        self.next(self.last(node))
    }

    /// Whether only comments come before the token on its line.
    pub fn starts_line(&self, index: usize) -> bool {
        index == 0 || self[self.previous(index) + 1..=index].iter().any(|token| token.breaks > 0)
    }

    pub fn has_line_break(&self, first: usize, last: usize) -> bool {
        self[first].written_line != self[last].written_line
    }

    pub fn space_before(&mut self, index: usize, spaces: usize) {
        self[index].spaces = Some(spaces);
    }

    pub fn space_after(&mut self, index: usize, spaces: usize) {
        let next = self.next(index);
        self.space_before(next, spaces);
    }

    /// If the token starts a line, the statement on that line starts after it.
    pub fn mark_lead_in(&mut self, index: usize) {
        let next = self.next(index);
        self[next].starts_statement |= self.starts_line(index);
    }

    pub fn add_region(&mut self, first: usize, last: usize, indent: Indent) {
        self.regions.push(Region { first, last, indent });
    }

    /// Gives each token without an indentation that of the innermost region around it.
    pub fn indent_by_regions(&mut self) {
        self.regions.sort_by_key(|region| (region.first, Reverse(region.last)));
        let (mut waiting, mut open) = (self.regions.iter().peekable(), Vec::new());
        for (index, token) in self.list.iter_mut().enumerate() {
            open.extend(std::iter::from_fn(|| waiting.next_if(|region| region.first < index)));
            while open.pop_if(|region| region.last < index).is_some() {}
            token.indent = token.indent.or(open.last().map(|region| region.indent));
        }
    }
}

impl Token<'_> {
    pub fn is_comment(&self) -> bool {
        self.kind == LeafKind::Comment
    }

    /// One `/* */` comment, each of whose later lines starts with a star.
    pub fn is_starred_comment(&self) -> bool {
        let is_one_comment = self.text.starts_with("/*") && self.text.find("*/") == Some(self.text.len() - 2);
        is_one_comment && self.text.lines().skip(1).all(|line| line.trim_start_matches([' ', '\t']).starts_with('*'))
    }

    /// Empty for anything but punctuation.
    pub fn punctuation(&self) -> &str {
        if self.kind == LeafKind::Punctuation { self.text } else { "" }
    }

    pub fn width(&self) -> isize {
        self.text.len().cast_signed()
    }
}

/// The column that `text` ends in, if it starts in `column`.
pub fn column_after(column: usize, text: &str) -> usize {
    let (start, line) = text.rsplit_once('\n').map_or((column, text), |(_, last)| (0, last));
    start + line.chars().map(|character| if character == '\t' { TAB_WIDTH } else { 1 }).sum::<usize>()
}

/// Without white space, and with each string quotation as one leaf.
pub fn whole_tokens(leaves: &[Leaf]) -> Vec<Leaf> {
    let (mut whole, mut depth) = (Vec::<Leaf>::new(), 0);
    for leaf in leaves {
        match whole.last_mut() {
            Some(quotation) if depth > 0 => quotation.span.end = leaf.span.end,
            _ if leaf.kind == LeafKind::Whitespace => {}
            _ => whole.push(*leaf),
        }
        depth += i32::from(leaf.kind == LeafKind::StringQuotationOpen);
        depth -= i32::from(leaf.kind == LeafKind::StringQuotationClose);
    }
    whole
}

impl<'a> Deref for Tokens<'a> {
    type Target = [Token<'a>];

    fn deref(&self) -> &Self::Target {
        &self.list
    }
}

impl DerefMut for Tokens<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.list
    }
}
