//! Making terms. Nothing here moves or frees one.

use super::header::{Age, Header};
use super::short_strings::ShortText;
use super::{Heap, Term};
use crate::Symbol;

impl Heap {
    /// An application, a tuple, or (for a quoted name without children) a string.
    ///
    /// # Panics
    /// If the symbol is not that of an application with this many children.
    #[inline]
    pub fn appl(&mut self, symbol: Symbol, children: &[Term]) -> Term {
        assert!(symbol.is_application() && symbol.arity() == children.len(), "{symbol:?} has another arity");
        match children.len() {
            0 => symbol.shared_constant().map_or_else(|| self.string(symbol.name()), Term::shared),
            // SAFETY: the children are as many as the symbol says.
            1..Symbol::WIDE => unsafe { self.object(symbol, children) },
            count => {
                let object = self.young.allocate(2 + count, &mut self.pool);
                // SAFETY: there is room for the header, the count and the children.
                unsafe {
                    object.write(Header::young(symbol).0);
                    object.add(1).write(count as u64);
                    object.add(2).copy_from_nonoverlapping(children.as_ptr().cast(), count);
                }
                Term::at(object)
            }
        }
    }

    /// `name(children)`. This interns the name each time: in a loop, use [`Heap::appl`].
    pub fn named(&mut self, name: &str, children: &[Term]) -> Term {
        self.appl(Symbol::new(name, false, children.len()), children)
    }

    #[inline]
    pub fn tuple(&mut self, children: &[Term]) -> Term {
        self.appl(Symbol::tuple(children.len()), children)
    }

    /// Interns a name that the running program made up, counting it against the memory limit.
    pub fn symbol(&mut self, name: &str, quoted: bool, arity: usize) -> Symbol {
        const ENTRY_BYTES: usize = 128;
        let (symbol, is_new) = Symbol::intern(name, quoted, arity);
        if is_new {
            self.pool.symbol_bytes += ENTRY_BYTES + name.len();
            self.ensure_room(0);
        }
        symbol
    }

    /// # Panics
    /// If the tail is not a list.
    #[inline]
    pub fn cons(&mut self, head: Term, tail: Term) -> Term {
        assert!(tail.is_list(), "the tail of a list must be a list");
        // SAFETY: a list cell has two children.
        unsafe { self.object(Symbol::CONS, &[head, tail]) }
    }

    pub fn string(&mut self, text: &str) -> Term {
        self.joined_string(std::iter::once(text))
    }

