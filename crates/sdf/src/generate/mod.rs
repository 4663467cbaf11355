//! The modules that a Stratego/XT or Spoofax build derives from a grammar, as text, and its regular tree grammar.
//!
//! Each generator is a function of a normalised grammar and of the names that the result should have. Which generator
//! a missing module's name asks for is decided elsewhere: for SDF modules by the [`crate::Loader`], and for Stratego
//! modules by the compiler's front end.

mod mix;
mod parenthesize;
mod printer;
mod sort_tests;
mod tree_grammar;

pub use crate::spelling::{stratego_name, stratego_string};
pub use mix::{MixVariant, ModuleHeader, mix_module};
pub use parenthesize::{ParenthesizeNames, parenthesize_module};
pub use printer::printer_module;
pub use sort_tests::sort_test_module;
pub use tree_grammar::tree_grammar;

use crate::signature::Signature;
use crate::{Grammar, ModuleOutline};

/// The Stratego module `name`, which declares the constructors of the grammar's terms.
pub fn signature_module(grammar: &Grammar, name: &str) -> String {
    let signature = Signature::of_grammar(grammar);
    format!("/** Derived from a grammar by `stratego signature`. */\nmodule {name}\n{signature}")
}

/// The Stratego module `signatures/NAME-sig`, which declares the sorts and constructors of one module of the grammar.
pub fn module_signature_module(grammar: &Grammar, outline: &ModuleOutline, name: &str) -> String {
    let others = outline.imports.iter().map(|(import, _)| format!("signatures/{import}-sig"));
    let imports = crate::spelling::imports(["libstratego-lib".into()].into_iter().chain(others));
    let signature = Signature::of_module(grammar, outline);
    let mut sorts = signature.sort_names();
    sorts.extend(outline.sorts.iter().map(|(_, sort, _)| sort.as_str()));
    let sorts: String = sorts.iter().map(|sort| format!("    {sort}\n")).collect();
    format!(
        "/** Derived from the productions of `{name}`. */\nmodule signatures/{name}-sig\n{imports}\nsignature\n  sorts\n{sorts}\n{signature}"
    )
}
