//! What reconstruction has to be told about a language.

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use stratego_base::{Diagnostic, SourceFile};
use stratego_term::{Heap, Term};

use crate::{Outline, Shape};

/// Diagnostics point into the text that was given, as the default file.
pub trait Language {
    /// The term of a text, with origins. The details of its source are the text's [`Outline`].
    fn parse(&mut self, heap: &mut Heap, file: Arc<SourceFile>) -> Result<Term, Diagnostic>;

    /// The term alone. An ambiguity is no error, but a term that has no form.
    fn parse_again(&mut self, heap: &mut Heap, text: &str) -> Result<Term, Diagnostic>;

    /// Whether the parser wants to see carriage returns. If not, every line end reaches it as a line feed.
    fn reads_carriage_returns(&self) -> bool;

    /// The slot of a whole text that is this term.
    fn root_slot(&mut self, term: Term) -> Slot;

    /// How a term is written in a slot, if it can be. Adds its parts in the order of the text. Where several
    /// texts give the term, such as `f` and `f()`, it is one of the `preferred` shape if that is among them.
    fn form(
        &mut self,
        slot: Slot,
        term: Term,
        preferred: Option<Shape>,
        parts: &mut Vec<(Term, Slot)>,
    ) -> Option<Rc<Form>>;

    /// What a slot is for, in a message: `Exp`.
    fn slot_name(&self, slot: Slot) -> String;

    /// A well laid-out phrase of this shape, for a term that is neither a token nor a list. The text of its parts
    /// does not matter, but a list among them should have two elements, to show what goes between them.
    fn sample(&mut self, slot: Slot, term: Term, shape: Shape) -> Rc<Outline>;

    /// Adds the comments in one of an outline's stretches of layout.
    fn find_comments(&mut self, text: &str, layout: Range<usize>, comments: &mut Vec<Comment>);

    /// Whether two tokens that end and start with these symbols might be read as one, or as the start of a comment.
    fn would_join(&mut self, left: char, right: char) -> bool;
}

/// Comments with only blanks between them may be given as one.
pub struct Comment {
    /// Without the line end.
    pub span: Range<usize>,
    /// Whether all that follows on its line would be part of it.
    pub ends_line: bool,
}

/// A position for a phrase, such as the left operand of `*`. The number is the language's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(pub u32);

/// One way to write a term in a slot.
#[derive(Clone)]
pub struct Form {
    pub shape: Shape,
    /// What must stand around the phrase in this slot, which is usually nothing.
    pub required: Enclosure,
    /// The same with brackets, if the phrase can have any.
    pub bracketed: Option<Enclosure>,
    /// What stands between the elements of a list.
    pub separator: String,
    /// The text of a token whose term is not that string.
    pub spell: Option<fn(Term) -> String>,
    pub has_literals: bool,
    /// Whether there may be layout between its parts, unlike those of a string literal.
    pub allows_layout: bool,
    /// Whether it starts or ends with a part, so that text beside it might be read into it.
    pub is_open: bool,
    /// Whether it is a pair of brackets that has a constructor.
    pub is_grouping: bool,
}

/// Text around a phrase that leaves no trace in the term.
#[derive(Clone, Default, PartialEq)]
pub struct Enclosure {
    pub open: String,
    pub close: String,
}

impl Form {
    /// That of a token that is its own term and needs nothing around it.
    pub fn token() -> Form {
        let (required, bracketed, separator, spell) = Default::default();
        let (has_literals, allows_layout, is_open, is_grouping) = Default::default();
        Form {
            shape: Shape::Token,
            required,
            bracketed,
            separator,
            spell,
            has_literals,
            allows_layout,
            is_open,
            is_grouping,
        }
    }

    /// The text of a token of this form.
    pub(crate) fn spelling<'t>(&self, term: &'t Term) -> Cow<'t, str> {
        self.spell.map_or(term.as_str().unwrap_or_default().into(), |spell| spell(*term).into())
    }
}

impl Enclosure {
    pub fn is_empty(&self) -> bool {
        self.open.is_empty() && self.close.is_empty()
    }
}
