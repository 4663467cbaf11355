//! Random grammars, on which the parser must find exactly as many trees as a search of all derivations does.

use std::collections::HashMap;

use stratego_sdf::grammar::{BanKind, CharClass, ProductionId, Symbol, SymbolId};
use stratego_sdf::{Grammar, Loader, ParseOptions, Parser};
use stratego_term::{Heap, Term};

#[test]
fn context_free_grammars() {
    compare("context-free", 0..300);
}

#[test]
fn lexical_grammars() {
    compare("lexical", 1000..1300);
}

#[test]
fn kernel_grammars() {
    compare("", 2000..2300);
}

fn compare(level: &str, seeds: std::ops::Range<u64>) {
    let (mut accepted, mut ambiguous) = (0, 0);
    for seed in seeds {
        let mut random = Random(seed);
        let source = random.grammar(level);
        let mut parser = Parser::new(Loader::new(Vec::new()).load_text("Random.sdf", &source).unwrap());
        let grammar = parser.grammar().clone();
        let alphabet: &[&str] = if level == "context-free" { &["a", "b", "a", "b", " "] } else { &["a", "b"] };
        for _ in 0..12 {
            let text: String = (0..random.below(5)).map(|_| random.pick(alphabet)).collect();
            let mut search = Search { grammar: &grammar, text: text.as_bytes(), known: HashMap::new() };
            let expected = search.trees(grammar.find(&Symbol::Start).unwrap(), &[], &[], (0, text.len()), &[]);
            let (options, mut heap) = (ParseOptions::default(), Heap::new());
            let found = parser.parse(&text, &options).map_or(0, |tree| {
                count(parser.to_asfix(tree, options.filters, &mut heap).fields()[0], &mut HashMap::new())
            });
            assert_eq!(found, expected, "seed {seed}, text {text:?}, grammar\n{source}");
            accepted += usize::from(found > 0);
            ambiguous += usize::from(found > 1);
        }
    }
    assert!(
        ambiguous > 50 && accepted > ambiguous + 50,
        "{accepted} texts were accepted, {ambiguous} of them ambiguous"
    );
}

/// How many trees a parse tree holds.
fn count(tree: Term, known: &mut HashMap<u64, u64>) -> u64 {
    if let Some(&count) = known.get(&tree.identity()) {
        return count;
    }
    let total = match *tree.fields() {
        [readings] => readings.elements().unwrap().map(|reading| count(reading, known)).fold(0, u64::wrapping_add),
        [_, parts] => parts.elements().unwrap().map(|part| count(part, known)).fold(1, u64::wrapping_mul),
        _ => 1,
    };
    known.insert(tree.identity(), total);
    total
}

type Span = (usize, usize);
type Question = (SymbolId, Vec<ProductionId>, Vec<ProductionId>, Span, Vec<SymbolId>);

struct Search<'a> {
    grammar: &'a Grammar,
    text: &'a [u8],
    known: HashMap<Question, u64>,
}

