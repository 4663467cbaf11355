//! Reading ATerm text, with a stack of open brackets in place of recursion.

use stratego_base::decode_bytes;

use super::names::Names;
use super::quoted::{BLOB_HEADER, blob_length, unquoted};
use super::recent::RecentTerms;
use crate::format::ReadError;
use crate::{Heap, Symbol, Term};

/// What TAF adds to text.
pub trait Sharing {
    /// Reads the `#` reference at `start`, and gives its term and its end.
    fn reference(&self, bytes: &[u8], start: usize) -> Result<(Term, usize), ReadError>;

    /// Takes note of a term that was written out in `length` bytes.
    fn spelled_out(&mut self, term: Term, length: usize);
}

pub struct Unshared;

/// Gives the term at `start`, and where it ends.
pub fn read(
    heap: &mut Heap,
    bytes: &[u8],
    start: usize,
    sharing: &mut impl Sharing,
) -> Result<(Term, usize), ReadError> {
    let mut reader = Reader {
        heap,
        bytes,
        position: start,
        open: Vec::new(),
        terms: Vec::new(),
        names: Names::new(bytes),
        recent: RecentTerms::default(),
    };
    reader.term(sharing).map(|term| (term, reader.position))
}

pub fn read_whole(heap: &mut Heap, bytes: &[u8]) -> Result<Term, ReadError> {
    let (term, end) = read(heap, bytes, 0, &mut Unshared)?;
    match skip_space(bytes, end) {
        end if end == bytes.len() => Ok(term),
        more => Err(ReadError::expected(bytes, more, "nothing after the term", None)),
    }
}

#[inline]
pub fn skip_space(bytes: &[u8], mut position: usize) -> usize {
    while let Some(b' ' | b'\t'..=b'\r') = bytes.get(position) {
        position += 1;
    }
    position
}

struct Reader<'a> {
    heap: &'a mut Heap,
    bytes: &'a [u8],
    position: usize,
    open: Vec<Open>,
    /// The finished children of the open terms.
    terms: Vec<Term>,
    names: Names<'a>,
    recent: RecentTerms,
}

/// A term whose closing bracket is still to come.
struct Open {
    kind: Kind,
    start: usize,
    name_end: usize,
    bracket: usize,
    /// Where its children start in [`Reader::terms`].
    first_child: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Arguments,
    List,
    Placeholder,
    /// The annotated term lies just below its annotations.
    Annotations,
    /// The old suffix `t:type`, which has no closing bracket. `t` lies just below the type.
    Type,
}

