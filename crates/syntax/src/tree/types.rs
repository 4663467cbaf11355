//! Sorts and types.

use super::{Name, nested_node};

nested_node!(Type, TypeKind);

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// `Exp`, `List(Exp)`, a variable `a`, or Stratego 2's `string`, `int`, `real` and `blob`.
    Sort(Name, Vec<Type>),
    /// `()`, `(A, B)`, or in Stratego 2 `A * B`.
    Tuple(Vec<Type>),
    /// `[A, B]` or `[A | B]`.
    List(Vec<Type>, Option<Box<Type>>),
    /// `A * B -> C`. In a Stratego 2 strategy type, several arguments stand for a tuple as the subject.
    Function {
        arguments: Vec<Type>,
        result: Box<Type>,
    },
    /// Stratego 2: `(strategies | terms) function`.
    Parameterised {
        strategies: Vec<Type>,
        terms: Vec<Type>,
        function: Box<Type>,
    },
    /// Stratego 2: `TP`.
    Preserving,
    /// Stratego 2: `?`, and the `*` in `sorts Box(*)`.
    Dynamic,
    Error,
}

impl Type {
    /// How many strategy and term arguments a strategy parameter of this type takes.
    pub fn arities(&self) -> (usize, usize) {
        match &self.kind {
            TypeKind::Parameterised { strategies, terms, .. } => (strategies.len(), terms.len()),
            TypeKind::Function { arguments, .. } => {
                let before_subject = &arguments[..arguments.len().saturating_sub(1)];
                let strategies = before_subject.iter().filter(|argument| argument.is_strategy()).count();
                (strategies, before_subject.len() - strategies)
            }
            _ => (0, 0),
        }
    }

    /// The types that it is made of, from left to right.
    pub fn parts(&self) -> Vec<&Type> {
        match &self.kind {
            TypeKind::Sort(_, parts) | TypeKind::Tuple(parts) => parts.iter().collect(),
            TypeKind::List(elements, tail) => elements.iter().chain(tail.as_deref()).collect(),
            TypeKind::Function { arguments, result } => arguments.iter().chain([&**result]).collect(),
            TypeKind::Parameterised { strategies, terms, function } => {
                strategies.iter().chain(terms).chain([&**function]).collect()
            }
            TypeKind::Preserving | TypeKind::Dynamic | TypeKind::Error => Vec::new(),
        }
    }

    fn is_strategy(&self) -> bool {
        matches!(self.kind, TypeKind::Function { .. } | TypeKind::Parameterised { .. } | TypeKind::Preserving)
    }
}
