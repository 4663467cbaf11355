//! The text of a regular tree grammar.
//!
//! ```text
//! regular tree grammar start Exp productions Exp -> Var(<string>) | Term
//! ```
//!
//! is the term
//!
//! ```text
//! RTG(Start([Nonterm("Exp")]),
//!     ProdRules([ProdRule(Nonterm("Exp"), [Appl(Term("Var"), [Ref(String)]), Ref(Nonterm("Term"))])]))
//! ```

use stratego_term::{Heap, Term};

/// The terminals that are written in angle brackets, with their constructors.
const SPECIAL_TERMINALS: [(&str, &str); 5] = [
    ("<nil>", "NilTerm"),
    ("<cons>", "ConsTerm"),
    ("<conc>", "ConcTerm"),
    ("<some>", "SomeTerm"),
    ("<none>", "NoneTerm"),
];

pub(super) struct SyntaxError {
    pub offset: usize,
    pub expected: String,
}

type Parsed<T> = Result<T, SyntaxError>;

pub(super) fn parse(heap: &mut Heap, text: &str) -> Parsed<Term> {
    let mut parser = Parser { heap, text, rest: text.trim_start() };
    for word in ["regular", "tree", "grammar", "start"] {
        if !parser.take_word(word) {
            return Err(parser.expected(&format!("`{word}`")));
        }
    }
    let (mut starts, mut productions) = (Vec::new(), Vec::new());
    while !parser.take_word("productions") {
        starts.push(parser.nonterminal("a start symbol or `productions`")?);
    }
    while !parser.rest.is_empty() {
        productions.push(parser.production()?);
    }
    let (starts, productions) = (heap.list(&starts), heap.list(&productions));
    let parts = [heap.named("Start", &[starts]), heap.named("ProdRules", &[productions])];
    Ok(heap.named("RTG", &parts))
}

struct Parser<'a> {
    heap: &'a mut Heap,
    text: &'a str,
    /// What is left to read. It never starts with layout.
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn production(&mut self) -> Parsed<Term> {
        let nonterminal = self.nonterminal("a nonterminal")?;
        self.expect("->")?;
        let mut alternatives = vec![self.alternative()?];
        while self.take("|") {
            alternatives.push(self.alternative()?);
        }
        let alternatives = self.heap.list(&alternatives);
        Ok(self.heap.named("ProdRule", &[nonterminal, alternatives]))
    }

    /// Keeps the unfinished applications in a vector, so that deep nesting takes no native stack.
    fn alternative(&mut self) -> Parsed<Term> {
        let mut open: Vec<(Term, Vec<Term>)> = Vec::new();
        loop {
            let mut finished = match self.terminal()? {
                Some(terminal) if self.take(")") => self.application(terminal, &[]),
                Some(terminal) => {
                    open.push((terminal, Vec::new()));
                    continue;
                }
                None => {
                    let nonterminal = self.nonterminal("a nonterminal, or a terminal with its arguments")?;
                    self.heap.named("Ref", &[nonterminal])
                }
            };
            loop {
                let Some((terminal, mut arguments)) = open.pop() else { return Ok(finished) };
                arguments.push(finished);
                if self.take(",") {
                    open.push((terminal, arguments));
                    break;
                } else if !self.take(")") {
                    return Err(self.expected("`,` or `)`"));
                }
                finished = self.application(terminal, &arguments);
            }
        }
    }

    fn application(&mut self, terminal: Term, arguments: &[Term]) -> Term {
        let arguments = self.heap.list(arguments);
        self.heap.named("Appl", &[terminal, arguments])
    }

    /// A terminal and the `(` after it. Reads nothing if something else comes next.
    fn terminal(&mut self) -> Parsed<Option<Term>> {
        let before = self.rest;
        let terminal = if let Some((_, name)) = SPECIAL_TERMINALS.into_iter().find(|(token, _)| self.take(token)) {
            self.heap.named(name, &[])
        } else if self.take("<(") {
            let size = self.word().parse::<i32>().ok().filter(|size| *size >= 0);
            let size = size.ok_or_else(|| self.expected("the size of the tuple"))?;
            self.advance(self.word().len());
            self.expect(")>")?;
            self.heap.named("TupleTerm", &[Term::int(size)])
        } else if let Some(name) = self.name()?.filter(|_| self.rest.starts_with('(')) {
            self.heap.named("Term", &[name])
        } else {
            self.rest = before;
            return Ok(None);
        };
        self.expect("(").map(|()| Some(terminal))
    }

    fn nonterminal(&mut self, expected: &str) -> Parsed<Term> {
        if self.take("<string>") {
            return Ok(self.heap.named("String", &[]));
        } else if self.take("<int>") {
            return Ok(self.heap.named("Int", &[]));
        }
        let name = self.name()?.ok_or_else(|| self.expected(expected))?;
        Ok(self.heap.named("Nonterm", &[name]))
    }

    /// A word, or any text in square brackets.
    fn name(&mut self) -> Parsed<Option<Term>> {
        let Some(quoted) = self.rest.strip_prefix('[') else {
            let word = self.word();
            self.advance(word.len());
            return Ok((!word.is_empty()).then(|| self.heap.string(word)));
        };
        let (mut name, mut characters) = (String::new(), quoted.chars());
        loop {
            match characters.next().ok_or_else(|| self.expected("a `]` to close this name"))? {
                ']' => break,
                '\\' if characters.as_str().starts_with([']', '\\']) => name.extend(characters.next()),
                other => name.push(other),
            }
        }
        self.rest = characters.as_str().trim_start();
        Ok(Some(self.heap.string(&name)))
    }

    /// The word that comes next, which may be empty. It stops before the arrow in `A->B`.
    fn word(&self) -> &'a str {
        let after = self.rest.trim_start_matches(|it: char| it.is_ascii_alphanumeric() || "'_-".contains(it));
        let word = &self.rest[..self.rest.len() - after.len()];
        word.strip_suffix('-').filter(|_| after.starts_with('>')).unwrap_or(word)
    }

    fn take_word(&mut self, word: &str) -> bool {
        self.word() == word && self.take(word)
    }

    fn take(&mut self, token: &str) -> bool {
        let is_next = self.rest.starts_with(token);
        if is_next {
            self.advance(token.len());
        }
        is_next
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.take(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn advance(&mut self, length: usize) {
        self.rest = self.rest[length..].trim_start();
    }

    fn expected(&self, what: &str) -> SyntaxError {
        SyntaxError { offset: self.text.len() - self.rest.len(), expected: what.into() }
    }
}
