//! The modules that a Stratego/XT build derives from a grammar, as text, and its regular tree grammar.
//!
//! Each generator is a function of a normalised grammar and of the names that the result should have. Which generator
//! a missing module's name asks for is decided elsewhere: for SDF modules by the [`crate::Loader`], and for Stratego
//! modules by the compiler's front end.

mod mix;
mod parenthesize;
mod sort_tests;
mod spelling;
mod tree_grammar;

pub use mix::{MixVariant, ModuleHeader, mix_module};
pub use parenthesize::{ParenthesizeNames, parenthesize_module};
pub use sort_tests::sort_test_module;
pub use spelling::{stratego_name, stratego_string};
pub use tree_grammar::tree_grammar;

use crate::Grammar;
use crate::signature::Signature;

/// The Stratego module `name`, which declares the constructors of the grammar's terms.
pub fn signature_module(grammar: &Grammar, name: &str) -> String {
    let signature = Signature::of_grammar(grammar);
    format!("/** Derived from a grammar by `stratego signature`. */\nmodule {name}\n{signature}")
}
