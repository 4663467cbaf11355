//! The regular tree grammar of a grammar's terms, as the term that `libstratego-rtg` takes.
//!
//! It says what the signature says, with a nonterminal for each sort. A tree grammar has no parameters, so `List(Exp)`
//! is a nonterminal of its own, with the alternatives `<nil>()`, `<cons>(Exp, List(Exp))` and `<conc>(..)`.

use stratego_term::{Heap, Term};

use crate::Grammar;
use crate::signature::{Signature, Sort, SortId};

/// `RTG(Start([..]), ProdRules([..]))`. If the grammar declares no start symbol, every sort is one.
pub fn tree_grammar(grammar: &Grammar, heap: &mut Heap) -> Term {
    let signature = Signature::of_grammar(grammar);
    let mut writer = Writer { signature: &signature, heap };
    let (mut starts, mut rules) = (Vec::new(), Vec::new());
    for (sort, _) in signature.sorts().filter(|&(sort, _)| !is_generic(&signature, sort)) {
        let (nonterminal, alternatives) = (writer.nonterminal(sort), writer.alternatives(sort));
        if signature.start_sorts().is_empty() || signature.start_sorts().contains(&sort) {
            starts.push(nonterminal);
        }
        let alternatives = writer.heap.list(&alternatives);
        rules.push(writer.heap.named("ProdRule", &[nonterminal, alternatives]));
    }
    let parts = [("Start", starts), ("ProdRules", rules)].map(|(name, members)| {
        let members = heap.list(&members);
        heap.named(name, &[members])
    });
    heap.named("RTG", &parts)
}

/// Whether it is one of `a`, `List(a)` and `Option(a)`, which every signature has.
fn is_generic(signature: &Signature, sort: SortId) -> bool {
    match &signature[sort] {
        Sort::Variable(_) => true,
        Sort::Named(_, parameters) => parameters.iter().any(|&parameter| is_generic(signature, parameter)),
    }
}

struct Writer<'a> {
    signature: &'a Signature,
    heap: &'a mut Heap,
}

impl Writer<'_> {
    fn alternatives(&mut self, sort: SortId) -> Vec<Term> {
        let mut alternatives = self.built_in_alternatives(sort);
        for declaration in self.signature.declarations_with_result(sort) {
            let arguments = &declaration.arguments[..];
            let terminal = match declaration.constructor.as_deref() {
                None => {
                    alternatives.extend(arguments.iter().map(|&injected| self.reference(injected)));
                    continue;
                }
                Some("") => self.heap.named("TupleTerm", &[Term::count(arguments.len())]),
                Some(name) => self.named_string("Term", name),
            };
            alternatives.push(self.application(terminal, arguments));
        }
        alternatives
    }

    fn built_in_alternatives(&mut self, sort: SortId) -> Vec<Term> {
        let Sort::Named(name, parameters) = &self.signature[sort] else { return Vec::new() };
        let terminals = match (name.as_str(), &parameters[..]) {
            ("String" | "Int", []) => {
                let leaf = self.heap.named(name, &[]);
                return vec![self.heap.named("Ref", &[leaf])];
            }
            ("List", &[element]) => {
                vec![("NilTerm", vec![]), ("ConsTerm", vec![element, sort]), ("ConcTerm", vec![sort, sort])]
            }
            ("Option", &[content]) => vec![("NoneTerm", vec![]), ("SomeTerm", vec![content])],
            _ => Vec::new(),
        };
        let alternative = |(terminal, arguments): (&str, Vec<SortId>)| {
            let terminal = self.heap.named(terminal, &[]);
            self.application(terminal, &arguments)
        };
        terminals.into_iter().map(alternative).collect()
    }

    fn application(&mut self, terminal: Term, arguments: &[SortId]) -> Term {
        let arguments: Vec<Term> = arguments.iter().map(|&argument| self.reference(argument)).collect();
        let arguments = self.heap.list(&arguments);
        self.heap.named("Appl", &[terminal, arguments])
    }

    fn reference(&mut self, sort: SortId) -> Term {
        let nonterminal = self.nonterminal(sort);
        self.heap.named("Ref", &[nonterminal])
    }

    fn nonterminal(&mut self, sort: SortId) -> Term {
        self.named_string("Nonterm", &self.signature.sort_name(sort))
    }

    fn named_string(&mut self, constructor: &str, text: &str) -> Term {
        let text = self.heap.string(text);
        self.heap.named(constructor, &[text])
    }
}
