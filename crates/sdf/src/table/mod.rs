//! The parse table: an SLR(1) automaton whose conflicts are left for the GLR parser.
//!
//! Take `E "*" E -> E > E "+" E -> E`, both `{left}`, and `Id -> E`. [`rules`] compiles the priorities away, by giving
//! each nonterminal in a production a *context*, the set of productions that may stand there:
//!
//! ```text
//! Add:  E{Add,Mul,Id} "+" E{Mul,Id}
//! Mul:  E{Mul,Id}     "*" E{Id}
//! ```
//!
//! [`states`] makes LR(0) item sets of these rules. The goto is on a rule, not on a symbol: from the initial state, a
//! finished `Mul` leads to `{E . "+" E, E . "*" E}`, and a finished `Add` only to `{E . "+" E}`. [`lookahead`] gives
//! each rule its own FOLLOW set, which for `Add` lacks `"*"`. So in `a + b * c` the parser does not reduce `a + b`, and
//! never builds a tree that a priority would remove.
//!
//! The grammar has no tokeniser, but most of its lexical symbols are regular. Those, the literals and `LAYOUT?` are
//! *tokens*: automata find every place where one can end, and only where the parser could use it. That changes no
//! result, and lets the parser look past layout to the next token, which is what makes it deterministic on most
//! text. States of both kinds of automaton are made when a text first needs them.

mod analysis;
mod candidates;
mod lookahead;
mod rules;
mod scanner;
mod states;

pub(crate) use analysis::Analysis;
pub(crate) use lookahead::TokenSet;
pub(crate) use rules::{ContextId, RuleId, RuleSymbol, Rules, TokenId};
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
