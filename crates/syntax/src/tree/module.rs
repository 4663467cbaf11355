//! Modules and what they declare.

use stratego_base::Span;

use super::{ConstructorName, Leaves, Name, Rule, Strategy, Term, Text, Type, TypeKind};
use crate::Dialect;

/// Sections have no nodes: each list is in text order.
#[derive(Clone, Debug, Default)]
pub struct Module {
    pub dialect: Dialect,
    /// `None` after `specification`, and for definitions without a header.
    pub name: Option<Name>,
    /// The text of a `/** ... */` comment, without its stars and margin.
    pub doc: Option<Text>,
    pub imports: Vec<Import>,
    pub sorts: Vec<Type>,
    pub constructors: Vec<ConstructorDeclaration>,
    pub overlays: Vec<Overlay>,
    pub definitions: Vec<Definition>,
    /// Stratego 2: `f :: a -> b`.
    pub definition_types: Vec<TypeDeclaration>,
    /// Stratego 2: `O(A, B) :: C`.
    pub overlay_types: Vec<TypeDeclaration>,
    /// The names in text that was skipped after a syntax error. That text may have declared them.
    pub skipped_names: Vec<Name>,
    /// The variables that stand in quotations of concrete syntax, sorted.
    pub meta_variables: Vec<Span>,
    /// Empty for a module that was put together, and not parsed.
    pub leaves: Leaves,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Import {
    /// Without the `/-` of a wildcard.
    pub path: Name,
    /// `imports a/-`.
    pub wildcard: bool,
}

#[derive(Clone, Debug)]
pub struct ConstructorDeclaration {
    pub doc: Option<Text>,
    pub external: bool,
    /// `None` for an injection or a tuple declaration.
    pub name: Option<ConstructorName>,
    pub declared_type: Type,
    pub span: Span,
}

impl ConstructorDeclaration {
    /// The sorts of the children; their number is the arity.
    pub fn arguments(&self) -> &[Type] {
        match &self.declared_type.kind {
            TypeKind::Function { arguments, .. } => arguments,
            _ => &[],
        }
    }

    pub fn result(&self) -> &Type {
        match &self.declared_type.kind {
            TypeKind::Function { result, .. } => result,
            _ => &self.declared_type,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Overlay {
    pub doc: Option<Text>,
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Term,
    pub span: Span,
}

/// A strategy definition or a rule, at the top level or in a `let`.
#[derive(Clone, Debug)]
pub struct Definition {
    pub doc: Option<Text>,
    pub modifiers: Vec<(Modifier, Span)>,
    pub name: Name,
    pub parameters: Parameters,
    pub body: DefinitionBody,
    pub span: Span,
}

impl Definition {
    pub fn has(&self, modifier: Modifier) -> bool {
        self.modifiers.iter().any(|(written, _)| *written == modifier)
    }
}

#[derive(Clone, Debug)]
pub enum DefinitionBody {
    /// `f = s`. The classic `L :: s1 --> s2 where c` arrives as `L = s1; where(c); s2`.
    Strategy(Strategy),
    /// `R : l -> r`.
    Rule(Rule),
    /// `external f(|)`, with a body that is only a hint.
    External(Option<Strategy>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    Extend,
    Override,
    Internal,
}

#[derive(Clone, Debug, Default)]
pub struct Parameters {
    pub strategies: Vec<StrategyParameter>,
    pub terms: Vec<TermParameter>,
}

#[derive(Clone, Debug)]
pub struct StrategyParameter {
    pub name: Name,
    /// See [`Type::arities`].
    pub declared_type: Option<Type>,
}

#[derive(Clone, Debug)]
pub struct TermParameter {
    /// A variable, or since Stratego 1.x any pattern.
    pub pattern: Term,
    pub declared_type: Option<Type>,
}

/// `f(s | t) :: a -> b`, or `O(A, B) :: C`, whose parameters are all in `terms`.
///
/// `external f :: (s | t) a -> b` gives one of these and an external [`Definition`].
#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub doc: Option<Text>,
    pub name: Name,
    pub strategies: Vec<Type>,
    pub terms: Vec<Type>,
    pub declared_type: Type,
    pub span: Span,
}
