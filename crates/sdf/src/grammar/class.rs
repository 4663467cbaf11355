//! Character classes.

use std::fmt;

/// A set of bytes, which may also hold the end of the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CharClass {
    words: [u64; 4],
    has_end: bool,
}

impl CharClass {
    /// The code of the end of the input, in ranges.
    pub const END: u16 = 256;

    pub fn range(first: u16, last: u16) -> CharClass {
        let mut class = CharClass { has_end: (first..=last).contains(&Self::END), ..CharClass::default() };
        for code in first..=last.min(255) {
            class.words[usize::from(code / 64)] |= 1 << (code % 64);
        }
        class
    }

    pub fn byte(byte: u8) -> CharClass {
        CharClass::range(byte.into(), byte.into())
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.words[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    /// Whether it holds the byte at this offset, or else the end of the input.
    #[inline]
    pub fn matches(&self, input: &[u8], offset: usize) -> bool {
        input.get(offset).map_or(self.has_end, |&byte| self.contains(byte))
    }

    pub fn bytes(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&byte| self.contains(byte))
    }

    /// Its maximal ranges of codes, in order.
    pub fn ranges(self) -> Vec<(u16, u16)> {
        let mut ranges: Vec<(u16, u16)> = Vec::new();
        for code in self.bytes().map(u16::from).chain(self.has_end.then_some(Self::END)) {
            match ranges.last_mut() {
                Some((_, last)) if *last + 1 == code => *last = code,
                _ => ranges.push((code, code)),
            }
        }
        ranges
    }

    pub fn union(self, other: CharClass) -> CharClass {
        let words = std::array::from_fn(|index| self.words[index] | other.words[index]);
        CharClass { words, has_end: self.has_end || other.has_end }
    }

    pub fn difference(self, other: CharClass) -> CharClass {
        let words = std::array::from_fn(|index| self.words[index] & !other.words[index]);
        CharClass { words, has_end: self.has_end && !other.has_end }
    }

    pub fn intersection(self, other: CharClass) -> CharClass {
        self.difference(self.difference(other))
    }

    /// The other bytes. The end of the input is in no complement.
    pub fn complement(self) -> CharClass {
        CharClass { words: self.words.map(|word| !word), has_end: false }
    }
}

impl fmt::Display for CharClass {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let negated = !self.has_end && self.bytes().count() > 128;
        f.write_str(if negated { "~[" } else { "[" })?;
        for (first, last) in if negated { self.complement() } else { *self }.ranges() {
            write_code(f, first)?;
            if last > first {
                f.write_str("-")?;
                write_code(f, last)?;
            }
        }
        f.write_str("]")
    }
}

pub(super) fn write_code(f: &mut fmt::Formatter, code: u16) -> fmt::Result {
    match u8::try_from(code).map(char::from) {
        Err(_) => f.write_str("\\EOF"),
        Ok(plain) if plain.is_ascii_alphanumeric() => write!(f, "{plain}"),
        Ok(mark @ ' '..='~') => write!(f, "\\{mark}"),
        Ok(control @ ('\n' | '\t' | '\r')) => write!(f, "{}", control.escape_default()),
        Ok(_) => write!(f, "\\{code}"),
    }
}
