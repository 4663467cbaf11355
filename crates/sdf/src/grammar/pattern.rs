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

#[derive(Clone, Debug, PartialEq)]
pub struct MalformedPattern {
    pub text: String,
    pub reason: String,
}

impl AstPattern {
    /// How many children a production needs for this pattern.
    pub(crate) fn children_needed(&self) -> usize {
        let most = |patterns: &[AstPattern]| patterns.iter().map(Self::children_needed).max().unwrap_or(0);
        match self {
            AstPattern::Child(index) => index + 1,
            AstPattern::Concatenation(left, right) => left.children_needed().max(right.children_needed()),
            AstPattern::Int(_) | AstPattern::Real(_) => 0,
            AstPattern::Application { children, .. } | AstPattern::List(children) => most(children),
            AstPattern::Annotated(plain, annotations) => plain.children_needed().max(most(annotations)),
        }
    }
}

/// The text that reads back as this pattern.
impl std::fmt::Display for AstPattern {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let all = |patterns: &[AstPattern]| patterns.iter().map(Self::to_string).collect::<Vec<_>>().join(",");
        match self {
            AstPattern::Child(index) => write!(f, "<{}>", index + 1),
            AstPattern::Concatenation(left, right) => write!(f, "<conc({left},{right})>"),
            AstPattern::Int(value) => write!(f, "{value}"),
            AstPattern::Real(value) => write!(f, "{value:+e}"),
            AstPattern::Application { name, quoted: true, children } => {
                write!(f, "{}({})", super::quote::quoted(name.as_bytes(), '"'), all(children))
            }
            AstPattern::Application { name, children, .. } => write!(f, "{name}({})", all(children)),
            AstPattern::List(elements) => write!(f, "[{}]", all(elements)),
            AstPattern::Annotated(plain, annotations) => write!(f, "{plain}{{{}}}", all(annotations)),
        }
    }
}
