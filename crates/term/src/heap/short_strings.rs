//! Shares the strings of up to eight bytes that were made lately.
//!
//! Most are names, which a syntax tree repeats many times. One copy takes less memory, is hashed once, and equals
//! itself by its address.

use super::header::{Age, Header};
use super::{Heap, Term, Tracer};
use crate::Symbol;

const PLACES: usize = 4096;

/// A string that finds its place taken replaces the one there.
pub(super) struct ShortStrings {
    places: Box<[(u64, Term); PLACES]>,
    /// The places that may hold young strings.
    written: Vec<u16>,
}

/// One to eight bytes of UTF-8, the first in the lowest bits.
#[derive(Clone, Copy)]
pub(super) struct ShortText {
    bytes: u64,
    length: usize,
}

impl ShortStrings {
    pub(super) fn new() -> ShortStrings {
        ShortStrings { places: Box::new([(0, Term::ZERO); PLACES]), written: Vec::new() }
    }

    pub(super) fn clear(&mut self) {
        self.places.fill((0, Term::ZERO));
    }

    pub(super) fn trace_young(&mut self, tracer: &mut Tracer) {
        self.written.drain(..).for_each(|place| tracer.visit(&mut self.places[usize::from(place)].1));
    }
}

impl ShortText {
    #[inline]
    pub(super) fn joining<'a>(parts: impl Iterator<Item = &'a str>) -> Option<ShortText> {
        let mut text = ShortText { bytes: 0, length: 0 };
        for part in parts.map(str::as_bytes).filter(|part| !part.is_empty()) {
            if part.len() > 8 - text.length {
                return None;
            }
            text =
                ShortText { bytes: text.bytes | packed(part) << (8 * text.length), length: text.length + part.len() };
        }
        (text.length > 0).then_some(text)
    }
}

/// For one to eight bytes. The loads overlap, which spares a loop.
#[inline]
fn packed(bytes: &[u8]) -> u64 {
    let byte = |index: usize| u64::from(bytes[index]) << (8 * index);
    let word = |chunk: &[u8; 4]| u64::from(u32::from_le_bytes(*chunk));
    match bytes.first_chunk().zip(bytes.last_chunk()) {
        Some((first, last)) => word(first) | word(last) << (8 * (bytes.len() - 4)),
        None => byte(0) | byte(bytes.len() / 2) | byte(bytes.len() - 1),
    }
}

impl Heap {
    /// The string of an integer.
    #[inline]
    pub fn decimal(&mut self, value: i64) -> Term {
        let Ok(mut rest @ ..100_000_000) = u32::try_from(value) else {
            return self.string(itoa::Buffer::new().format(value));
        };
        let mut text = ShortText { bytes: 0, length: 0 };
        while rest > 0 || text.length == 0 {
            text = ShortText { bytes: text.bytes << 8 | u64::from(b'0' + (rest % 10) as u8), length: text.length + 1 };
            rest /= 10;
        }
        self.short_string(text)
    }

    /// `None` unless both are strings.
    #[inline]
    pub fn concatenation(&mut self, left: Term, right: Term) -> Option<Term> {
        if let (Some((first, front)), Some((second, back))) = (left.plain_short_string(), right.plain_short_string())
            && first + second <= 8
        {
            let bytes = u64::from_le(front) | u64::from_le(back) << (8 * first);
            return Some(self.short_string(ShortText { bytes, length: (first + second) as usize }));
        }
        Some(self.joined_string([left.as_str()?, right.as_str()?].into_iter()))
    }

    #[inline]
    pub(super) fn short_string(&mut self, text: ShortText) -> Term {
        let (word, length) = (text.bytes.to_le(), text.length as u64);
        let place = (word.wrapping_mul(crate::hash::SPREAD) >> (64 - PLACES.ilog2())) as usize;
        let (known_word, known) = self.short_strings.places[place];
        if known_word == word && known.data(Symbol::STRING) == Some(length) {
            return known;
        }
        let object = self.young.allocate(3, &mut self.pool);
        // SAFETY: there is room for the header, the length and one word, which holds whole `str`s and then zeros.
        unsafe { object.cast::<[u64; 3]>().write([Header::young(Symbol::STRING).0, length, word]) };
        let string = Term::at(object);
        self.short_strings.places[place] = (word, string);
        if known.header().is_none_or(|header| !header.has_age(Age::Young)) {
            self.short_strings.written.push(place as u16);
        }
        self.note_string(string);
        string
    }
}

#[test]
fn decimals_are_right_on_either_side_of_eight_digits() {
    let mut heap = Heap::new();
    for value in [0, 7, 10, -1, 12_345_678, 99_999_999, 100_000_000, Term::MAX_INT] {
        assert_eq!(heap.decimal(value).as_str(), Some(value.to_string().as_str()));
    }
}

#[test]
fn strings_keep_their_text_whether_or_not_they_are_shared() {
    let mut heap = Heap::new();
    for whole in ["abcdefghi", "a\0\0\0\0\0\0\0\0", "\0\0", "é€𝄞"] {
        let ends = || whole.char_indices().map(|(end, _)| end).chain([whole.len()]);
        for (middle, end) in ends().flat_map(|end| ends().map(move |middle| (middle.min(end), end))) {
            let joined = heap.joined_string([&whole[..middle], &whole[middle..end]].into_iter());
            assert_eq!(joined.is(heap.string(&whole[..end])), (1..=8).contains(&end));
            let [left, right] = [&whole[..middle], &whole[middle..end]].map(|part| heap.string(part));
            assert_eq!(heap.concatenation(left, right), Some(joined));
            assert_eq!(joined.as_str(), Some(&whole[..end]));
        }
    }
}
