//! How an SDF3 production prints.

/// A production that was not written as a template has one too, of a single line. Items refer to the production's
/// symbols by their index in [`super::Grammar::written_symbols`].
#[derive(Clone, Debug, PartialEq)]
pub struct Template {
    /// Without the indentation that they share, and without a blank first or last line.
    pub lines: Vec<TemplateLine>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TemplateLine {
    pub indent: usize,
    pub items: Vec<TemplateItem>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TemplateItem {
    Blanks(usize),
    Literal(usize),
    Placeholder(Placeholder),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Placeholder {
    pub index: usize,
    /// For a list, all that is printed between two elements: `", "`, `"\n"`, or by default a blank.
    pub separator: String,
    /// Whether a list starts a new line when it would pass the width.
    pub wrap: bool,
    /// Whether later lines start at the margin, rather than at the column of the first.
    pub float: bool,
}
