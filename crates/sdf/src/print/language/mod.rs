//! A grammar as a language whose source files can be rewritten.
//!
//! The printer lays out a whole term, while rewriting asks about one phrase at a time, and about the same few kinds of
//! phrase again and again. So this uses the printer's routes and styles, and remembers their answers.

mod forms;
mod sample;

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, FileId, SourceFile};
use stratego_rewrite::{Comment, Form, Language, Outline, Shape, Slot};
use stratego_term::{Heap, Term};

use super::lexical::Automaton;
use super::routes;
use crate::grammar::{Grammar, Symbol, SymbolId};
use crate::parser::is_called;
use crate::{ParseOptions, Parser};
use forms::Forms;

pub struct SdfLanguage<'g> {
    grammar: &'g Grammar,
    parser: Parser,
    options: ParseOptions<'g>,
    forms: Forms<'g>,
    samples: FxHashMap<sample::Key, Rc<Outline>>,
    lexical: Option<Lexical>,
    takes_strings_as_text: bool,
}

struct Lexical {
    layout: Automaton,
    /// The characters that are neighbours in some literal.
    pairs: FxHashSet<(char, char)>,
}

impl<'g> SdfLanguage<'g> {
    /// The parser must be that of the grammar.
    pub fn new(grammar: &'g Grammar, parser: Parser, start: Option<&'g str>) -> SdfLanguage<'g> {
        let (options, samples) = (ParseOptions { start, ..ParseOptions::default() }, FxHashMap::default());
        SdfLanguage {
            grammar,
            parser,
            options,
            forms: Forms::new(grammar),
            samples,
            lexical: None,
            takes_strings_as_text: false,
        }
    }

    /// Lets a string stand for a phrase of any sort, as it does for Spoofax's printers.
    pub fn taking_strings_as_text(self) -> Self {
        SdfLanguage { takes_strings_as_text: true, ..self }
    }

    /// It has the tables that were built meanwhile.
    pub fn into_parser(self) -> Parser {
        self.parser
    }

    /// The slot of the first sort that all of the terms can be written as.
    pub fn slot_for(&mut self, terms: &[Term]) -> Option<Slot> {
        let grammar = self.grammar;
        self.first_slot(grammar.symbol_ids().filter(|&symbol| super::is_phrase(grammar, symbol)), terms)
    }

    fn first_slot(&mut self, mut symbols: impl Iterator<Item = SymbolId>, terms: &[Term]) -> Option<Slot> {
        symbols.find_map(|symbol| {
            let slot = self.forms.routes.free_slot(symbol);
            terms.iter().all(|&term| self.forms.fits(slot, term)).then_some(Slot(slot.0))
        })
    }

    fn lexical(&mut self) -> &mut Lexical {
        let grammar = self.grammar;
        self.lexical.get_or_insert_with(|| {
            let layout = grammar.symbol_ids().filter(|&symbol| grammar[grammar.bare(symbol)] == Symbol::Layout);
            let mut pairs = FxHashSet::default();
            for literal in grammar.symbol_ids().filter_map(|symbol| grammar.spelling(symbol)) {
                pairs.extend(literal.chars().zip(literal.chars().skip(1)));
            }
            Lexical { layout: Automaton::new(grammar, layout), pairs }
        })
    }
}

impl Language for SdfLanguage<'_> {
    fn parse(&mut self, heap: &mut Heap, file: Arc<SourceFile>) -> Result<Term, Diagnostic> {
        let text = file.text();
        let tree = self.parser.parse(text, &self.options).map_err(|it| it.to_diagnostic(FileId::default(), text))?;
        match tree.ambiguity() {
            Some(ambiguity) => Err(ambiguity.to_diagnostic(&tree, FileId::default(), text)),
            None => Ok(tree.to_term_with_origins(heap, file.clone())),
        }
    }

    fn parse_again(&mut self, heap: &mut Heap, text: &str) -> Result<Term, Diagnostic> {
        let tree = self.parser.parse(text, &self.options).map_err(|it| it.to_diagnostic(FileId::default(), text))?;
        Ok(tree.to_term(heap))
    }

    fn reads_carriage_returns(&self) -> bool {
        self.parser.reads_carriage_returns()
    }

    fn root_slot(&mut self, term: Term) -> Slot {
        let (grammar, start) = (self.grammar, self.options.start);
        let is_wanted = |&symbol: &SymbolId| start.is_none_or(|name| is_called(&grammar.symbol_name(symbol), name));
        let symbols = || grammar.start_symbols().map(|(symbol, _)| symbol).filter(is_wanted);
        let first = Slot(self.forms.routes.free_slot(symbols().next().unwrap_or(SymbolId(0))).0);
        if symbols().count() > 1 { self.first_slot(symbols(), &[term]).unwrap_or(first) } else { first }
    }

    fn form(
        &mut self,
        slot: Slot,
        term: Term,
        preferred: Option<Shape>,
        parts: &mut Vec<(Term, Slot)>,
    ) -> Option<Rc<Form>> {
        let Some(candidate) = self.forms.choose(routes::Slot(slot.0), term, preferred) else {
            return (self.takes_strings_as_text && term.as_str().is_some()).then(|| Rc::new(Form::token()));
        };
        candidate.take_apart(self.grammar, term, usize::MAX, &mut |part, slot| parts.push((part, Slot(slot.0))));
        Some(candidate.form.clone())
    }

    fn slot_name(&self, slot: Slot) -> String {
        self.grammar.symbol_name(self.forms.routes.symbol(routes::Slot(slot.0)))
    }

    fn sample(&mut self, slot: Slot, term: Term, shape: Shape) -> Rc<Outline> {
        let candidate = self.forms.choose(routes::Slot(slot.0), term, Some(shape));
        let Some(routes::Target::Production(production)) = candidate.map(|candidate| candidate.target) else {
            return Rc::new(Outline::new(Arc::new(SourceFile::new("", ""))));
        };
        let sample = self.samples.entry(sample::Key::of(production, term));
        sample.or_insert_with(|| Rc::new(sample::outline(self.grammar, production, term))).clone()
    }

    /// Layout is one token to the parser. A comment ends at the first line end up to which the layout is complete.
    fn find_comments(&mut self, text: &str, layout: Range<usize>, comments: &mut Vec<Comment>) {
        let automaton = &mut self.lexical().layout;
        let mut rest = text[layout.clone()].trim_ascii_start();
        while !rest.is_empty() {
            let is_line_end = |at: usize| matches!(rest.as_bytes().get(at), Some(b'\n' | b'\r'));
            let end = automaton.first_match(rest.as_bytes(), |automaton, end| {
                let next = || rest.as_bytes()[end..].trim_ascii_start().first();
                (is_line_end(end) || is_line_end(end - 1)) && next().is_none_or(|&next| automaton.may_start(&[next]))
            });
            let (comment, after) = rest.split_at(end.unwrap_or(rest.len()));
            let (start, comment) = (layout.end - rest.len(), comment.trim_ascii_end());
            let ends_line = automaton.longest_match(format!("{comment} x\n").as_bytes()) > Some(comment.len() + 1);
            comments.push(Comment { span: start..start + comment.len(), ends_line });
            rest = after.trim_ascii_start();
        }
    }

    fn would_join(&mut self, left: char, right: char) -> bool {
        let Lexical { layout, pairs } = self.lexical();
        pairs.contains(&(left, right))
            || left.is_ascii() && right.is_ascii() && layout.may_start(&[left as u8, right as u8])
    }
}
