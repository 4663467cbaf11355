//! Mix modules, which keep the sorts of two languages apart when one grammar imports both.
//!
//! For a module `Sums[Name]` with the sorts `Exp` and `Comment`, of which layout reaches the second, the two variants
//! are:
//!
//! ```sdf
//! module SumsMix[Ctx0 Name]                  module Sums-Prefixed[Name]
//! imports Sums[Name] [ Exp => Exp[[Ctx0]] ]  imports Sums[Name] [ Exp => SumsExp ]
//! ```
//!
//! `LAYOUT` is shared between all languages of a grammar. If its sorts were renamed, a language that is imported twice
//! would have two readings of each comment.

use fxhash::{FxBuildHasher, FxHashSet};
use indexmap::IndexSet;

use crate::Grammar;
use crate::grammar::{Symbol, SymbolId};
use crate::graph::reachable;

/// The first line of an SDF module.
#[derive(Clone, Debug, Default)]
pub struct ModuleHeader {
    pub name: String,
    /// In the notation of SDF2.
    pub parameters: Vec<String>,
}

/// How a mix module renames a sort `S`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MixVariant {
    /// To `S[[Ctx]]`, where `Ctx` is a new first parameter of the module.
    Context,
    /// To this text followed by `S`.
    Prefix(String),
}

impl MixVariant {
    /// The customary prefix for a language: its name without dashes or a version, so `Java` for `Java-15`. `None` if
    /// no sort can start so.
    pub fn prefix_for(language: &str) -> Option<MixVariant> {
        let words = language.split(['-', '_']).filter(|word| word.starts_with(|c: char| c.is_ascii_alphabetic()));
        let mut prefix: String = words.collect();
        prefix.get_mut(..1)?.make_ascii_uppercase();
        Some(MixVariant::Prefix(prefix))
    }
}

/// The module `name`, which imports `source` with its sorts renamed. `grammar` is what `source` normalises to.
pub fn mix_module(grammar: &Grammar, source: &ModuleHeader, name: &str, variant: &MixVariant) -> String {
    let context = (*variant == MixVariant::Context).then(|| unused_sort(grammar, source));
    let parameters: Vec<String> = context.iter().chain(&source.parameters).cloned().collect();
    let mut text = format!("module {name}{}\n", bracketed(&parameters));
    text += &format!("imports {}{}\n  [\n", source.name, bracketed(&source.parameters));
    for sort in own_sorts(grammar) {
        let (old, Symbol::Sort(head, arguments)) = (grammar.symbol_name(sort), &grammar[sort]) else { continue };
        if source.parameters.contains(&old) {
            continue;
        }
        let new = match variant {
            MixVariant::Prefix(prefix) => format!("{prefix}{old}"),
            MixVariant::Context => {
                let arguments = arguments.iter().map(|&argument| grammar.symbol_name(argument));
                format!("{head}[[{}]]", context.iter().cloned().chain(arguments).collect::<Vec<_>>().join(","))
            }
        };
        text += &format!("    {old} => {new}\n");
    }
    text + "  ]\n"
}

/// The symbols that have a production and are no part of layout, without their levels.
fn own_sorts(grammar: &Grammar) -> IndexSet<SymbolId, FxBuildHasher> {
    let layout = grammar.symbol_ids().filter(|&symbol| grammar.is_layout(symbol));
    let parts = |symbol| grammar.productions_of(symbol).iter().flat_map(|&id| grammar[id].symbols.iter().copied());
    let in_layout: FxHashSet<SymbolId> = reachable(layout, parts).into_iter().map(|part| grammar.bare(part)).collect();
    let written = grammar.production_ids().filter(|&id| grammar[id].span.is_some());
    written.map(|id| grammar.bare(grammar[id].result)).filter(|result| !in_layout.contains(result)).collect()
}

fn unused_sort(grammar: &Grammar, source: &ModuleHeader) -> String {
    let is_unused = |name: &String| {
        !source.parameters.contains(name) && grammar.find(&Symbol::Sort(name.clone(), Vec::new())).is_none()
    };
    (0..).map(|number| format!("Ctx{number}")).find(is_unused).unwrap_or_default()
}

fn bracketed(parameters: &[String]) -> String {
    if parameters.is_empty() { String::new() } else { format!("[{}]", parameters.join(" ")) }
}
