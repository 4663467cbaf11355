//! The terms of a fragment, and matching them against what a test expects.

use std::ops::Range;
use std::sync::Arc;

use stratego_sdf::Tree;
use stratego_term::{Heap, Term, abbreviated};

/// The constructor that stands for `_` in a pattern.
pub(super) const WILDCARD: &str = "SPT-Wildcard";

const TERM_CHARS: usize = 300;

/// The term of a text, with the place of each of its parts.
pub(super) struct Parsed {
    pub root: Term,
    /// Children come before their parents.
    parts: Vec<(Term, Range<usize>)>,
}

impl Parsed {
    pub fn new(tree: &Tree, text: &str, heap: &mut Heap) -> Parsed {
        let mut parts = Vec::new();
        let source = heap.new_source(Arc::new(tree.source_file("<fragment>")));
        let root = tree.to_term_with(heap, |heap, term, span| {
            let term = heap.parsed(term, source, span.clone());
            // A phrase that starts or ends in something empty takes in the layout beside that.
            let phrase = text.get(span.clone()).unwrap_or_default();
            let start = span.start + phrase.len() - phrase.trim_start().len();
            parts.push((term, start..start + phrase.trim().len()));
            term
        });
        Parsed { root, parts }
    }

    /// The outermost terms within these bytes, and their list if there are several. The span of the root does not
    /// include the layout around it in all of Spoofax's parsers, so if that is within, the terms below it count too.
    pub fn terms_within(&self, range: &Range<usize>, heap: &mut Heap) -> Vec<Term> {
        let is_within =
            |inner: &Range<usize>, outer: &Range<usize>| outer.start <= inner.start && inner.end <= outer.end;
        let (mut root, mut outermost) = (None, Vec::<&(Term, Range<usize>)>::new());
        for part in self.parts.iter().filter(|(_, span)| is_within(span, range)) {
            if part.0.is(self.root) {
                root = Some(self.root);
            } else if !part.1.is_empty() && !part.0.is_list() {
                outermost.retain(|(_, span)| !is_within(span, &part.1));
                outermost.push(part);
            }
        }
        outermost.sort_by_key(|(_, span)| span.start);
        let terms: Vec<Term> = outermost.iter().map(|&&(term, _)| term).collect();
        let list = (terms.len() != 1).then(|| heap.list(&terms));
        let present: Vec<Term> = terms.iter().filter_map(|term| term.as_named("Some")).map(|[inner]| inner).collect();
        root.into_iter().chain(list).chain(terms).chain(present).collect()
    }
}

/// Annotations count only where the pattern has some. The error shows both sides, and the first place where they differ.
pub(super) fn matches(pattern: Term, term: Term) -> Result<(), String> {
    let mut waiting = vec![(pattern, term)];
    while let Some((expected, found)) = waiting.pop() {
        let children = match (expected.as_appl(), found.as_appl(), expected.to_vec().zip(found.to_vec())) {
            _ if expected.as_named::<0>(WILDCARD).is_some() => Some(Default::default()),
            (_, _, Some((left, right))) => (left.len() == right.len()).then_some((left, right)),
            _ if expected.as_str().is_some() => (expected.as_str() == found.as_str()).then(Default::default),
            (Some((symbol, left)), Some((other, right)), _) => (symbol == other).then(|| (left.into(), right.into())),
            _ => found.matches_literal(expected).then(Default::default),
        };
        let Some((left, right)): Option<(Vec<Term>, Vec<Term>)> = children else {
            let mut explanation = format!("expected: {}\nfound:    {}\n", shown(pattern), shown(term));
            if !expected.is(pattern) {
                explanation +=
                    &format!("first difference\n  expected: {}\n  found:    {}\n", shown(expected), shown(found));
            }
            return Err(explanation);
        };
        waiting.extend(expected.is_annotated().then(|| (expected.annotations(), found.annotations())));
        waiting.extend(left.into_iter().zip(right).rev());
    }
    Ok(())
}

pub(super) fn shown(term: Term) -> String {
    abbreviated(term, TERM_CHARS).replace(&format!("{WILDCARD}()"), "_").replace(WILDCARD, "_")
}
