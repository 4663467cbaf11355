//! The leaves of the syntax tree: its tokens, with the white space and comments between them.

use stratego_base::Span;

/// Every byte of a module's text belongs to exactly one leaf, whatever errors the text has.
#[derive(Clone, Default)]
pub struct Leaves(Vec<Leaf>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leaf {
    pub kind: LeafKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeafKind {
    Whitespace,
    /// Also the prose of a literate file, and a comment of the object language outside a quotation.
    Comment,
    Keyword,
    /// Also a word that is a keyword only elsewhere.
    Name,
    /// The name of a module or a file.
    Path,
    /// An integer, a real or a character.
    Number,
    /// A string, or a piece of the text of a string quotation.
    String,
    /// The `$[` of a string quotation.
    StringQuotationOpen,
    StringQuotationClose,
    /// A whole quotation in concrete syntax.
    Quotation,
    Punctuation,
    /// Text that is no token of Stratego.
    Invalid,
}

impl Leaves {
    /// `parts` are in text order. What they leave of `whole` becomes white space.
    pub(crate) fn covering(whole: Span, parts: impl IntoIterator<Item = Leaf>) -> Leaves {
        let (mut leaves, mut end) = (Vec::new(), whole.start);
        let last = Leaf { kind: LeafKind::Whitespace, span: Span { start: whole.end, ..whole } };
        for part in parts.into_iter().chain([last]) {
            let gap = Leaf { kind: LeafKind::Whitespace, span: Span { start: end, end: part.span.start, ..whole } };
            leaves.extend([gap, part].into_iter().filter(|leaf| leaf.span.start < leaf.span.end));
            end = part.span.end;
        }
        Leaves(leaves)
    }

    /// In text order.
    pub fn all(&self) -> &[Leaf] {
        &self.0
    }

    /// The leaves of the node with this span, its brackets and inner comments included.
    pub fn of(&self, node: Span) -> &[Leaf] {
        let from_start = &self.0[self.0.partition_point(|leaf| leaf.span.start < node.start)..];
        &from_start[..from_start.partition_point(|leaf| leaf.span.end <= node.end)]
    }
}

impl LeafKind {
    /// Whether the parser passes over it.
    pub fn is_trivia(self) -> bool {
        matches!(self, LeafKind::Whitespace | LeafKind::Comment)
    }
}

/// A list of every token would drown the rest of a tree.
impl std::fmt::Debug for Leaves {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} leaves", self.0.len())
    }
}