impl<'a> Reader<'a> {
    fn term(&mut self, sharing: &mut impl Sharing) -> Result<Term, ReadError> {
        'terms: loop {
            let first = self.peek();
            let mut start = self.position;
            let mut is_reference = false;
            let body = match first {
                b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'"' | b'(' => self.application()?,
                b'0'..=b'9' | b'-' | b'.' => Some(self.number()?),
                b'[' => (!self.open_bracket(Kind::List, start, start)).then(Term::nil),
                b'<' => {
                    self.open_bracket(Kind::Placeholder, start, start);
                    None
                }
                b'#' => {
                    let (term, end) = sharing.reference(self.bytes, start)?;
                    (self.position, is_reference) = (end, true);
                    Some(term)
                }
                _ => return Err(self.expected("a term")),
            };
            let Some(mut term) = body else { continue };
            let mut may_be_annotated = !is_reference;
            loop {
                let end = self.position;
                match self.peek() {
                    b'{' if may_be_annotated => {
                        self.terms.push(term);
                        if self.open_bracket(Kind::Annotations, start, start) {
                            continue 'terms;
                        }
                        self.terms.pop();
                        may_be_annotated = false;
                        continue;
                    }
                    b':' if !is_reference => {
                        self.terms.push(term);
                        self.open_bracket(Kind::Type, start, start);
                        continue 'terms;
                    }
                    b'?' if !is_reference => {
                        self.position += 1;
                        let yes = self.heap.named("true", &[]);
                        term = self.add_labelled_annotation(term, "result", yes);
                        continue;
                    }
                    _ if is_reference => {}
                    _ => sharing.spelled_out(term, end - start),
                }
                let Some(open) = self.open.last() else {
                    self.position = end;
                    return Ok(term);
                };
                let kind = open.kind;
                self.terms.push(term);
                match self.peek() {
                    _ if kind == Kind::Type => self.position = end,
                    b',' if kind != Kind::Placeholder => {
                        self.position += 1;
                        continue 'terms;
                    }
                    next if next == kind.closer() => self.position += 1,
                    _ if kind == Kind::Placeholder => return Err(self.expected("`>`")),
                    _ => return Err(self.expected(&format!("`,` or `{}`", char::from(kind.closer())))),
                }
                (term, start) = self.close_bracket();
                (is_reference, may_be_annotated) = (false, !matches!(kind, Kind::Annotations | Kind::Type));
            }
        }
    }

    /// Reads a constant or a string, or else the start of an application or a tuple, and gives `None`.
    #[inline(always)]
    fn application(&mut self) -> Result<Option<Term>, ReadError> {
        let start = self.position;
        let quoted = self.bytes[start] == b'"';
        let (end, is_plain) = match quoted {
            true => self.end_of_quoted(start)?,
            false => (self.end_of_run(start, |byte| NAME_BYTES[usize::from(byte)]), true),
        };
        self.position = end;
        if self.peek() != b'(' {
            self.position = end;
        } else if self.open_bracket(Kind::Arguments, start, end) {
            return Ok(None);
        }
        Ok(Some(match (quoted, is_plain) {
            (false, _) => self.names.constant(self.heap, start..end),
            (true, true) => self.recent.string(self.heap, &decode_bytes(&self.bytes[start + 1..end - 1])),
            (true, false) => self.recent.string(self.heap, &unquoted(&self.bytes[start..end])),
        }))
    }

    /// Passes the opening bracket. Gives false if the closing one follows at once, and passes that too.
    #[inline(always)]
    fn open_bracket(&mut self, kind: Kind, start: usize, name_end: usize) -> bool {
        let bracket = self.position;
        self.position += 1;
        if self.peek() == kind.closer() && !matches!(kind, Kind::Placeholder | Kind::Type) {
            self.position += 1;
            return false;
        }
        if self.open.len() == self.open.capacity() {
            self.heap.ensure_room(size_of_val(self.open.as_slice()));
        }
        self.open.push(Open { kind, start, name_end, bracket, first_child: self.terms.len() });
        true
    }

    /// Builds the innermost open term, and gives its start too.
    #[inline(always)]
    fn close_bracket(&mut self) -> (Term, usize) {
        let Open { kind, start, name_end, mut first_child, .. } = self.open.pop().expect("a bracket is open");
        let term = match kind {
            Kind::Arguments => {
                let symbol = self.names.symbol(self.heap, start..name_end, self.terms.len() - first_child);
                self.recent.appl(self.heap, symbol, &self.terms[first_child..])
            }
            Kind::List => self.recent.list(self.heap, &self.terms[first_child..]),
            Kind::Placeholder => self.heap.appl(Symbol::placeholder(), &self.terms[first_child..]),
            Kind::Annotations => {
                let annotations = self.heap.list(&self.terms[first_child..]);
                first_child -= 1;
                self.heap.with_annotations(self.terms[first_child], annotations)
            }
            Kind::Type => {
                first_child -= 1;
                self.add_labelled_annotation(self.terms[first_child], "type", self.terms[first_child + 1])
            }
        };
        self.terms.truncate(first_child);
        (term, start)
    }

    #[cold]
    fn add_labelled_annotation(&mut self, term: Term, label: &str, value: Term) -> Term {
        let label = self.heap.named(label, &[]);
        let mut annotations = term.annotations().to_vec().unwrap_or_default();
        annotations.retain(|old| old.as_cons().is_none_or(|(old_label, _)| old_label != label));
        annotations.push(self.heap.list(&[label, value]));
        let annotations = self.heap.list(&annotations);
        self.heap.with_annotations(term, annotations)
    }

    #[inline(always)]
    fn number(&mut self) -> Result<Term, ReadError> {
        let start = self.position;
        let first_digit = start + usize::from(self.bytes[start] == b'-');
        self.position = self.end_of_run(first_digit, |byte| byte.is_ascii_digit());
        let digits = &self.bytes[first_digit..self.position];
        match self.bytes.get(self.position) {
            Some(b'.' | b'e' | b'E') => self.real(start),
            _ if digits.is_empty() => Err(self.expected("a digit")),
            _ => {
                let add_digit = |sum: i64, digit: &u8| sum.checked_mul(10)?.checked_add(i64::from(digit - b'0'));
                let sign = if first_digit > start { -1 } else { 1 };
                let int = digits.iter().try_fold(0, add_digit).and_then(|value| Term::checked_int(sign * value));
                int.ok_or_else(|| ReadError::in_text(self.bytes, start, "the integer does not fit in 63 bits"))
            }
        }
    }

    /// Goes on from the end of the whole part.
    fn real(&mut self, start: usize) -> Result<Term, ReadError> {
        if self.bytes[self.position] == b'.' {
            self.position = self.end_of_run(self.position + 1, |byte| byte.is_ascii_digit());
        }
        if let [b'e' | b'E', rest @ ..] = &self.bytes[self.position..] {
            let first_digit = self.position + 1 + usize::from(matches!(rest, [b'+' | b'-', ..]));
            self.position = self.end_of_run(first_digit, |byte| byte.is_ascii_digit());
        }
        match decode_bytes(&self.bytes[start..self.position]).parse() {
            Ok(value) => Ok(self.heap.real(value)),
            Err(_) => Err(self.expected("a digit")),
        }
    }

    /// Says too whether the bytes between the quotes stand for themselves.
    #[inline(always)]
    fn end_of_quoted(&self, quote: usize) -> Result<(usize, bool), ReadError> {
        let blob = blob_length(&self.bytes[quote..]);
        let (mut position, mut is_plain) = (quote + blob.map_or(1, |length| BLOB_HEADER + length), blob.is_none());
        while position < self.bytes.len() {
            position = self.end_of_run(position, |byte| byte != b'"' && byte != b'\\');
            if self.bytes.get(position) == Some(&b'"') {
                return Ok((position + 1, is_plain));
            }
            (position, is_plain) = (position + 2, false);
        }
        Err(ReadError::expected(self.bytes, self.bytes.len(), "`\"`", Some(quote)))
    }

    #[inline]
    fn end_of_run(&self, start: usize, belongs: impl Fn(u8) -> bool) -> usize {
        start + self.bytes[start..].iter().take_while(|&&byte| belongs(byte)).count()
    }

    /// Passes white space, and gives the next byte or else 0.
    #[inline(always)]
    fn peek(&mut self) -> u8 {
        match self.bytes.get(self.position) {
            Some(&byte) if byte > b' ' => byte,
            _ => {
                self.position = skip_space(self.bytes, self.position);
                self.bytes.get(self.position).copied().unwrap_or(0)
            }
        }
    }

    #[cold]
    fn expected(&self, wanted: &str) -> ReadError {
        ReadError::expected(self.bytes, self.position, wanted, self.open.last().map(|open| open.bracket))
    }
}

/// Whether a constructor that is not quoted is read back from its spelling.
pub fn is_spellable(symbol: Symbol) -> bool {
    let name = symbol.name().as_bytes();
    let starts_well = name.first().is_none_or(|&first| first.is_ascii_alphabetic() || first == b'_');
    (starts_well && name.iter().all(|&byte| NAME_BYTES[usize::from(byte)])) || symbol == Symbol::placeholder()
}

/// The format has no `'` in names, but Stratego's constructors do, and they are written as they are.
static NAME_BYTES: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'+' | b'*' | b'$' | b'\'');
        byte += 1;
    }
    table
};

impl Kind {
    #[inline]
    fn closer(self) -> u8 {
        match self {
            Kind::Arguments => b')',
            Kind::List => b']',
            Kind::Placeholder => b'>',
            Kind::Annotations | Kind::Type => b'}',
        }
    }
}

impl Sharing for Unshared {
    fn reference(&self, bytes: &[u8], start: usize) -> Result<(Term, usize), ReadError> {
        Err(ReadError::expected(bytes, start, "a term", None))
    }

    #[inline]
    fn spelled_out(&mut self, _term: Term, _length: usize) {}
}
