//! The Stratego around quotations, and inside their escapes.

use std::ops::Range;

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, FileId, Span};
use stratego_sdf::{Tree, codes};
use stratego_syntax::tree::{Module, Strategy, StrategyKind, Term, TermKind};
use stratego_syntax::{Dialect, Embedded, Fragment, Parsed};
use stratego_term::{Heap, Symbol, Term as Value};

/// Turns the tree of a whole module into Stratego.
pub(super) struct Translator<'a> {
    pub tree: &'a Tree<'a>,
    pub file: FileId,
    pub text: &'a str,
    dialect: Dialect,
    /// Wraps a value, after the offsets of its text.
    placed: Symbol,
    /// Comments of the object language, which Stratego's own parser has to be told about.
    foreign_layout: Vec<Range<usize>>,
    pub depth: usize,
    pub meta_variables: Vec<Span>,
    pub diagnostics: Vec<Diagnostic>,
}

/// The readings of the quotations over one stretch of text.
#[derive(Default)]
struct Readings {
    terms: Vec<Value>,
    strategies: Vec<Value>,
}

pub(super) fn translate(tree: &Tree, file: FileId, text: &str, dialect: Dialect) -> Parsed<Module> {
    let placed = Symbol::new("\0placed", false, 3);
    let mut heap = Heap::new();
    let module = tree.to_term_with(&mut heap, |heap, value, span| {
        heap.appl(placed, &[Value::count(span.start), Value::count(span.end), value])
    });
    let foreign_layout = tree.layout().filter_map(|span| foreign_part(text, span)).collect();
    let (meta_variables, diagnostics) = (Vec::new(), Vec::new());
    let mut translator =
        Translator { tree, file, text, dialect, placed, foreign_layout, depth: 0, meta_variables, diagnostics };
    let mut tree = translator.fragment(module, 0..text.len(), |fragment| fragment.parse_module());
    tree.meta_variables = translator.meta_variables;
    tree.meta_variables.sort_unstable();
    translator.diagnostics.dedup();
    Parsed { tree, diagnostics: translator.diagnostics }
}