impl Search<'_> {
    /// `deep` bans hold below chains too. `above` are the symbols that this one is inside of, over the same span.
    fn trees(
        &mut self,
        symbol: SymbolId,
        banned: &[ProductionId],
        deep: &[ProductionId],
        span: Span,
        above: &[SymbolId],
    ) -> u64 {
        let (grammar, text) = (self.grammar, self.text);
        let follows = |classes: &Vec<CharClass>| (span.1..).zip(classes).all(|(at, class)| class.matches(text, at));
        if above.contains(&symbol) || grammar.restrictions_of(symbol).iter().any(follows) {
            return 0;
        } else if let Symbol::Class(class) = grammar[symbol] {
            return u64::from(span.1 == span.0 + 1 && class.contains(text[span.0]));
        }
        let question = (symbol, banned.to_vec(), deep.to_vec(), span, above.to_vec());
        if let Some(&known) = self.known.get(&question) {
            return known;
        }
        let mut above = [above, &[symbol]].concat();
        above.sort();
        let (mut counts, mut rejects) = (Vec::new(), Vec::new());
        for &production in grammar.productions_of(symbol) {
            if grammar[production].attributes.reject {
                rejects.extend((self.sequences(production, 0, span.0, &[], span, &above) > 0).then_some(production));
            } else if !banned.contains(&production) && !deep.contains(&production) {
                let handed_down = if grammar.is_chain(production) { deep } else { &[] };
                counts.push((production, self.sequences(production, 0, span.0, handed_down, span, &above)));
            }
        }
        counts.retain(|(production, _)| rejects.iter().all(|&reject| grammar[reject].spares.contains(production)));
        *self.known.entry(question).or_insert(counts.iter().map(|&(_, count)| count).fold(0, u64::wrapping_add))
    }

    /// The ways in which the symbols from `position` on cover the span from `start` on.
    fn sequences(
        &mut self,
        id: ProductionId,
        position: usize,
        start: usize,
        deep: &[ProductionId],
        span: Span,
        above: &[SymbolId],
    ) -> u64 {
        let production = &self.grammar[id];
        let Some(&symbol) = production.symbols.get(position) else { return u64::from(start == span.1) };
        let bans = production.bans.iter().filter(|ban| ban.position == position);
        let banned: Vec<_> = bans.clone().map(|ban| ban.child).collect();
        let deep: Vec<_> =
            bans.filter(|ban| ban.kind == BanKind::Chains).map(|ban| ban.child).chain(deep.iter().copied()).collect();
        let mut total = 0u64;
        for end in start..=span.1 {
            let first =
                self.trees(symbol, &banned, &deep, (start, end), if (start, end) == span { above } else { &[] });
            if first > 0 {
                total = total.wrapping_add(first.wrapping_mul(self.sequences(id, position + 1, end, &[], span, above)));
            }
        }
        total
    }
}

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    fn symbols(&mut self, choices: &[&str]) -> String {
        let length = [0, 1, 1, 1, 2, 2, 2, 3][self.below(8)];
        (0..length).map(|_| format!("{} ", self.pick(choices))).collect()
    }

    /// Rejects lead from `A`, `B` and `C` to `R`, and from there to `Q`, but never back.
    fn grammar(&mut self, level: &str) -> String {
        let any =
            ["A", "B", "C", "A", "B", "C", "\"a\"", "\"b\"", "[ab]", "\"ab\"", "[a]+", "B?", "C*", "{B \"b\"}+", "R"];
        let layered = self.below(3) == 0;
        let mut productions = Vec::new();
        for index in 0..4 + self.below(4) {
            let result = ["A", "B", "C"][index % 3];
            // Without recursion, lexical sorts are recognised by automata.
            let allowed: Vec<&str> = any
                .into_iter()
                .filter(|s| {
                    !layered || !s.contains(|c: char| ('A'..='C').contains(&c) && c.to_string().as_str() <= result)
                })
                .collect();
            productions.push(format!("{}-> {result}", self.symbols(&allowed)));
        }
        let mut text =
            format!("module Random exports {level} start-symbols A\nlexical syntax [\\ ] -> LAYOUT\n{level} syntax\n");
        for production in &productions {
            text += &format!("{production} {}\n", self.pick(&["", "", "", "", "", "{left}", "{right}", "{non-assoc}"]));
        }
        text += &format!("[ab]+ -> R\n{}-> Q\n", self.symbols(&["\"a\"", "[ab]", "[b]*"]));
        for optional in [
            "Q -> R {reject}",
            "R \"b\" -> B {reject}",
            "\"b\" \"b\" -> Q {reject}",
            "\"a\" \"a\" \"b\"? -> A {reject}",
        ] {
            text += &format!("{}\n", if self.below(4) == 0 { optional } else { "" });
        }
        if self.below(2) == 0 {
            let restricted = self.pick(&["A", "B", "C", "\"a\"", "B?", "R"]);
            text += &format!(
                "{level} restrictions {restricted} -/- {}\n",
                self.pick(&["[a]", "[b].[a]", "[ab].[b].[\\EOF]", "[\\EOF]"])
            );
        }
        if self.below(3) == 0 {
            let [above, below] = [(); 2].map(|()| &productions[self.below(productions.len())]);
            text += &format!("{level} priorities {above} > {below}\n");
        }
        text + self.pick(&["", "context-free restrictions LAYOUT? -/- [\\ ]"])
    }
}
