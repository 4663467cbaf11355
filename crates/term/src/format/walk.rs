//! The walk that every textual writer makes: the whole tree from left to right, without native recursion.

use std::io::{self, Write};

use super::collections::CollectionContents;
use crate::Term;

/// For `F(a,b){c}` the calls are `open`, (a), `separate`, (b), `close`, `open_annotations`, (c), `close_annotations`,
/// `leave`. A term without children is opened and closed too.
pub(super) trait Visitor {
    /// Gives false if it has dealt with the whole term, for which there are then no more calls.
    fn open(&mut self, term: Term) -> io::Result<bool>;

    /// Gives false to leave out the remaining siblings, of which `written` came before.
    fn separate(&mut self, written: usize) -> bool;

    fn close(&mut self, term: Term);

    fn open_annotations(&mut self);

    fn close_annotations(&mut self);

    fn leave(&mut self, _term: Term) {}
}

struct Frame {
    term: Term,
    /// The elements or annotations still to come. Of no use for the children of an application.
    rest: Term,
    written: usize,
    siblings: Siblings,
}

#[derive(Clone, Copy, PartialEq)]
enum Siblings {
    Children,
    Elements,
    Annotations,
}

#[inline]
pub(super) fn walk(root: Term, visitor: &mut impl Visitor) -> io::Result<()> {
    walk_with(root, &mut CollectionContents::default(), visitor)
}

/// For a visitor that has met the contents of the collections before.
#[inline]
pub(super) fn walk_with(
    root: Term,
    collections: &mut CollectionContents,
    visitor: &mut impl Visitor,
) -> io::Result<()> {
    if !visitor.open(root)? {
        return Ok(());
    }
    let mut outer = Vec::new();
    let mut frame = Frame::over(root);
    loop {
        if let Some(child) = frame.next_child().filter(|_| frame.written == 0 || visitor.separate(frame.written)) {
            frame.written += 1;
            let child = collections.written_for(frame.term, child);
            if visitor.open(child)? {
                outer.push(std::mem::replace(&mut frame, Frame::over(child)));
            }
            continue;
        }
        let term = frame.term;
        if frame.siblings == Siblings::Annotations {
            visitor.close_annotations();
        } else {
            visitor.close(term);
            if term.is_annotated() {
                visitor.open_annotations();
                frame = Frame { term, rest: term.annotations(), written: 0, siblings: Siblings::Annotations };
                continue;
            }
        }
        visitor.leave(term);
        match outer.pop() {
            Some(parent) => frame = parent,
            None => return Ok(()),
        }
    }
}

impl Frame {
    #[inline]
    fn over(term: Term) -> Frame {
        let siblings = if term.is_list() { Siblings::Elements } else { Siblings::Children };
        Frame { term, rest: term, written: 0, siblings }
    }

    #[inline]
    fn next_child(&mut self) -> Option<Term> {
        if self.siblings == Siblings::Children {
            return self.term.as_appl()?.1.get(self.written).copied();
        }
        let (head, tail) = self.rest.as_cons()?;
        self.rest = tail;
        Some(head)
    }
}

/// Gathers small pieces, so that they cost no call through `dyn Write`. It passes them on between tokens only.
pub(super) struct Buffered<'a> {
    pub(super) bytes: Vec<u8>,
    passed_on: usize,
    out: &'a mut dyn Write,
}

impl<'a> Buffered<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Buffered<'a> {
        Buffered { bytes: Vec::with_capacity(128), passed_on: 0, out }
    }

    /// How many bytes have been written in all.
    pub(super) fn position(&self) -> usize {
        self.passed_on + self.bytes.len()
    }

    #[inline]
    pub(super) fn pass_on_if_full(&mut self) -> io::Result<()> {
        if self.bytes.len() < 1 << 16 { Ok(()) } else { self.pass_on() }
    }

    pub(super) fn pass_on(&mut self) -> io::Result<()> {
        crate::work::spend(self.bytes.len() / 4);
        self.out.write_all(&self.bytes)?;
        self.passed_on += self.bytes.len();
        self.bytes.clear();
        Ok(())
    }
}
