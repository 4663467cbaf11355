//! Sets of Unicode code points, and the bytes that spell them.

use std::fmt;

use utf8_ranges::Utf8Sequences;

use super::CharClass;
use super::class::write_code;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CodePoints {
    /// In order, neither overlapping nor touching.
    ranges: Vec<(u32, u32)>,
}

impl CodePoints {
    pub const LAST: u32 = char::MAX as u32;

    /// A range whose ends are the wrong way round is empty.
    pub fn new(ranges: impl IntoIterator<Item = (u32, u32)>) -> CodePoints {
        let clipped = ranges.into_iter().map(|(first, last)| (first, last.min(Self::LAST)));
        let mut ranges: Vec<(u32, u32)> = clipped.filter(|(first, last)| first <= last).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, previous| {
            let touches = next.0 <= previous.1 + 1;
            if touches {
                previous.1 = previous.1.max(next.1);
            }
            touches
        });
        CodePoints { ranges }
    }

    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.ranges
    }

    pub fn contains(&self, character: char) -> bool {
        self.ranges.iter().any(|&(first, last)| (first..=last).contains(&character.into()))
    }

    pub fn is_ascii(&self) -> bool {
        self.ranges.last().is_none_or(|&(_, last)| last < 0x80)
    }

    pub fn union(&self, other: &CodePoints) -> CodePoints {
        CodePoints::new(self.ranges.iter().chain(&other.ranges).copied())
    }

    pub fn intersection(&self, other: &CodePoints) -> CodePoints {
        self.difference(&other.complement())
    }

    pub fn difference(&self, other: &CodePoints) -> CodePoints {
        self.complement().union(other).complement()
    }

    pub fn complement(&self) -> CodePoints {
        let starts = [0].into_iter().chain(self.ranges.iter().map(|&(_, last)| last + 1));
        let ends = self.ranges.iter().map(|&(first, _)| first).chain([Self::LAST + 1]);
        CodePoints::new(starts.zip(ends).filter_map(|(start, end)| Some((start, end.checked_sub(1)?))))
    }

    /// The codes up to [`CharClass::END`], each taken as a byte.
    pub fn to_bytes(&self) -> CharClass {
        let clip = |code: u32| code.min(u32::from(CharClass::END) + 1) as u16;
        let classes = self.ranges.iter().map(|&(first, last)| CharClass::range(clip(first), clip(last)));
        classes.fold(CharClass::default(), CharClass::union)
    }

    /// Disjoint sequences of byte classes that, in valid UTF-8, match exactly these code points.
    pub fn to_utf8(&self) -> Vec<Vec<CharClass>> {
        let ascii = self.intersection(&CodePoints::new([(0, 0x7F)])).to_bytes();
        let mut sequences = Vec::from_iter((ascii != CharClass::default()).then(|| vec![ascii]));
        if self.complement().is_ascii() {
            // The usual case, as in `~[\n]`, needs only one sequence for each length.
            for (continuations, (first, last)) in (1..).zip([(0xC2, 0xDF), (0xE0, 0xEF), (0xF0, 0xF4)]) {
                let rest = vec![CharClass::range(0x80, 0xBF); continuations];
                sequences.push([vec![CharClass::range(first, last)], rest].concat());
            }
            return sequences;
        }
        let characters = self.difference(&CodePoints::new([(0, 0x7F), (0xD800, 0xDFFF)]));
        for &(first, last) in &characters.ranges {
            let (Some(first), Some(last)) = (char::from_u32(first), char::from_u32(last)) else { continue };
            for sequence in Utf8Sequences::new(first, last) {
                let bytes = sequence.as_slice().iter();
                sequences.push(bytes.map(|range| CharClass::range(range.start.into(), range.end.into())).collect());
            }
        }
        sequences
    }

    /// As [`CodePoints::to_utf8`], for when it does not matter where the character ends.
    pub fn to_utf8_prefixes(&self) -> Vec<Vec<CharClass>> {
        let sequences = self.to_utf8();
        if !self.complement().is_ascii() {
            return sequences;
        }
        vec![vec![sequences.iter().map(|sequence| sequence[0]).fold(CharClass::default(), CharClass::union)]]
    }
}

impl From<CharClass> for CodePoints {
    fn from(class: CharClass) -> CodePoints {
        CodePoints::new(class.ranges().into_iter().map(|(first, last)| (first.into(), last.into())))
    }
}

impl fmt::Display for CodePoints {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let negated = self.contains(char::MAX);
        let write = |f: &mut fmt::Formatter, code: u32| match code {
            0..0x80 => write_code(f, code as u16),
            _ => write!(f, "\\0x{code:X}"),
        };
        f.write_str(if negated { "~[" } else { "[" })?;
        for (first, last) in if negated { self.complement() } else { self.clone() }.ranges {
            write(f, first)?;
            if last > first {
                f.write_str("-")?;
                write(f, last)?;
            }
        }
        f.write_str("]")
    }
}
