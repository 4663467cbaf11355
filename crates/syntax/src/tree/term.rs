//! Terms, which serve both as patterns and as builds.

use super::{Name, Strategy, Text, Type, nested_node};

nested_node!(Term, TermKind);

#[derive(Clone, Debug)]
pub enum TermKind {
    /// A bare name: a variable, a list variable `xs*`, or a constructor or overlay without its `()`.
    Var(Name),
    /// `_`
    Wildcard,
    Literal(Literal),
    /// `C(a, b)`, `C()` or `"C"(a, b)`.
    Appl(ConstructorName, Vec<Term>),
    /// `()` or `(a, b)`; never of one term.
    Tuple(Vec<Term>),
    /// `[a, b]` or `[a, b | tail]`.
    List(Vec<Term>, Option<Box<Term>>),
    /// `x@p`
    As(Name, Box<Term>),
    /// `<s>` or `<s> t`: a wrap in a build, a projection in a pattern.
    Apply(Box<Strategy>, Option<Box<Term>>),
    /// `_ t`, in an overlay.
    BuildDefault(Box<Term>),
    /// `c#(xs)`
    Generic(Box<Term>, Box<Term>),
    /// `t{a, b}`
    Annotated(Box<Term>, Vec<Term>),
    /// `t{^list}`
    AnnotatedWithList(Box<Term>, Box<Term>),
    /// `$[text [t] text]`, with the indentation rules already applied to the text.
    Quotation(Vec<QuotationPart>),
    /// `e[p]` or `e[p](traversal)`.
    Context {
        variable: Name,
        hole: Box<Term>,
        traversal: Option<Box<Strategy>>,
    },
    /// `t :: T`
    Ascribed(Box<Term>, Type),
    Error,
    /// Two or more lists, one after another. Only a quotation gives this, for a list variable before the end of a list.
    Concat(Vec<Term>),
}

#[derive(Clone, Debug)]
pub struct ConstructorName {
    /// Without quotes or escapes.
    pub name: Name,
    pub quoted: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// Within the range of a term's integers. A character literal is its code point.
    Int(i64),
    Real(f64),
    /// Without quotes or escapes.
    String(Text),
}

#[derive(Clone, Debug)]
pub enum QuotationPart {
    Text(Text),
    /// Each newline in the term's value is to be followed by `indentation`.
    Escape {
        term: Term,
        indentation: Text,
    },
}
