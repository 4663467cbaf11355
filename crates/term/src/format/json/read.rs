//! Reading JSON: what the writer writes as the term it was, and any other JSON as `Object([(key, value), ..])`,
//! `True`, `False` and `Null`.

use std::borrow::Cow;

use stratego_base::decode_bytes;

use super::*;
use crate::format::ReadError;
use crate::format::text::skip_space;
use crate::{Heap, Term};

pub fn read(heap: &mut Heap, bytes: &[u8], start: usize) -> Result<(Term, usize), ReadError> {
    let mut reader =
        JsonReader { heap, bytes, position: start, open: Vec::new(), values: Vec::new(), keys: Vec::new() };
    reader.value().map(|term| (term, reader.position))
}

/// Whether the first `{` stands where JSON has an object, and not after a term, where ATerm text has annotations.
pub fn has_an_object(bytes: &[u8]) -> bool {
    let (mut previous, mut quoted, mut escaped) = (b'[', false, false);
    for &byte in bytes {
        match byte {
            b'"' if !escaped => quoted = !quoted,
            b'{' | b'(' if !quoted => return byte == b'{' && matches!(previous, b'[' | b','),
            _ => {}
        }
        escaped = byte == b'\\' && !escaped;
        if !byte.is_ascii_whitespace() {
            previous = byte;
        }
    }
    false
}

struct JsonReader<'a> {
    heap: &'a mut Heap,
    bytes: &'a [u8],
    position: usize,
    /// The offset of each open bracket, and where its values start.
    open: Vec<(usize, usize)>,
    values: Vec<Term>,
    /// The keys of the open objects.
    keys: Vec<Cow<'a, str>>,
}

impl<'a> JsonReader<'a> {
    fn value(&mut self) -> Result<Term, ReadError> {
        loop {
            if self.closer() == Some(b'}') {
                self.key()?;
            }
            if let Some(b'[' | b'{') = self.peek() {
                self.open.push((self.position, self.values.len()));
                self.position += 1;
                if self.peek() != self.closer() {
                    continue;
                }
            } else {
                let scalar = self.scalar()?;
                self.values.push(scalar);
            }
            loop {
                let Some(closer) = self.closer() else { return Ok(self.values[0]) };
                match self.peek() {
                    Some(b',') => break self.position += 1,
                    Some(next) if next == closer => self.close(),
                    _ => return Err(self.expected(&format!("`,` or `{}`", char::from(closer)))),
                }
            }
        }
    }

    fn key(&mut self) -> Result<(), ReadError> {
        if self.peek() != Some(b'"') {
            return Err(self.expected("a key in double quotes"));
        }
        let key = self.string()?;
        self.keys.push(key);
        if self.peek() != Some(b':') {
            return Err(self.expected("`:`"));
        }
        self.position += 1;
        Ok(())
    }

    fn close(&mut self) {
        let (bracket, first) = self.open.pop().expect("a bracket is open");
        let values = &self.values[first..];
        let term = if self.bytes[bracket] == b'[' {
            self.heap.list(values)
        } else {
            let first_key = self.keys.len() - values.len();
            let keys = &self.keys[first_key..];
            let term = encoded_term(self.heap, keys, values).unwrap_or_else(|| plain_object(self.heap, keys, values));
            self.keys.truncate(first_key);
            term
        };
        self.values.truncate(first);
        self.values.push(term);
        self.position += 1;
    }

