//! Parsing what was printed gives the term again, and no bracket in it is needless. The term also fits
//! the signature of the grammar.
//!
//! The terms come from parsing random sentences with many brackets, so each is known to have a text.

use fastrand::Rng;
use stratego_sdf::grammar::{Grammar, Origin, ProductionId, Symbol, SymbolId};
use stratego_sdf::signature::Signature;
use stratego_sdf::{ParseOptions, Parser, PrintOptions, print};
use stratego_term::{Heap, Term};

use crate::load;

const SENTENCES: u64 = 250;

macro_rules! round_trips {
    ($($test:ident: $file:literal,)*) => { $(#[test] fn $test() { check($file); })* };
}

round_trips! {
    tiger: "Tiger.sdf",
    operators: "Operators.sdf",
    few_priorities: "Functional.sdf",
    a_sort_for_each_level: "Curly.sdf",
    line_ends_as_tokens: "Lines.sdf",
    priorities: "Priorities.sdf",
    preferences: "Preferences.sdf",
    patterns: "Shaping.sdf",
    lists: "Lists.sdf",
    groups: "Groups.sdf",
    kernel_syntax: "Kernel.sdf",
    comments: "Comments.sdf",
    classes: "Classes.sdf",
    words: "Words.sdf",
    variables: "Variables.sdf",
    modules: "Modules.sdf",
}

fn check(file: &str) {
    let mut parser = Parser::new(load(file));
    let grammar = parser.grammar().clone();
    let mut generator =
        Generator { heights: heights(&grammar), grammar: &grammar, random: Rng::with_seed(0), text: Vec::new() };
    let mut signature = Signature::of_grammar(&grammar);
    let mut checked = 0;
    for seed in 0..SENTENCES {
        let (sentence, heap) = (generator.sentence(seed), &mut Heap::new());
        let Some(term) = read(&mut parser, heap, &sentence) else { continue };
        let options = PrintOptions { width: [80, 20, 0][seed as usize % 3], ..PrintOptions::default() };
        let printed = print(&mut parser, heap, term, &options).unwrap_or_else(|error| panic!("{sentence}\n{error:?}"));
        let text = printed.text + if printed.allows_final_newline { "\n" } else { "" };
        assert_eq!(read(&mut parser, heap, &text), Some(term), "seed {seed}: {sentence}\nprinted as\n{text}");
        assert!(printed.warnings.is_empty(), "seed {seed}: {text}\n{:?}", printed.warnings);
        assert!(signature.check(term, None, 1).is_empty(), "seed {seed}: {term} is not in the signature");
        let mut openers = Vec::new();
        for (offset, bracket) in text.match_indices(['(', ')']) {
            if bracket == "(" {
                openers.push(offset);
            } else if let Some(opener) = openers.pop() {
                let without = [&text[..opener], &text[opener + 1..offset], &text[offset + 1..]].join(" ");
                assert_ne!(read(&mut parser, heap, &without), Some(term), "seed {seed}: {text}\ncould be\n{without}");
            }
        }
        checked += 1;
    }
    assert!(checked > SENTENCES / 8, "only {checked} sentences had one reading");
}

fn read(parser: &mut Parser, heap: &mut Heap, text: &str) -> Option<Term> {
    let tree = parser.parse(text, &ParseOptions::default()).ok()?;
    tree.ambiguity().is_none().then(|| tree.to_term(heap))
}

struct Generator<'g> {
    grammar: &'g Grammar,
    /// Of the lowest tree for each production.
    heights: Vec<usize>,
    random: Rng,
    text: Vec<u8>,
}

impl Generator<'_> {
    fn sentence(&mut self, seed: u64) -> String {
        self.random.seed(seed);
        let depth = 6 + self.random.usize(..20);
        self.derive(self.grammar.find(&Symbol::Start).unwrap(), depth);
        String::from_utf8(std::mem::take(&mut self.text)).unwrap()
    }

    fn derive(&mut self, symbol: SymbolId, depth: usize) {
        let grammar = self.grammar;
        match &grammar[symbol] {
            _ if grammar.is_layout(symbol) => self.text.extend((self.text.last() != Some(&b' ')).then_some(b' ')),
            Symbol::Literal(text) | Symbol::AnyCaseLiteral(text) => self.text.extend(text),
            Symbol::Class(class) => {
                let bytes: Vec<u8> = class.bytes().filter(u8::is_ascii_graphic).collect();
                let index = self.random.usize(..bytes.len());
                self.text.push(bytes[index]);
            }
            other => {
                let depth = if matches!(other, Symbol::Lexical(_)) { depth.min(4) } else { depth };
                let depth = if self.text.len() > 200 { 0 } else { depth };
                let all = grammar.productions_of(symbol).iter().copied().filter(|&id| !grammar[id].attributes.reject);
                let most = all.clone().map(|id| self.heights[id.index()]).min().unwrap().max(depth);
                let low: Vec<ProductionId> = all.clone().filter(|id| self.heights[id.index()] <= most).collect();
                let chosen = low[self.random.usize(..low.len())];
                let bracket = all.map(|id| &grammar[id]).find(|production| production.attributes.bracket);
                let bracket = bracket.filter(|_| grammar[chosen].symbols.len() > 1 && self.random.usize(..8) > 0);
                let ends = bracket.map(|bracket| (bracket.symbols[0], bracket.symbols[bracket.symbols.len() - 1]));
                let symbols = grammar[chosen].symbols.iter().copied();
                for part in ends.map(|ends| ends.0).into_iter().chain(symbols).chain(ends.map(|ends| ends.1)) {
                    self.derive(part, depth.saturating_sub(1));
                }
            }
        }
    }
}

fn heights(grammar: &Grammar) -> Vec<usize> {
    let mut heights = vec![usize::MAX; grammar.production_ids().len()];
    loop {
        let before = heights.clone();
        let of_symbol = |&symbol: &SymbolId| match grammar[symbol] {
            Symbol::Class(_) => 0,
            _ if grammar.is_literal(symbol) || grammar.is_layout(symbol) => 0,
            _ => grammar.productions_of(symbol).iter().map(|id| before[id.index()]).min().unwrap_or(usize::MAX),
        };
        for id in grammar.production_ids().filter(|&id| !grammar[id].attributes.reject) {
            let own = usize::from(grammar[id].origin != Origin::Literal);
            heights[id.index()] = grammar[id].symbols.iter().map(of_symbol).max().unwrap_or(0).saturating_add(own);
        }
        if heights == before {
            return heights;
        }
    }
}
