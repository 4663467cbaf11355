//! Stratego modules that are made from a grammar on demand, because an import names one that no file holds.

use stratego_base::{Diagnostic, SourceMap};
use stratego_sdf::generate::{ParenthesizeNames, parenthesize_module, signature_module, sort_test_module};

use crate::search::SearchPath;
use crate::search::grammars::load_grammar;

#[derive(Clone, Copy)]
enum Generator {
    Signature,
    Parenthesize,
    SortTests,
}

/// What builds customarily put before and after the name of a grammar, to name what they derive from it.
const CONVENTIONS: [(&str, &str, Generator); 6] = [
    ("", "", Generator::Signature),
    ("", "-sig", Generator::Signature),
    ("", "-signature", Generator::Signature),
    ("", "-parenthesize", Generator::Parenthesize),
    ("parenthesize-", "", Generator::Parenthesize),
    ("", "-typematch", Generator::SortTests),
];

/// The text of the module `name`. `None` if its name leads to no grammar.
pub(super) fn generated_module(
    name: &str,
    search: &SearchPath,
    sources: &mut SourceMap,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Result<String, Diagnostic>> {
    let (folder, last) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
    CONVENTIONS.into_iter().find_map(|(before, after, generator)| {
        let language = last.strip_prefix(before)?.strip_suffix(after).filter(|language| !language.is_empty())?;
        let mut load = |grammar: &str| load_grammar(grammar, None, search, sources, warnings);
        // `pp/G-parenthesize` is clearly about `G`, but `analysis/G` may well be a module that is missing.
        let may_be_elsewhere = !folder.is_empty() && language != last;
        let grammar = load(&format!("{folder}{language}")).or_else(|| may_be_elsewhere.then(|| load(language))?)?;
        Some(grammar.map(|grammar| match generator {
            Generator::Signature => signature_module(&grammar, name),
            Generator::SortTests => sort_test_module(&grammar, name),
            Generator::Parenthesize => {
                let names = ParenthesizeNames { module: name.into(), language: language.into(), main_strategy: None };
                parenthesize_module(&grammar, &names, None)
            }
        }))
    })
}

/// How to write a missing module, if its name suggests that a build would have generated it.
pub(super) fn generation_help(name: &str) -> Option<String> {
    let (what, command) = name.rsplit(['/', '-', '_']).find_map(|word| match word {
        "sig" | "signature" | "signatures" => Some(("a signature", "signature")),
        "parenthesize" => Some(("a bracket pass", "generate parenthesize --language LANG")),
        "typematch" => Some(("a module of sort tests", "generate sort-tests")),
        _ => None,
    })?;
    Some(format!(
        "if it is {what} that the build generates, write it with `stratego {command} -g GRAMMAR --module {name} -o {name}.str`"
    ))
}