    /// The concatenation of the parts, without an intermediate copy.
    #[inline]
    pub fn joined_string<'a>(&mut self, parts: impl Iterator<Item = &'a str> + Clone) -> Term {
        if let Some(text) = ShortText::joining(parts.clone()) {
            return self.short_string(text);
        }
        let string = self.unwatched_string(parts);
        self.note_string(string);
        string
    }

    pub(super) fn unwatched_string<'a>(&mut self, parts: impl Iterator<Item = &'a str> + Clone) -> Term {
        let length = parts.clone().fold(0, |sum: usize, part| sum.saturating_add(part.len())).min(usize::MAX / 16);
        let words = 2 + length.div_ceil(8);
        let object = self.young.allocate(words, &mut self.pool);
        let mut written = 0;
        // SAFETY: there is room for the header, the length and `length` bytes, and no more than that is written.
        unsafe {
            object.add(words - 1).write(0);
            for part in parts {
                assert!(part.len() <= length - written, "the parts changed");
                object.add(2).cast::<u8>().add(written).copy_from_nonoverlapping(part.as_ptr(), part.len());
                written += part.len();
            }
            object.write(Header::young(Symbol::STRING).0);
            object.add(1).write(written as u64);
        }
        Term::at(object)
    }

    pub fn real(&mut self, value: f64) -> Term {
        self.data_object(Symbol::REAL, value.to_bits())
    }

    /// An opaque pair that equals only itself.
    pub fn closure(&mut self, function: Term, environment: Term) -> Term {
        // SAFETY: a closure holds two terms.
        unsafe { self.object(Symbol::CLOSURE, &[function, environment]) }
    }

    /// An opaque term that traversals do not enter, but that compares and hashes by its content.
    pub fn sealed(&mut self, content: Term) -> Term {
        // SAFETY: a sealed term holds one term.
        unsafe { self.object(Symbol::SEALED, &[content]) }
    }

    /// An empty mutable cell.
    #[inline]
    pub fn cell(&mut self, stamp: Term) -> Term {
        // SAFETY: a cell holds two terms.
        let cell = unsafe { self.object(Symbol::CELL, &[stamp, stamp]) };
        self.set_cell(cell, None);
        cell
    }

    /// Does nothing if `cell` is not a cell.
    #[inline]
    pub fn set_cell(&mut self, cell: Term, value: Option<Term>) {
        let Some(header) = cell.header().filter(|header| header.symbol() == Symbol::CELL) else { return };
        // SAFETY: a cell's first word holds a term; an empty cell holds itself. The mark says it is remembered.
        unsafe {
            cell.address().add(1).write(value.unwrap_or(cell).0);
            if !header.has_age(Age::Young) && header.mark() == 0 {
                cell.address().write(header.with_mark(1).0);
                self.written_cells.push(cell);
            }
        }
    }

    /// Copies the outermost object to where it never moves, so that code can point at it. `None` if one of its
    /// fields or its annotations is not permanent yet, or if it is opaque or has an origin.
    pub fn make_permanent(&mut self, term: Term) -> Option<Term> {
        let is_permanent = |term: Term| term.header().is_none_or(|header| header.has_age(Age::Permanent));
        let Some(header) = term.header().filter(|_| !is_permanent(term)) else { return Some(term) };
        let opaque = matches!(term.view(), crate::View::Opaque);
        let parts_are_permanent = is_permanent(term.annotations()) && term.fields().iter().copied().all(is_permanent);
        if opaque || term.has_origin() || !parts_are_permanent {
            return None;
        }
        // SAFETY: the whole object is copied, and all that it points at is permanent.
        unsafe {
            let words = term.terms_within(header).end;
            let object = self.permanent.allocate(words, &mut self.pool);
            object.copy_from_nonoverlapping(term.address(), words);
            object.write(header.with_age(Age::Permanent).0);
            Some(Term::at(object))
        }
    }

    /// Whether objects of so many words, headers included, fit without asking for more memory.
    #[inline(always)]
    pub fn nursery_has_room(&self, words: usize) -> bool {
        self.young.has_room(words)
    }

    /// The original's constructor over the end of `earlier` and then `last`. `None` unless that is an application of
    /// up to three children without a trailer, and the nursery has room.
    #[inline(always)]
    pub fn rebuild_fast(&mut self, original: Term, earlier: &[Term], last: Term) -> Option<Term> {
        let header = original.header().filter(|header| header.symbol().is_application() && self.nursery_has_room(4))?;
        // SAFETY: each arm gives as many children as the arity.
        unsafe {
            match (header.plain_arity()?, earlier) {
                (1, _) => Some(self.object(header.symbol(), &[last])),
                (2, &[.., first]) => Some(self.object(header.symbol(), &[first, last])),
                (3, &[.., first, second]) => Some(self.object(header.symbol(), &[first, second, last])),
                _ => None,
            }
        }
    }

    /// The list of `earlier` and then `last`, if the nursery has room.
    #[inline(always)]
    pub fn list_fast(&mut self, earlier: &[Term], last: Term) -> Option<Term> {
        let mut cons = |head, tail| {
            // SAFETY: a list cell has two children.
            self.nursery_has_room(3).then(|| unsafe { self.object(Symbol::CONS, &[head, tail]) })
        };
        let end = cons(last, Term::nil())?;
        earlier.iter().try_rfold(end, |tail, &head| cons(head, tail))
    }

    /// [`Heap::appl`] and [`Heap::cons`] without their checks.
    ///
    /// # Safety
    /// Objects with this symbol must consist of a header and exactly this many terms.
    #[inline(always)]
    pub unsafe fn object(&mut self, symbol: Symbol, fields: &[Term]) -> Term {
        debug_assert!(
            matches!(symbol, Symbol::CELL | Symbol::CLOSURE | Symbol::SEALED) || symbol.arity() == fields.len()
        );
        let object = self.young.allocate(1 + fields.len(), &mut self.pool);
        // SAFETY: there is room for the header and the fields.
        unsafe {
            object.write(Header::young(symbol).0);
            match *fields {
                // Spelled out because a call of `memcpy` costs more than the usual few words.
                [a] => object.add(1).write(a.0),
                [a, b] => object.add(1).cast::<[Term; 2]>().write([a, b]),
                [a, b, c] => object.add(1).cast::<[Term; 3]>().write([a, b, c]),
                _ => object.add(1).copy_from_nonoverlapping(fields.as_ptr().cast(), fields.len()),
            }
        }
        Term::at(object)
    }

    pub(super) fn data_object(&mut self, kind: Symbol, data: u64) -> Term {
        let object = self.young.allocate(2, &mut self.pool);
        // SAFETY: there is room for the header and one word, which is the layout of each kind that comes here.
        unsafe { object.cast::<[u64; 2]>().write([Header::young(kind).0, data]) };
        Term::at(object)
    }
}
