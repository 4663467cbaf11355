//! The lossless syntax tree: what was written, in any dialect, with no name resolved.
//!
//! The inner nodes are typed, and each has a span. The [`Leaves`] are the tokens, comments and white space. They are
//! kept in one list, in which a node finds its own by its span. So grouping parentheses and section keywords are
//! leaves without a node. Sequences and choices are flat. An `Error` node stands for text that could not be read; it
//! has been reported, so nothing that may follow from it should be.

mod leaves;
mod module;
mod rules;
mod strategy;
mod term;
mod types;

use std::sync::Arc;

pub use leaves::{Leaf, LeafKind, Leaves};
pub use module::{
    ConstructorDeclaration, Definition, DefinitionBody, Import, Modifier, Module, Overlay, Parameters,
    StrategyParameter, TermParameter, TypeDeclaration,
};
pub use rules::{
    Condition, ConditionKind, DynamicAction, DynamicDefinition, DynamicLabel, Merge, Rule, RuleNames, RuleScope,
    ScopedRule,
};
pub use strategy::{Arguments, Branch, MatchCase, Strategy, StrategyKind, SwitchCase, Traversal};
pub use term::{ConstructorName, Literal, QuotationPart, Term, TermKind};
pub use types::{Type, TypeKind};

/// Text that is cheap to copy.
pub type Text = Arc<str>;

/// A name as it counts: `'in` has the text `in`, and a list variable keeps its star, `xs*`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Name {
    pub text: Text,
    pub span: Span,
}

impl Name {
    pub fn new(text: impl Into<Text>, span: Span) -> Name {
        Name { text: text.into(), span }
    }

    pub fn is_list_variable(&self) -> bool {
        self.text.ends_with('*')
    }
}

impl std::fmt::Debug for Name {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// Defines a node that can nest deeply: cloning, printing and dropping it grow the stack as needed.
macro_rules! nested_node {
    ($node:ident, $kind:ident) => {
        pub struct $node {
            pub kind: $kind,
            pub span: stratego_base::Span,
        }

        impl $node {
            pub fn new(kind: $kind, span: stratego_base::Span) -> $node {
                $node { kind, span }
            }

            /// Takes the node apart, which a pattern cannot do to a type that implements `Drop`.
            pub fn into_kind(mut self) -> $kind {
                std::mem::replace(&mut self.kind, $kind::Error)
            }
        }

        impl Clone for $node {
            fn clone(&self) -> $node {
                stratego_base::with_stack(|| $node { kind: self.kind.clone(), span: self.span })
            }
        }

        impl std::fmt::Debug for $node {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                stratego_base::with_stack(|| self.kind.fmt(formatter))
            }
        }

        impl Drop for $node {
            fn drop(&mut self) {
                if !matches!(self.kind, $kind::Error) {
                    stratego_base::with_stack(|| self.kind = $kind::Error);
                }
            }
        }
    };
}
use nested_node;
use stratego_base::Span;
