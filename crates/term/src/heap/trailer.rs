//! The words after an object's body, which hold its annotations and its origin.
//!
//! One flag in the header says that there is a trailer, and the trailer's first word says what kind it is:
//!
//! ```text
//! F(x){a}                   header  x  [a]
//! F(x), parsed              header  x  7  source        phrase 7 of that source
//! G(x), made in its place   header  x  7  F(x)
//! G(x){a}                   header  x  7' F(x)  [a]     the number also says that annotations follow
//! ```
//!
//! Every word is a term, so the collector needs only their count, and a source lives as long as a term leads to it.

use super::header::{Age, Header};
use super::{Heap, Term};
use crate::{Origin, Symbol};

/// An origin as it is stored.
#[derive(Clone, Copy)]
struct Link {
    phrase: u32,
    /// The handle of the source in a parsed term, and the parsed term in any other.
    target: Term,
}

impl Term {
    /// Whether it has annotations or an origin. This is quicker to ask than either.
    #[inline]
    pub fn has_trailer(self) -> bool {
        self.header().is_some_and(Header::has_trailer)
    }

    #[inline]
    pub fn is_annotated(self) -> bool {
        self.has_trailer() && !self.annotations().is_nil()
    }

    /// The list of annotations, `[]` if there are none.
    #[inline]
    pub fn annotations(self) -> Term {
        match self.trailer() {
            &([annotations] | [_, _, annotations]) => annotations,
            _ => Term::nil(),
        }
    }

    pub fn has_origin(self) -> bool {
        self.link().is_some()
    }

    /// Whether this is the very term that a parser made, so that nothing in it has changed.
    pub fn is_parsed(self) -> bool {
        self.link().is_some_and(|link| link.target.has_head(Symbol::FOREIGN))
    }

    pub fn origin(self) -> Option<Origin> {
        let term = if self.is_parsed() { self } else { self.link()?.target };
        term.link().map(|Link { phrase, target }| Origin { term, source: target, phrase })
    }

    #[inline]
    fn link(self) -> Option<Link> {
        let &[number, target, ..] = self.trailer() else { return None };
        Some(Link { phrase: (number.0 >> 2) as u32, target })
    }

    #[inline]
    fn trailer(&self) -> &[Term] {
        let Some(header) = self.header().filter(|header| header.has_trailer()) else { return &[] };
        // SAFETY: the trailer starts where the body ends, and all of its words are terms.
        unsafe {
            let body = self.layout(header).end;
            std::slice::from_raw_parts(self.address().add(body).cast(), self.trailer_words(body))
        }
    }

    /// # Safety
    /// The object must have a trailer, which starts at the word `body`.
    #[inline]
    pub(super) unsafe fn trailer_words(self, body: usize) -> usize {
        // SAFETY: by the caller's promise.
        let first = unsafe { self.word(body) };
        if first & 1 == 0 { 1 } else { 2 + (first >> 1 & 1) as usize }
    }

    /// An integer is a bare word, and a handle stands for something that has no text.
    fn can_have_origin(self) -> bool {
        self.head().is_some_and(|head| !self.is_atom() || head == Symbol::STRING || head == Symbol::REAL)
    }
}

impl Heap {
    /// The term with its annotations replaced. It keeps its origin.
    ///
    /// # Panics
    /// If the annotations are not a list.
    pub fn with_annotations(&mut self, term: Term, annotations: Term) -> Term {
        assert!(annotations.is_list(), "annotations must be a list");
        let annotated = !annotations.is_nil();
        if !annotated && !term.is_annotated() {
            return term;
        }
        let Some(header) = term.header() else {
            let boxed = self.data_object(Symbol::BOXED_INT, term.0);
            return self.with_annotations(boxed, annotations);
        };
        if let Some(plain) = term.data(Symbol::BOXED_INT).filter(|_| !annotated) {
            return Term::from_bits(plain);
        }
        let link = term.link().and_then(|_| term.origin()).map(Link::to);
        // SAFETY: the term is an object with this symbol.
        unsafe { self.copy(term, Header::young(header.symbol()), annotations, link) }
    }

    /// `term` with the annotations of `original`; for a term that has none of its own.
    #[inline]
    pub fn annotated_like(&mut self, term: Term, original: Term) -> Term {
        if original.has_trailer() { self.with_annotations(term, original.annotations()) } else { term }
    }

    /// An equal term with this origin in place of any that it had. An integer or a handle is left as it is.
    pub fn with_origin(&mut self, term: Term, origin: Origin) -> Term {
        self.relinked(term, Some(Link::to(origin)))
    }

    /// An equal term whose outermost node has no origin.
    pub fn without_origin(&mut self, term: Term) -> Term {
        if term.has_origin() { self.relinked(term, None) } else { term }
    }

    /// An equal term that is its own origin. `source` must be the handle of a source that has this phrase.
    pub(crate) fn as_phrase(&mut self, term: Term, source: Term, phrase: u32) -> Term {
        self.relinked(term, Some(Link { phrase, target: source }))
    }

    /// The copy is equal to the term, so its hash and its mark still hold.
    fn relinked(&mut self, term: Term, link: Option<Link>) -> Term {
        let Some(header) = term.header().filter(|_| term.can_have_origin()) else { return term };
        // SAFETY: the term is an object with this symbol.
        unsafe { self.copy(term, header.with_age(Age::Young), term.annotations(), link) }
    }

    /// The term's body between a new header and a new trailer.
    ///
    /// # Safety
    /// The term must be an object, and the header that of a young one with the same symbol.
    #[inline(always)]
    unsafe fn copy(&mut self, term: Term, header: Header, annotations: Term, link: Option<Link>) -> Term {
        let annotated = !annotations.is_nil();
        let trailer = usize::from(annotated) + if link.is_some() { 2 } else { 0 };
        // SAFETY: there is room for the body and the trailer, which is laid out as `trailer_words` reads it.
        unsafe {
            let body = term.layout(header).end;
            let object = self.young.allocate(body + trailer, &mut self.pool);
            object.copy_from_nonoverlapping(term.address(), body);
            object.write(header.with_trailer(trailer > 0).0);
            if let Some(Link { phrase, target }) = link {
                let number = u64::from(phrase) << 2 | u64::from(annotated) << 1 | 1;
                object.add(body).cast::<[u64; 2]>().write([number, target.0]);
            }
            if annotated {
                object.add(body + trailer - 1).write(annotations.0);
            }
            Term::at(object)
        }
    }
}

impl Link {
    fn to(origin: Origin) -> Link {
        Link { phrase: origin.phrase, target: origin.term }
    }
}
