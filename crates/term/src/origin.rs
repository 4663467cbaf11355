//! Where terms come from. docs/origins.md has the rules.
//!
//! A parser registers its text with [`Heap::new_source`], and passes each term that it makes through [`Heap::parsed`].
//! Nothing here knows what kind of parser that is.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use stratego_base::SourceFile;

use crate::{Foreign, Heap, OutOfMemory, Term, Trace, Tracer};

/// A parsed term, which another term may stand in for. Like any term, it is valid until the heap collects.
#[derive(Clone, Copy)]
pub struct Origin {
    pub term: Term,
    /// The handle of its [`Source`].
    pub source: Term,
    /// How many terms of that source were made before it.
    pub phrase: u32,
}

/// A text that was parsed, and the span of each phrase in it.
pub struct Source {
    pub file: Arc<SourceFile>,
    /// What the parser wants to find again from any of its terms.
    pub details: Option<Box<dyn Foreign>>,
    phrases: Vec<Phrase>,
}

struct Phrase {
    span: Range<u32>,
    /// For an element of a list, the element before it. The first has its own number, and other phrases `NO_LIST`.
    previous: u32,
}

const NO_LIST: u32 = u32::MAX;

impl PartialEq for Origin {
    fn eq(&self, other: &Origin) -> bool {
        self.term.is(other.term)
    }
}

impl Eq for Origin {}

impl Source {
    /// In bytes of the file's text.
    pub fn span(&self, phrase: u32) -> Range<usize> {
        let span = &self.phrases[phrase as usize].span;
        span.start as usize..span.end as usize
    }

    /// Whether the phrases stand side by side in one list, in this order.
    pub fn are_consecutive_elements(&self, phrases: impl Iterator<Item = u32>) -> bool {
        let mut before = None;
        phrases.into_iter().all(|phrase| {
            let previous = self.phrases[phrase as usize].previous;
            before.replace(phrase).map_or(previous != NO_LIST, |before| before == previous && before != phrase)
        })
    }

    pub fn details<T: Foreign>(&self) -> Option<&T> {
        let details: &dyn Any = self.details.as_deref()?;
        details.downcast_ref()
    }
}

impl Foreign for Source {
    fn bytes(&self) -> usize {
        let details = self.details.as_ref().map_or(0, |details| details.bytes());
        self.file.text().len() + size_of_val(self.phrases.as_slice()) + details
    }
}

impl Trace for Source {
    fn trace(&mut self, tracer: &mut Tracer) {
        if let Some(details) = &mut self.details {
            details.trace(tracer);
        }
    }
}

impl Heap {
    /// The handle of a source without phrases. The source is dropped once no term has its origin in it.
    pub fn new_source(&mut self, file: Arc<SourceFile>) -> Term {
        self.note_external_bytes(file.text().len());
        self.new_foreign(Source { file, details: None, phrases: Vec::new() })
    }

    pub fn source(&self, handle: Term) -> Option<&Source> {
        self.foreign(handle)
    }

    pub fn source_mut(&mut self, handle: Term) -> Option<&mut Source> {
        self.foreign_mut(handle)
    }

    /// A copy of the term's outermost node that is its own origin: the next phrase of the source.
    ///
    /// # Panics
    /// If `source` did not come from [`Heap::new_source`].
    pub fn parsed(&mut self, term: Term, source: Term, span: Range<usize>) -> Term {
        let phrases = &mut self.source_mut(source).expect("the handle of a source").phrases;
        let phrase = phrases.len() as u32;
        if phrase == NO_LIST || phrases.try_reserve(1).is_err() {
            OutOfMemory::System.raise();
        }
        phrases.push(Phrase { span: span.start as u32..span.end as u32, previous: NO_LIST });
        let elements = term.elements().into_iter().flatten().filter_map(Term::origin);
        let mut before = None;
        for Origin { phrase, .. } in elements.filter(|origin| origin.source.is(source)) {
            phrases[phrase as usize].previous = before.replace(phrase).unwrap_or(phrase);
        }
        self.as_phrase(term, source, phrase)
    }

    /// The file, and the bytes of its text.
    ///
    /// # Panics
    /// If the origin is not that of a term of this heap.
    pub fn origin_span(&self, origin: Origin) -> (&Arc<SourceFile>, Range<usize>) {
        let source = self.source(origin.source).expect("a parsed term keeps its source alive");
        (&source.file, source.span(origin.phrase))
    }
}
