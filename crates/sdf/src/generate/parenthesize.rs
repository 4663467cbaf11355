//! Bracket passes, which prepare a term for a printer that knows nothing of priorities.
//!
//! With `Exp "*" Exp -> Exp {left}` above `Exp "+" Exp -> Exp`, the parser bans a sum as either operand of a product,
//! and a product as its right operand. Each production with bans becomes a rule, and each set of banned terms a test:
//!
//! ```stratego
//! SumsParenthesize :
//!   Mul(t1, t2){annotations*} -> Mul(<parenthesize-Sums-1> t1, <parenthesize-Sums-2> t2){annotations*}
//!
//! parenthesize-Sums-1 = if ?Add(_, _) then !Parenthetical(<id>) end
//! parenthesize-Sums-2 = if ?Add(_, _) <+ ?Mul(_, _) then !Parenthetical(<id>) end
//! ```
//!
//! The pass looks at one node at a time, so it also works on a part of a program, or on one with foreign nodes in it.

use std::collections::{BTreeMap, BTreeSet};

use fxhash::FxBuildHasher;
use indexmap::{IndexMap, IndexSet};

use super::spelling::{any_of, application, stratego_string};
use crate::Grammar;
use crate::grammar::{AstPattern, ProductionId, Shape};
use crate::graph::reachable;
use crate::signature::Signature;

/// What a bracket pass and its strategies are called.
pub struct ParenthesizeNames {
    pub module: String,
    /// The pass is `parenthesize-LANGUAGE`.
    pub language: String,
    /// The pass as a whole program, if not `io-LANGUAGE-parenthesize`.
    pub main_strategy: Option<String>,
}

/// For each child of a production, by its index, the tests for the terms that need brackets there.
type Banned = BTreeMap<usize, BTreeSet<String>>;

/// The Stratego module that puts `Parenthetical(..)` around each subterm that the grammar's priorities ban.
pub fn parenthesize_module(grammar: &Grammar, names: &ParenthesizeNames) -> String {
    let ParenthesizeNames { module, language, main_strategy } = names;
    let (pass, rule) = (format!("parenthesize-{language}"), format!("{language}Parenthesize"));
    let mut wrappers: IndexSet<BTreeSet<String>, FxBuildHasher> = IndexSet::default();
    let mut rules = String::new();
    for (left, (parent, banned)) in conflicts(grammar) {
        let mut wrapped = |child: usize| match banned.get(&child) {
            Some(tests) => format!("<{pass}-{}> {}", wrappers.insert_full(tests.clone()).0 + 1, variable(child)),
            None => variable(child),
        };
        let right = term_of(grammar, parent, &mut wrapped).unwrap_or_default();
        rules += &format!("\n  {rule} :\n    {left}{{annotations*}} -> {right}{{annotations*}}\n");
    }
    let main = main_strategy.clone().unwrap_or_else(|| format!("io-{language}-parenthesize"));
    let body = if rules.is_empty() { "id".into() } else { format!("bottomup(try({rule}))") };
    let mut text = format!(
        "/** Derived from a grammar by `stratego generate parenthesize`. */\nmodule {module}\n\
         imports libstratego-lib\n\nstrategies\n  {main} = io-wrap({pass})\n\n  {pass} = {body}\n{rules}"
    );
    for (number, tests) in (1..).zip(&wrappers) {
        text += &format!("\n  {pass}-{number} =\n    if {}\n    then !Parenthetical(<id>) end\n", any_of(tests));
    }
    format!("{text}\n{}    Parenthetical : a -> a\n", Signature::of_grammar(grammar))
}

/// The productions with bans, by the pattern of their terms. Those with the same pattern share an entry.
fn conflicts(grammar: &Grammar) -> IndexMap<String, (ProductionId, Banned), FxBuildHasher> {
    let mut conflicts: IndexMap<_, (_, Banned), _> = IndexMap::default();
    for parent in grammar.production_ids().filter(|&id| !grammar[id].bans.is_empty()) {
        let Some(pattern) = term_of(grammar, parent, &mut variable) else { continue };
        for ban in &grammar[parent].bans {
            let Some(child) = grammar.child_positions(parent).position(|at| at == ban.position) else { continue };
            for test in tests_for(grammar, ban.child) {
                let (_, banned) = conflicts.entry(pattern.clone()).or_insert_with(|| (parent, Banned::new()));
                banned.entry(child).or_default().insert(test);
            }
        }
    }
    conflicts
}

/// The tests for what a production gives. An injection leaves no node, so it gives all the terms of its symbol.
fn tests_for(grammar: &Grammar, production: ProductionId) -> impl Iterator<Item = String> {
    let injected = |id: ProductionId| match grammar.shape(id) {
        Shape::Same(_) if grammar.is_injection(id) => grammar.productions_of(grammar[id].symbols[0]).to_vec(),
        _ => Vec::new(),
    };
    let terms = reachable([production], injected).into_iter().map(|id| term_of(grammar, id, &mut |_| "_".into()));
    terms.flatten().map(|pattern| format!("?{pattern}"))
}

fn variable(child: usize) -> String {
    format!("t{}", child + 1)
}

/// The term of a production, with `child` for each of its children. `None` if it has no constructor of its own.
fn term_of(grammar: &Grammar, id: ProductionId, child: &mut dyn FnMut(usize) -> String) -> Option<String> {
    if grammar[id].attributes.reject || grammar.malformed_pattern(id).is_some() {
        return None;
    }
    match grammar.shape(id) {
        Shape::Application(name) => {
            Some(application(name, &(0..grammar.child_positions(id).count()).map(child).collect::<Vec<_>>()))
        }
        Shape::Pattern(pattern @ AstPattern::Application { .. }) => instantiate(pattern, child),
        _ => None,
    }
}

/// `None` for what a rule cannot both match and build again.
fn instantiate(pattern: &AstPattern, child: &mut dyn FnMut(usize) -> String) -> Option<String> {
    let mut all = |patterns: &[AstPattern]| -> Option<Vec<String>> {
        patterns.iter().map(|pattern| instantiate(pattern, child)).collect()
    };
    match pattern {
        AstPattern::Application { name, quoted: true, children } if children.is_empty() => Some(stratego_string(name)),
        AstPattern::Application { name, quoted: false, children } => Some(application(name, &all(children)?)),
        AstPattern::List(elements) => Some(format!("[{}]", all(elements)?.join(", "))),
        AstPattern::Int(value) => Some(value.to_string()),
        AstPattern::Child(index) => Some(child(*index)),
        AstPattern::Application { .. }
        | AstPattern::Real(_)
        | AstPattern::Concatenation(..)
        | AstPattern::Annotated(..) => None,
    }
}
