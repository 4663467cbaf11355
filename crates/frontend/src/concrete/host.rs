//! The Stratego around quotations, and inside their escapes.

use std::ops::Range;

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{FileId, Span};
use stratego_sdf::Tree;
use stratego_syntax::tree::{Module, Strategy, StrategyKind, Term, TermKind};
use stratego_syntax::{Dialect, Embedded, Fragment, Parsed};
use stratego_term::{Heap, Term as Value};

use super::constructors::{Quotation, Role};
use super::located::LocatedTerm;
use super::quotation::{HostParser, Translator};

/// The sorts of Stratego's names, as `StrategoMix` and `StrategoRenamed` call them.
const IDENTIFIER_SORTS: [&str; 4] = ["Id", "LId", "StrategoId", "StrategoLId"];

/// Turns the embedding's tree of a whole module into Stratego.
pub(super) fn translate(tree: &Tree, file: FileId, text: &str, dialect: Dialect) -> Parsed<Module> {
    let mut heap = Heap::new();
    let module = LocatedTerm::new(tree, file, text, &mut heap);
    let host = Host {
        module: &module,
        dialect,
        foreign_layout: tree.layout().filter_map(|span| foreign_part(text, span)).collect(),
        identifiers: tree.spans_of_sorts(&IDENTIFIER_SORTS),
    };
    let mut translator = Translator::new(&module, &host);
    let mut tree = host.parse(module.root, 0..text.len(), &mut translator, |fragment| fragment.parse_module());
    tree.meta_variables = translator.meta_variables;
    tree.meta_variables.sort_unstable();
    translator.diagnostics.dedup();
    Parsed { tree, diagnostics: translator.diagnostics }
}

/// What Stratego's own parser has to be told about a module.
struct Host<'a> {
    module: &'a LocatedTerm<'a>,
    dialect: Dialect,
    /// The comments of the object language.
    foreign_layout: Vec<Range<usize>>,
    /// The embedding may have added to the syntax of these.
    identifiers: Vec<Range<usize>>,
}

/// The readings of the quotations over one stretch of text.
#[derive(Default)]
struct Readings {
    terms: Vec<(Quotation, Value)>,
    strategies: Vec<(Quotation, Value)>,
}

impl HostParser for Host<'_> {
    fn term(&self, value: Value, span: Span, translator: &mut Translator) -> Term {
        self.parse(value, span.range(), translator, |fragment| fragment.parse_term())
    }

    fn strategy(&self, value: Value, span: Span, translator: &mut Translator) -> Strategy {
        self.parse(value, span.range(), translator, |fragment| fragment.parse_strategy())
    }
}

impl Host<'_> {
    /// Reads a stretch of Stratego text. `value` is the embedding's term for it, in which the quotations are found.
    fn parse<T>(
        &self,
        value: Value,
        range: Range<usize>,
        translator: &mut Translator,
        parse: impl Fn(&Fragment) -> Parsed<T>,
    ) -> T {
        let mut embedded: Vec<Embedded> = Vec::new();
        for (span, readings) in self.quotations(value) {
            match embedded.last() {
                Some(before) if before.span.end > span.start => translator.report_ambiguity(before.span.to(span)),
                _ => embedded.push(readings.translate(span, translator)),
            }
        }
        embedded.extend(self.foreign_comments(&range, &embedded));
        embedded.sort_by_key(|piece| piece.span);

        let (LocatedTerm { file, text, .. }, Host { dialect, identifiers, .. }) = (self.module, self);
        let parsed =
            parse(&Fragment { range, embedded: &embedded, identifiers, ..Fragment::whole(*file, text, *dialect) });
        translator.diagnostics.extend(parsed.diagnostics);
        parsed.tree
    }

    /// Those in the range but outside its quotations, as pieces that count as white space.
    fn foreign_comments(&self, range: &Range<usize>, quotations: &[Embedded]) -> Vec<Embedded> {
        let is_quoted = |offset: usize| {
            let next = quotations.partition_point(|quotation| quotation.span.end as usize <= offset);
            quotations.get(next).is_some_and(|quotation| quotation.span.start as usize <= offset)
        };
        let first = self.foreign_layout.partition_point(|layout| layout.start < range.start);
        (self.foreign_layout[first..].iter().take_while(|layout| layout.end <= range.end))
            .filter(|layout| !is_quoted(layout.start))
            .map(|layout| Embedded { span: Span::new(self.module.file, layout.clone()), term: None, strategy: None })
            .collect()
    }

    /// The outermost quotations, in order. An ambiguity in the Stratego around them is no concern of ours, so those of
    /// all its readings count.
    fn quotations(&self, root: Value) -> Vec<(Span, Readings)> {
        let mut found: FxHashMap<Span, Readings> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut waiting = vec![root];
        while let Some(value) = waiting.pop() {
            let (node, span) = self.module.split(value);
            let role = node.as_appl().and_then(|(constructor, _)| Role::of(constructor.name()));
            match (span, role) {
                (Some(span), Some(Role::Quotation(kind))) => found.entry(span).or_default().add(kind, node),
                _ => waiting.extend(node.fields().iter().filter(|field| seen.insert(field.identity()))),
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_by_key(|(span, _)| *span);
        found
    }
}

impl Readings {
    fn add(&mut self, kind: Quotation, node: Value) {
        let readings = if kind == Quotation::Pattern { &mut self.terms } else { &mut self.strategies };
        if !readings.contains(&(kind, node)) {
            readings.push((kind, node));
        }
    }

    /// The same brackets may serve for terms and for strategies. Stratego's parser picks by where they stand.
    fn translate(&self, span: Span, translator: &mut Translator) -> Embedded {
        let term = (!self.terms.is_empty()).then(|| match only_reading(&self.terms, span, translator) {
            Some((_, object)) => translator.pattern(object, span),
            None => Term::new(TermKind::Error, span),
        });
        let strategy = (!self.strategies.is_empty()).then(|| match only_reading(&self.strategies, span, translator) {
            Some((Quotation::Congruence, object)) => translator.congruence(object, span),
            Some((_, object)) => Strategy::new(StrategyKind::Build(translator.pattern(object, span)), span),
            None => Strategy::new(StrategyKind::Error, span),
        });
        Embedded { span, term, strategy }
    }
}

/// The kind of the one reading, and the term that it quotes. Anything else is reported.
fn only_reading(
    readings: &[(Quotation, Value)],
    span: Span,
    translator: &mut Translator,
) -> Option<(Quotation, Value)> {
    match readings {
        [(kind, node)] if let &[object] = node.fields() => return Some((*kind, object)),
        [_] => translator.refuse(span, "the production of a quotation must have exactly one child"),
        _ => translator.report_ambiguity(span),
    }
    None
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