impl Translator<'_> {
    /// The value without its wrapper, and its place if it has one.
    pub fn open(&self, value: Value) -> (Value, Option<Span>) {
        let &[start, end, inner] = value.fields() else { return (value, None) };
        let offset = |offset: Value| offset.as_int().unwrap_or(0) as usize;
        let range = || self.text.floor_char_boundary(offset(start))..self.text.floor_char_boundary(offset(end));
        if value.has_head(self.placed) { (inner, Some(Span::new(self.file, range()))) } else { (value, None) }
    }

    pub fn host_term(&mut self, value: Value, around: Span) -> Term {
        match (self.open(value).1, value.elements()) {
            (Some(span), _) => self.fragment(value, span.range(), |fragment| fragment.parse_term()),
            (None, Some(terms)) => {
                Term::new(TermKind::List(terms.map(|term| self.host_term(term, around)).collect(), None), around)
            }
            (None, None) => {
                Term::new(self.refuse(around, "this escape holds no Stratego term", TermKind::Error), around)
            }
        }
    }

    pub fn host_strategy(&mut self, value: Value, around: Span) -> Strategy {
        match self.open(value).1 {
            Some(span) => self.fragment(value, span.range(), |fragment| fragment.parse_strategy()),
            None => Strategy::new(self.refuse(around, "this escape holds no strategy", StrategyKind::Error), around),
        }
    }

    pub fn refuse<T>(&mut self, span: Span, title: &str, stand_in: T) -> T {
        self.diagnostics.push(Diagnostic::error(&codes::BAD_QUOTATION, title).label(span, "here"));
        stand_in
    }

    pub fn report_ambiguity(&mut self, span: Span) {
        let known = self.tree.ambiguity_over(span.range());
        self.diagnostics.push(match known {
            Some(ambiguity) => ambiguity.to_diagnostic(self.tree, self.file, self.text),
            None => Diagnostic::error(&codes::AMBIGUOUS_TEXT, "this quotation has several readings")
                .label(span, "ambiguous"),
        });
    }

    /// Reads Stratego text, given its value, in which the quotations are found.
    fn fragment<T>(&mut self, value: Value, range: Range<usize>, parse: impl Fn(&Fragment) -> Parsed<T>) -> T {
        let mut embedded: Vec<Embedded> = Vec::new();
        for (span, readings) in self.quotations(value) {
            match embedded.last() {
                Some(before) if before.span.end > span.start => self.report_ambiguity(before.span.to(span)),
                _ => embedded.push(self.embed(span, &readings)),
            }
        }
        let first = self.foreign_layout.partition_point(|layout| layout.start < range.start);
        let is_quoted = |offset: usize| {
            let next = embedded.partition_point(|quotation| quotation.span.end as usize <= offset);
            embedded.get(next).is_some_and(|quotation| quotation.span.start as usize <= offset)
        };
        let blanks = self.foreign_layout[first..].iter().take_while(|layout| layout.end <= range.end);
        let blanks: Vec<Range<usize>> = blanks.filter(|layout| !is_quoted(layout.start)).cloned().collect();
        embedded.extend(blanks.into_iter().map(|blank| Embedded {
            span: Span::new(self.file, blank),
            term: None,
            strategy: None,
        }));
        embedded.sort_by_key(|piece| piece.span);

        let parsed =
            parse(&Fragment { file: self.file, text: self.text, range, dialect: self.dialect, embedded: &embedded });
        self.diagnostics.extend(parsed.diagnostics);
        parsed.tree
    }

    /// The outermost quotations, in order. An ambiguity in the Stratego around them is no concern of ours, so those of
    /// all its readings count.
    fn quotations(&self, root: Value) -> Vec<(Span, Readings)> {
        let mut found: FxHashMap<Span, Readings> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut waiting = vec![root];
        while let Some(value) = waiting.pop() {
            let (inner, span) = self.open(value);
            let readings = match (span, inner.as_appl().map(|(constructor, _)| constructor.name())) {
                (Some(span), Some("ToTerm" | "ToMetaExpr" | "ToMetaListExpr")) => {
                    &mut found.entry(span).or_default().terms
                }
                (Some(span), Some("ToBuild" | "ToStrategy")) => &mut found.entry(span).or_default().strategies,
                _ => {
                    waiting.extend(inner.fields().iter().filter(|field| seen.insert(field.identity())));
                    continue;
                }
            };
            if !readings.contains(&inner) {
                readings.push(inner);
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_by_key(|(span, _)| *span);
        found
    }

    fn embed(&mut self, span: Span, readings: &Readings) -> Embedded {
        let term = readings.terms.first().map(|_| match self.quoted(span, &readings.terms) {
            Some(object) => self.pattern(object, span),
            None => Term::new(TermKind::Error, span),
        });
        let strategy = readings.strategies.first().map(|first| match self.quoted(span, &readings.strategies) {
            Some(object) if first.as_named::<1>("ToBuild").is_some() => {
                Strategy::new(StrategyKind::Build(self.pattern(object, span)), span)
            }
            Some(object) => self.congruence(object, span),
            None => Strategy::new(StrategyKind::Error, span),
        });
        Embedded { span, term, strategy }
    }

    /// What the one reading of a quotation quotes.
    fn quoted(&mut self, span: Span, readings: &[Value]) -> Option<Value> {
        let [only] = readings else {
            self.report_ambiguity(span);
            return None;
        };
        match only.fields() {
            &[object] => Some(object),
            _ => self.refuse(span, "the production of a quotation must have exactly one child", None),
        }
    }
}

/// The layout, less the white space around it, if it has anything that is not layout in Stratego.
fn foreign_part(text: &str, span: Range<usize>) -> Option<Range<usize>> {
    let is_blank = |character: char| character.is_ascii_whitespace();
    let layout = text.get(span.clone())?;
    let mut rest = layout.trim_start_matches(is_blank);
    loop {
        let after_block = rest.strip_prefix("/*").and_then(|comment| Some(comment.split_once("*/")?.1));
        let after_line =
            rest.strip_prefix("//").map(|comment| comment.trim_start_matches(|character| character != '\n'));
        match after_block.or(after_line) {
            Some(after) => rest = after.trim_start_matches(is_blank),
            None if rest.is_empty() => return None,
            None => break,
        }
    }
    let start = span.end - layout.trim_start_matches(is_blank).len();
    Some(start..span.start + layout.trim_end_matches(is_blank).len())
}
