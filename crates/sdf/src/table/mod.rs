//! What the parser knows of a grammar before it sees any text.
//!
//! The grammar has no tokeniser, but most of its lexical symbols are regular. Those, the literals and `LAYOUT?` are
//! *tokens*: automata find every place where one can end, and only where the parser could use it. That changes no
//! result, and lets the parser look past layout to the next token, which is what makes it deterministic on most
//! text. States of both kinds of automaton are made when a text first needs them.

mod candidates;
mod lexicon;
mod lookahead;
mod rules;
mod scanner;
mod states;

pub(crate) use lexicon::Lexicon;
pub(crate) use lookahead::TokenSet;
pub(crate) use rules::{ContextId, Part, RuleId, Rules, TokenId};
pub(crate) use scanner::{Scan, Scanner};
pub(crate) use states::{StateId, Table};

/// Declares an index type, and lets it index a `Vec`.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub u32);

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    };
}
pub(crate) use index_type;
