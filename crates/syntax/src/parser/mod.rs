//! From text to tree: a chumsky grammar over the lexer's tokens.

mod blocks;
mod combinators;
mod definition;
mod fault;
mod grammar;
mod item;
mod lookahead;
mod message;
mod module;
mod operators;
mod parameters;
mod recovery;
mod rules;
mod slips;
mod strategy;
mod term;
mod types;

use chumsky::inspector::SimpleState;
use chumsky::prelude::*;
use stratego_base::{Diagnostic, FileId, Span};

use crate::lexer::{Guesses, Kind, Tokens, tokenise};
use crate::tree::{Module, Name, Strategy, StrategyKind, Term, TermKind};
use crate::{Dialect, Fragment, codes};
pub use combinators::NESTING_LIMIT;
use combinators::{State, Syntax, here};
use fault::{Fault, Problem};
use grammar::Grammar;
use lookahead::Place;

/// A tree, and what was wrong with the text, in text order.
#[derive(Clone, Debug)]
pub struct Parsed<T> {
    pub tree: T,
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses a file that starts with `module` or `specification`.
pub fn parse_module(file: FileId, text: &str, dialect: Dialect) -> Parsed<Module> {
    Fragment::whole(file, text, dialect).parse_module()
}

/// Parses a module without its header. Definitions may come before the first section keyword.
pub fn parse_definitions(file: FileId, text: &str, dialect: Dialect) -> Parsed<Module> {
    parse_lossless(&Fragment::whole(file, text, dialect), module::definitions)
}

pub fn parse_strategy(file: FileId, text: &str, dialect: Dialect) -> Parsed<Strategy> {
    Fragment::whole(file, text, dialect).parse_strategy()
}

pub fn parse_term(file: FileId, text: &str, dialect: Dialect) -> Parsed<Term> {
    Fragment::whole(file, text, dialect).parse_term()
}

impl Fragment<'_> {
    pub fn parse_module(&self) -> Parsed<Module> {
        parse_lossless(self, module::module)
    }

    pub fn parse_strategy(&self) -> Parsed<Strategy> {
        parse(self, |grammar| grammar.strategy.clone(), |span| Strategy::new(StrategyKind::Error, span), |_, _| {})
    }

    /// Every name, in text order, whether or not the text around it makes sense.
    pub fn names(&self) -> Vec<Name> {
        let (tokens, _) = tokenise(self, Guesses { unclosed_strings: true, ..Guesses::default() });
        let places = (0..tokens.list.len()).map(|index| Place { tokens: &tokens, index, margin: 0 });
        places.filter(|place| place.is_variable()).map(Place::name).collect()
    }

    pub fn parse_term(&self) -> Parsed<Term> {
        parse(self, |grammar| grammar.term.clone(), |span| Term::new(TermKind::Error, span), |_, _| {})
    }
}

type Start<T> = for<'a> fn(&Grammar<'a>) -> Syntax<'a, T>;

fn parse_lossless(fragment: &Fragment, start: Start<Module>) -> Parsed<Module> {
    let empty = |span| Module { dialect: fragment.dialect, span, ..Module::default() };
    parse(fragment, start, empty, |module, tokens| module.leaves = tokens.leaves())
}

/// Reads the text as the language has it. If that gives errors, a guess at what was meant may give better ones.
fn parse<T: 'static>(
    fragment: &Fragment,
    start: Start<T>,
    error: impl Fn(Span) -> T,
    complete: fn(&mut T, &Tokens),
) -> Parsed<T> {
    if u32::try_from(fragment.text.len()).is_err() {
        let nowhere = Span::new(fragment.file, 0..0);
        let refusal =
            Diagnostic::error(&codes::TOO_LARGE, "this file is larger than 4 GiB").label(nowhere, "too large");
        return Parsed { tree: error(nowhere), diagnostics: vec![refusal] };
    }
    let attempt = |guesses| {
        let (tokens, mut diagnostics) = tokenise(fragment, guesses);
        let (tree, faults) = run(&tokens, start);
        diagnostics.extend(message::describe(&tokens, faults));
        diagnostics.sort_by_key(Diagnostic::span);
        let mut tree = tree.unwrap_or_else(|| error(fragment.span()));
        complete(&mut tree, &tokens);
        (Parsed { tree, diagnostics }, tokens.worth_trying)
    };
    let mut guesses = Guesses::default();
    let (mut best, worth_trying) = attempt(guesses);
    let mut try_guess = |is_worth_it: bool, fewest_errors: usize, add: fn(Guesses) -> Guesses| {
        if is_worth_it && !best.diagnostics.is_empty() {
            let (parsed, _) = attempt(add(guesses));
            if (fewest_errors..=best.diagnostics.len()).contains(&parsed.diagnostics.len()) {
                (best, guesses) = (parsed, add(guesses));
            }
        }
    };
    try_guess(worth_trying.contrary_angles, 0, |guesses| Guesses { contrary_angles: true, ..guesses });
    try_guess(worth_trying.unclosed_strings, 1, |guesses| Guesses { unclosed_strings: true, ..guesses });
    try_guess(worth_trying.misspelt_sections, 1, |guesses| Guesses { misspelt_sections: true, ..guesses });
    try_guess(worth_trying.missing_operands, 1, |guesses| Guesses { missing_operands: true, ..guesses });
    best
}

fn run<T: 'static>(tokens: &Tokens, start: Start<T>) -> (Option<T>, Vec<Fault>) {
    let grammar = Grammar::around(recursive(|strategy| strategy::strategy(&Grammar::around(strategy.boxed()))).boxed());
    let start = start(&grammar);
    let whole = custom(|input| {
        let tree = input.parse(&start);
        let stop = here(input);
        if let Err(fault) = tree {
            input.emit(fault);
        } else if !stop.is(Kind::EndOfFile) {
            input.emit(Fault::new(Problem::EndOfInput, stop));
        }
        while input.next_ref().is_some() {}
        Ok(tree.ok())
    });
    let mut state = SimpleState(State { tokens, margin: 0, depth: 0, skipped_names: Vec::new() });
    let (tree, faults) = whole.parse_with_state(tokens.list.as_slice(), &mut state).into_output_errors();
    (tree.flatten(), faults)
}
