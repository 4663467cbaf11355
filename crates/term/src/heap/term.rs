//! Reading terms.

use std::marker::PhantomData;
use std::ops::Range;

use super::header::{Age, Header};
use crate::{Elements, Symbol};

/// One word: an integer, or a pointer into a [`crate::Heap`]. `==` and `Hash` are structural and include
/// annotations, but not origins; the `as_*` methods ignore them.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Term(pub(super) u64, PhantomData<*const u8>);

/// What a term is, annotations aside.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Int(i64),
    Real(f64),
    String(&'a str),
    List(Elements),
    Appl(Symbol, &'a [Term]),
    /// A handle on something that is not a term, such as a table or a stream.
    Opaque,
}

static NIL: Header = Header::shared(Symbol::NIL, crate::hash::narrow_hash(Symbol::NIL.bits() as u64));

impl Term {
    pub const MIN_INT: i64 = i64::MIN >> 1;
    pub const MAX_INT: i64 = i64::MAX >> 1;
    pub const ZERO: Term = Term::from_bits(1);
    /// Marks run from 1 to this; see [`Term::mark`].
    pub const LAST_MARK: u8 = 3;

    /// `None` outside [`Term::MIN_INT`]`..=`[`Term::MAX_INT`].
    #[inline]
    pub fn checked_int(value: i64) -> Option<Term> {
        value.checked_mul(2).map(|doubled| Term::from_bits(doubled as u64 | 1))
    }

    #[inline]
    pub const fn int(value: i32) -> Term {
        Term::from_bits((value as i64 * 2 + 1) as u64)
    }

    /// A length or an index, which always fits.
    #[inline]
    pub fn count(value: usize) -> Term {
        Term::from_bits((value as u64) << 1 | 1)
    }

    /// This and the like are `None` unless both terms are integers without annotations and the result fits.
    #[inline]
    pub fn plain_add(self, other: Term) -> Option<Term> {
        self.tagged_operation(other, |left, doubled| left.checked_add(doubled))
    }

    #[inline]
    pub fn plain_subtract(self, other: Term) -> Option<Term> {
        self.tagged_operation(other, |left, doubled| left.checked_sub(doubled))
    }

    #[inline]
    pub fn plain_multiply(self, other: Term) -> Option<Term> {
        self.tagged_operation(other, |left, doubled| Some((left >> 1).checked_mul(doubled)? | 1))
    }

    #[inline]
    pub fn plain_divide(self, other: Term) -> Option<Term> {
        Term::checked_int(self.as_plain_int()?.checked_div(other.as_plain_int()?)?)
    }

    #[inline]
    pub fn plain_remainder(self, other: Term) -> Option<Term> {
        Term::checked_int(self.as_plain_int()?.checked_rem(other.as_plain_int()?)?)
    }

    /// The operation gets this word and twice the other's value, and must give an odd number.
    #[inline]
    fn tagged_operation(self, other: Term, operation: impl FnOnce(i64, i64) -> Option<i64>) -> Option<Term> {
        if self.0 & other.0 & 1 == 0 {
            return None;
        }
        operation(self.0 as i64, other.0 as i64 - 1).map(|word| Term::from_bits(word as u64))
    }

    #[inline]
    pub fn nil() -> Term {
        Term::shared(&NIL)
    }

    /// `()`
    pub fn unit() -> Term {
        Symbol::tuple(0).shared_constant().map_or_else(Term::nil, Term::shared)
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        let Some(symbol) = self.head() else { return View::Int(self.0 as i64 >> 1) };
        if symbol.is_application() {
            return View::Appl(symbol, self.fields());
        }
        (self.elements().map(View::List))
            .or_else(|| self.as_str().map(View::String))
            .or_else(|| self.as_real().map(View::Real))
            .or_else(|| self.as_int().map(View::Int))
            .unwrap_or(View::Opaque)
    }

    /// The value of an integer without annotations.
    #[inline]
    pub fn as_plain_int(self) -> Option<i64> {
        self.is_plain_int().then_some(self.0 as i64 >> 1)
    }

    #[inline]
    pub fn as_int(self) -> Option<i64> {
        self.as_plain_int().or_else(|| self.data(Symbol::BOXED_INT).map(|word| word as i64 >> 1))
    }

    #[inline]
    pub fn as_real(self) -> Option<f64> {
        self.data(Symbol::REAL).map(f64::from_bits)
    }

    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        let length = self.data(Symbol::STRING)? as usize;
        // SAFETY: a string's length is followed by that many bytes, copied from a `str`.
        Some(unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(self.address().add(2).cast(), length)) })
    }

    /// The length and the padded bytes of a string of 1 to 8 bytes without a trailer, as most names are.
    #[inline(always)]
    pub(crate) fn plain_short_string(self) -> Option<(u64, u64)> {
        let length = self.data(Symbol::STRING).filter(|length| (1..=8).contains(length) && !self.has_trailer())?;
        // SAFETY: a string that is not empty has a word of bytes after its length.
        Some((length, unsafe { self.word(2) }))
    }

    /// The symbol and the children of an application or a tuple.
    #[inline]
    pub fn as_appl(&self) -> Option<(Symbol, &[Term])> {
        self.head().filter(|symbol| symbol.is_application()).map(|symbol| (symbol, self.fields()))
    }

    /// The children of `name(..)`, if it has `N` of them.
    #[inline]
    pub fn as_named<const N: usize>(self, name: &str) -> Option<[Term; N]> {
        let (symbol, children) = self.as_appl()?;
        (children.len() == N && symbol.name() == name && !symbol.is_quoted()).then(|| children.try_into().ok())?
    }

    #[inline]
    pub fn as_tuple<const N: usize>(self) -> Option<[Term; N]> {
        self.fields_if(Symbol::tuple(N))
    }

    /// The fields, if the term has this symbol and that has `N` of them.
    #[inline]
    pub fn fields_if<const N: usize>(self, symbol: Symbol) -> Option<[Term; N]> {
        let fits = self.has_head(symbol) && symbol.narrow_arity() == N && N < Symbol::WIDE;
        // SAFETY: the arity was just checked.
        fits.then(|| std::array::from_fn(|index| unsafe { self.field(index) }))
    }

    /// The first children, if both terms have the same constructor and no trailer, and at most one other child,
    /// which they share.
    #[inline(always)]
    pub(crate) fn first_children_if_rest_same(self, other: Term) -> Option<(Term, Term)> {
        let (ours, theirs) = (self.header()?, other.header()?);
        let arity = ours.plain_arity().filter(|_| ours.symbol() == theirs.symbol() && !theirs.has_trailer())?;
        // SAFETY: both have this arity.
        unsafe {
            (arity == 1 || (arity == 2 && self.field(1).is(other.field(1)))).then(|| (self.field(0), other.field(0)))
        }
    }

    #[inline]
    pub fn as_cons(self) -> Option<(Term, Term)> {
        // SAFETY: a list cell has two children.
        self.has_head(Symbol::CONS).then(|| unsafe { (self.field(0), self.field(1)) })
    }

    #[inline]
    pub fn is_nil(self) -> bool {
        self.has_head(Symbol::NIL)
    }

    #[inline]
    pub fn is_list(self) -> bool {
        self.head().is_some_and(|symbol| symbol.bits() <= Symbol::CONS.bits())
    }

    /// A number, a string or a handle: what no constructor pattern matches, and no traversal enters.
    #[inline]
    pub fn is_atom(self) -> bool {
        self.head().is_none_or(|symbol| !symbol.is_application() && symbol.bits() > Symbol::CONS.bits())
    }

    /// The symbol in the header, which only a plain integer lacks.
    #[inline]
    pub fn head(self) -> Option<Symbol> {
        self.header().map(Header::symbol)
    }

    #[inline]
    pub fn has_head(self, symbol: Symbol) -> bool {
        self.head() == Some(symbol)
    }

    /// The children of an application, or the head and the tail of a list cell. Other terms have none.
    #[inline]
    pub fn fields(&self) -> &[Term] {
        let Some(symbol) = self.head() else { return &[] };
        // SAFETY: the arity in the header, or else the word after it, is the number of terms that follow.
        unsafe {
            match symbol.narrow_arity() {
                Symbol::WIDE => std::slice::from_raw_parts(self.address().add(2).cast(), self.word(1) as usize),
                arity => std::slice::from_raw_parts(self.address().add(1).cast(), arity),
            }
        }
    }

    /// # Safety
    /// The term's symbol must have an arity above `index` and below [`Symbol::WIDE`].
    #[inline]
    pub unsafe fn field(self, index: usize) -> Term {
        debug_assert!(self.head().is_some_and(|symbol| (index + 1..Symbol::WIDE).contains(&symbol.narrow_arity())));
        // SAFETY: by the caller's promise.
        Term::from_bits(unsafe { self.word(1 + index) })
    }

    /// Whether both are the same word, which implies that they are equal.
    #[inline]
    pub fn is(self, other: Term) -> bool {
        self.0 == other.0
    }

    /// Tells objects apart until the next collection, for walks that visit shared subterms once.
    #[inline]
    pub fn identity(self) -> u64 {
        self.0
    }

    /// Whether even a minor collection may move it.
    #[inline]
    pub fn is_young(self) -> bool {
        self.header().is_some_and(|header| header.has_age(Age::Young))
    }

    /// A note that takes no part in equality, and that new terms lack: which normaliser has been here.
    #[inline]
    pub fn mark(self) -> u8 {
        self.header().map_or(0, Header::mark)
    }

    /// Does nothing on a term without fields, which may be shared between threads.
    #[inline]
    pub fn set_mark(self, mark: u8) {
        if let Some(header) = self.header().filter(|header| header.symbol().narrow_arity() > 0) {
            // SAFETY: an object with fields belongs to one heap, hence one thread, and the layout is unchanged.
            unsafe { self.address().write(header.with_mark(mark).0) }
        }
    }

    /// The function and the environment given to [`crate::Heap::closure`].
    #[inline]
    pub fn as_closure(self) -> Option<(Term, Term)> {
        self.pair(Symbol::CLOSURE)
    }

    /// The content given to [`crate::Heap::sealed`].
    #[inline]
    pub fn unsealed(self) -> Option<Term> {
        // SAFETY: a sealed term holds one term.
        self.has_head(Symbol::SEALED).then(|| Term::from_bits(unsafe { self.word(1) }))
    }

    /// What a cell holds, and the stamp given to [`crate::Heap::cell`].
    #[inline]
    pub fn as_cell(self) -> Option<(Option<Term>, Term)> {
        self.pair(Symbol::CELL).map(|(value, stamp)| ((!value.is(self)).then_some(value), stamp))
    }

    #[inline]
    pub(crate) fn cached_hash(self) -> u32 {
        self.header().map_or(0, Header::hash)
    }

    #[inline]
    pub(crate) fn cache_hash(self, hash: u32) {
        if let Some(header) = self.header().filter(|header| header.hash() == 0) {
            // SAFETY: objects that threads share have their hash already, and the layout is unchanged.
            unsafe { self.address().write(header.with_hash(hash).0) }
        }
    }

    /// The word of data in a string, real, boxed integer or foreign handle.
    #[inline]
    pub(crate) fn data(self, kind: Symbol) -> Option<u64> {
        debug_assert!(matches!(kind, Symbol::STRING | Symbol::REAL | Symbol::BOXED_INT | Symbol::FOREIGN));
        // SAFETY: each of these kinds has a word after its header.
        self.has_head(kind).then(|| unsafe { self.word(1) })
    }

    #[inline]
    fn pair(self, kind: Symbol) -> Option<(Term, Term)> {
        // SAFETY: cells and closures hold two terms.
        self.has_head(kind).then(|| unsafe { (Term::from_bits(self.word(1)), Term::from_bits(self.word(2))) })
    }

    /// The words of the object that hold terms, the trailer aside. The range ends where the body does.
    ///
    /// # Safety
    /// `header` must be the header that the object has, or had before it was forwarded.
    #[inline]
    pub(super) unsafe fn layout(self, header: Header) -> Range<usize> {
        let symbol = header.symbol();
        // SAFETY: wide applications and strings have their size in the word after the header.
        let size = || unsafe { self.word(1) } as usize;
        match (symbol.narrow_arity(), symbol) {
            (1..Symbol::WIDE, _) => 1..1 + symbol.narrow_arity(),
            (Symbol::WIDE, _) => 2..2 + size(),
            (_, Symbol::STRING) => 2 + size().div_ceil(8)..2 + size().div_ceil(8),
            (_, Symbol::REAL | Symbol::BOXED_INT | Symbol::FOREIGN) => 2..2,
            (_, Symbol::CELL | Symbol::CLOSURE) => 1..3,
            (_, Symbol::SEALED) => 1..2,
            _ => 1..1,
        }
    }

    /// As [`Term::layout`], but with the trailer, so the range ends where the object does.
    ///
    /// # Safety
    /// As there.
    #[inline]
    pub(super) unsafe fn terms_within(self, header: Header) -> Range<usize> {
        // SAFETY: by the caller's promise.
        unsafe {
            let body = self.layout(header);
            body.start..body.end + if header.has_trailer() { self.trailer_words(body.end) } else { 0 }
        }
    }

    #[inline]
    fn is_plain_int(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(super) fn header(self) -> Option<Header> {
        // SAFETY: a term that is not an integer points at a header.
        (!self.is_plain_int()).then(|| Header(unsafe { self.word(0) }))
    }

    /// # Safety
    /// The term must point at an object of more than `index` words.
    #[inline]
    pub(super) unsafe fn word(self, index: usize) -> u64 {
        // SAFETY: by the caller's promise.
        unsafe { self.address().add(index).read() }
    }

    #[inline]
    pub(super) fn address(self) -> *mut u64 {
        std::ptr::with_exposed_provenance_mut(self.0 as usize)
    }

    #[inline]
    pub(super) fn at(address: *const u64) -> Term {
        Term::from_bits(address.expose_provenance() as u64)
    }

    #[inline]
    pub(super) fn shared(header: &'static Header) -> Term {
        Term::at(std::ptr::from_ref(header).cast())
    }

    #[inline]
    pub(super) const fn from_bits(bits: u64) -> Term {
        Term(bits, PhantomData)
    }
}
