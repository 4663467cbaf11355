//! The patterns of `ast("..")` attributes.

#[derive(Clone, Debug, PartialEq)]
pub enum AstPattern {
    /// `<n>`, but counted from 0, among the [`super::Grammar::child_positions`].
    Child(usize),
    /// `<conc(x, y)>`
    Concatenation(Box<AstPattern>, Box<AstPattern>),
    Int(i64),
    Real(f64),
    /// A string if it is quoted and has no children, and a tuple if its name is empty.
    Application {
        name: String,
        quoted: bool,
        children: Vec<AstPattern>,
    },
    List(Vec<AstPattern>),
    Annotated(Box<AstPattern>, Vec<AstPattern>),
}
