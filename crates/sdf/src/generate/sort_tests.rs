//! Sort tests: for each sort `S`, a strategy `is-S` that looks at the top of a term.

use std::collections::BTreeSet;

use crate::Grammar;
use crate::graph::reachable;
use crate::signature::{Signature, Sort, SortId};
use crate::spelling::{any_of, application};

/// The Stratego module `name`, in which `is-S` accepts the constructors of `S` and of all that is injected into it.
pub fn sort_test_module(grammar: &Grammar, name: &str) -> String {
    let signature = Signature::of_grammar(grammar);
    let mut text = format!(
        "/** Derived from a grammar by `stratego generate sort-tests`. */\nmodule {name}\n\
         imports libstratego-lib\n\nstrategies\n"
    );
    for (id, sort) in signature.sorts() {
        if let Sort::Named(sort_name, parameters) = sort
            && parameters.is_empty()
            && signature.declarations_with_result(id).next().is_some()
        {
            text += &format!("  is-{sort_name} =\n    {}\n\n", any_of(&tests_for(&signature, id)));
        }
    }
    format!("{text}{signature}")
}

/// Injections are followed here and not by calls, because they may form a cycle.
fn tests_for(signature: &Signature, sort: SortId) -> BTreeSet<String> {
    let injected = |sort| {
        let injections = signature.declarations_with_result(sort).filter(|each| each.constructor.is_none());
        injections.flat_map(|injection| injection.arguments.iter().copied())
    };
    let mut tests = BTreeSet::new();
    for sort in reachable([sort], injected) {
        tests.extend(test_for_built_in(&signature[sort]).map(String::from));
        for declaration in signature.declarations_with_result(sort) {
            let wildcards = vec!["_".into(); declaration.arguments.len()];
            tests.extend(declaration.constructor.iter().map(|name| format!("?{}", application(name, &wildcards))));
        }
    }
    tests
}

fn test_for_built_in(sort: &Sort) -> Option<&'static str> {
    let Sort::Named(name, parameters) = sort else { return None };
    match (name.as_str(), parameters.len()) {
        ("String", 0) => Some("is-string"),
        ("Int", 0) => Some("is-int"),
        ("Real", 0) => Some("is-real"),
        ("List", 1) => Some("is-list"),
        ("Option", 1) => Some("?None() <+ ?Some(_)"),
        _ => None,
    }
}