    fn scalar(&mut self) -> Result<Term, ReadError> {
        let (start, rest) = (self.position, &self.bytes[self.position..]);
        if rest.starts_with(b"\"") {
            return self.string().map(|text| self.heap.string(&text));
        }
        let token = &rest[..rest.iter().take_while(|b| b.is_ascii_alphanumeric() || b"+-.".contains(b)).count()];
        let term = match token {
            b"true" => self.heap.named("True", &[]),
            b"false" => self.heap.named("False", &[]),
            b"null" => self.heap.named("Null", &[]),
            [b'-', digits @ ..] | digits if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) => {
                let int = decode_bytes(token).parse().ok().and_then(Term::checked_int);
                int.ok_or_else(|| ReadError::in_text(self.bytes, start, "the integer does not fit in 63 bits"))?
            }
            [b'-', b'0'..=b'9', ..] | [b'0'..=b'9', ..] => {
                let value = decode_bytes(token).parse();
                self.heap.real(value.map_err(|_| ReadError::in_text(self.bytes, start, "this is not a number"))?)
            }
            _ => return Err(self.expected("a JSON value")),
        };
        self.position += token.len();
        Ok(term)
    }

    fn string(&mut self) -> Result<Cow<'a, str>, ReadError> {
        let start = self.position;
        let mut end = start + 1;
        loop {
            match self.bytes.get(end) {
                Some(b'"') => break,
                Some(byte) => end += if *byte == b'\\' { 2 } else { 1 },
                None => return Err(ReadError::expected(self.bytes, self.bytes.len(), "`\"`", Some(start))),
            }
        }
        self.position = end + 1;
        let inner = &self.bytes[start + 1..end];
        if !inner.contains(&b'\\') {
            return Ok(decode_bytes(inner));
        }
        serde_json::from_slice::<String>(&self.bytes[start..=end]).map(Cow::Owned).map_err(|_| {
            ReadError::in_text(self.bytes, start, "this string has an escape or a character that JSON forbids")
        })
    }

    fn closer(&self) -> Option<u8> {
        self.open.last().map(|&(bracket, _)| if self.bytes[bracket] == b'[' { b']' } else { b'}' })
    }

    fn peek(&mut self) -> Option<u8> {
        self.position = skip_space(self.bytes, self.position);
        self.bytes.get(self.position).copied()
    }

    fn expected(&self, wanted: &str) -> ReadError {
        ReadError::expected(self.bytes, self.position, wanted, self.open.last().map(|&(bracket, _)| bracket))
    }
}

/// The term that an object stands for, if it has the keys of one and no others.
fn encoded_term(heap: &mut Heap, keys: &[Cow<str>], values: &[Term]) -> Option<Term> {
    let get = |wanted: &str| keys.iter().position(|key| key == wanted).map(|index| values[index]);
    let has_only = |allowed: &[&str]| allowed.iter().filter(|key| get(key).is_some()).count() == keys.len();
    let annotations = Some(get(ANNOTATIONS).unwrap_or_else(Term::nil)).filter(|list| list.is_list())?;
    let bare = if let Some(name) = get(CONSTRUCTOR).filter(|_| has_only(&[CONSTRUCTOR, QUOTED, ARGUMENTS, ANNOTATIONS]))
    {
        let arguments = get(ARGUMENTS).map_or(Some(Vec::new()), Term::to_vec)?;
        let quoted = get(QUOTED).is_some_and(|flag| flag.as_named::<0>("True").is_some());
        let symbol = heap.symbol(name.as_str()?, quoted, arguments.len());
        heap.appl(symbol, &arguments)
    } else if let Some(text) = get(REAL).filter(|_| keys.len() == 1) {
        heap.real(text.as_str()?.parse().ok().filter(|value: &f64| !value.is_finite())?)
    } else {
        get(VALUE).filter(|_| keys.len() == 2 && has_only(&[VALUE, ANNOTATIONS]))?
    };
    Some(heap.with_annotations(bare, annotations))
}

fn plain_object(heap: &mut Heap, keys: &[Cow<str>], values: &[Term]) -> Term {
    let member = |(key, &value): (&Cow<str>, &Term)| {
        let key = heap.string(key);
        heap.tuple(&[key, value])
    };
    let members: Vec<Term> = keys.iter().zip(values).map(member).collect();
    let members = heap.list(&members);
    heap.named("Object", &[members])
}
