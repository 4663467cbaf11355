//! Between a file's bytes and the text that the parser sees, both ways, so that what is copied keeps its bytes.
//!
//! Two steps lose information. Decoding may give one character for several spellings, and line ends may all become line
//! feeds. Each is undone by a map of offsets, so a copy is cut from the old bytes and never encoded again.

use std::borrow::Cow;
use std::ops::Range;
use std::str::FromStr;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use stratego_base::{UnicodeForm, decode_keeping_line_ends};

use crate::render::Output;

/// An encoding from before Unicode, such as Shift JIS or Windows-1251.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

/// How a file is read.
#[derive(Clone, Copy)]
pub(crate) struct Decoder {
    /// Without one, bytes that are not Unicode are read as Windows-1252.
    pub legacy: Option<Encoding>,
    pub keeps_carriage_returns: bool,
}

/// Takes the names of the WHATWG Encoding Standard.
impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Encoding, String> {
        match encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()) {
            Some(encoding) if encoding.is_ascii_compatible() => Ok(Encoding(encoding)),
            Some(encoding) if encoding.name().starts_with("UTF-16") => Err("UTF-16 is recognised without this".into()),
            Some(encoding) => Err(format!("{} has shift states, so a part of it cannot be replaced", encoding.name())),
            None => Err("no encoding has this name; try one like `windows-1251`, `shift_jis` or `gbk`".into()),
        }
    }
}

impl Encoding {
    /// What bytes that are not Unicode look most like.
    pub(crate) fn guess(bytes: &[u8]) -> Option<Encoding> {
        let (mut valid, mut invalid) = (0, 0);
        for chunk in bytes.utf8_chunks() {
            valid += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
            invalid += chunk.invalid().len();
        }
        (UnicodeForm::of(bytes) == UnicodeForm::Utf8 && invalid > valid && !has_mark(bytes)).then(|| {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            Encoding(detector.guess(None, Utf8Detection::Deny))
        })
    }

    /// Whether a byte that looks like ASCII may be the second half of a character.
    pub(crate) fn is_multi_byte(self) -> bool {
        !self.0.is_single_byte()
    }

    /// `None` unless the bytes read back as the text.
    fn encode(self, text: &str) -> Option<Cow<'_, [u8]>> {
        let (bytes, _, is_lossy) = self.0.encode(text);
        (!is_lossy && self.0.decode_without_bom_handling(&bytes).0 == text).then_some(bytes)
    }
}

impl Decoder {
    pub fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, String> {
        let text = self.decode_characters(bytes)?;
        let is_plain = self.keeps_carriage_returns || !text.contains('\r');
        Ok(if is_plain { text } else { text.replace("\r\n", "\n").replace('\r', "\n").into() })
    }

    /// The bytes of an output that was rendered from the text of `old`.
    pub fn encode(self, old: &[u8], output: &Output) -> Result<Vec<u8>, String> {
        let characters = self.decode_characters(old)?;
        let form = UnicodeForm::of(old);
        let mut encoder = Encoder { form, legacy: self.legacy_for(old), guess: None, old };
        let to_bytes = self.byte_offsets(old, &characters);
        let to_characters = self.character_offsets(&characters);
        let mut new = Vec::with_capacity(output.len() * form.unit() + to_bytes.of(0));
        new.extend_from_slice(&old[..to_bytes.of(0)]);
        let mut line_ends = LineEnds { text: &characters, line: 0..0, line_end: "\n" };
        let mut add_new = |new: &mut Vec<u8>, text: &str, near: usize| {
            let is_plain = self.keeps_carriage_returns || !text.contains('\n');
            encoder.add(new, &if is_plain { Cow::from(text) } else { text.replace('\n', line_ends.at(near)).into() })
        };
        let (mut done, mut near) = (0, 0);
        for copy in &output.copies {
            add_new(&mut new, &output.text[done..copy.at], near)?;
            (done, near) = (copy.at + copy.from.len(), to_characters.of(copy.from.end));
            new.extend_from_slice(&old[to_bytes.of(to_characters.of(copy.from.start))..to_bytes.of(near)]);
        }
        add_new(&mut new, &output.text[done..], near)?;
        new.extend_from_slice(&old[to_bytes.of(characters.len())..]);
        Ok(new)
    }

    /// A file that says it is Unicode is believed.
    fn legacy_for(self, bytes: &[u8]) -> Option<Encoding> {
        self.legacy.filter(|_| UnicodeForm::of(bytes) == UnicodeForm::Utf8 && !has_mark(bytes))
    }

    fn decode_characters(self, bytes: &[u8]) -> Result<Cow<'_, str>, String> {
        let Some(Encoding(legacy)) = self.legacy_for(bytes) else {
            return decode_keeping_line_ends(bytes).map_err(|error| error.to_string());
        };
        let end = bytes.iter().rposition(|&byte| byte != 0x1a).map_or(0, |last| last + 1);
        let text = legacy.decode_without_bom_handling_and_without_replacement(&bytes[..end]);
        text.ok_or_else(|| format!("this is not text in {}", legacy.name()))
    }

    fn byte_offsets(self, bytes: &[u8], characters: &str) -> OffsetMap {
        let form = UnicodeForm::of(bytes);
        let mut mark = Vec::new();
        form.encode("\u{feff}", &mut mark);
        let start = bytes.chunks(mark.len()).take_while(|&chunk| chunk == mark).count() * mark.len();
        let mut map = OffsetMap { steps: vec![(0, start as u32)], scale: form.unit() };
        let legacy = self.legacy_for(bytes);
        if legacy.is_none() && form == UnicodeForm::Utf8 && bytes[start..].starts_with(characters.as_bytes()) {
            return map;
        }
        let (mut at, mut spelling) = (0, Vec::new());
        while let Some(skipped) = characters[at..].find(|character: char| !character.is_ascii()) {
            at += skipped;
            let rest = &bytes[map.of(at)..];
            let character = &characters[at..characters.ceil_char_boundary(at + 1)];
            spelling.clear();
            form.encode(character, &mut spelling);
            let (read, written) = match legacy {
                Some(Encoding(legacy)) => (1..=rest.len().min(4))
                    .find_map(|n| {
                        Some((n, legacy.decode_without_bom_handling_and_without_replacement(&rest[..n])?.len()))
                    })
                    .unwrap_or((1, character.len())),
                None => (if rest.starts_with(&spelling) { spelling.len() } else { 1 }, character.len()),
            };
            map.steps.push(((at + written) as u32, (map.of(at) + read) as u32));
            at += written;
        }
        map
    }

    fn character_offsets(self, characters: &str) -> OffsetMap {
        let pairs = characters.match_indices("\r\n").take_while(|_| !self.keeps_carriage_returns);
        let steps = pairs.enumerate().map(|(count, (at, _))| ((at + 1 - count) as u32, (at + 2) as u32));
        OffsetMap { steps: [(0, 0)].into_iter().chain(steps).collect(), scale: 1 }
    }
}

/// A function that is linear between its steps.
struct OffsetMap {
    steps: Vec<(u32, u32)>,
    scale: usize,
}

impl OffsetMap {
    fn of(&self, offset: usize) -> usize {
        let is_before = |step: &(u32, u32)| step.0 as usize <= offset;
        let count = if self.steps.last().is_some_and(is_before) {
            self.steps.len()
        } else {
            self.steps.partition_point(is_before)
        };
        let (from, to) = self.steps[count - 1];
        to as usize + (offset - from as usize) * self.scale
    }
}

/// Finds how a line ends, and remembers that for the rest of the line.
struct LineEnds<'a> {
    text: &'a str,
    line: Range<usize>,
    line_end: &'static str,
}

impl LineEnds<'_> {
    fn at(&mut self, offset: usize) -> &'static str {
        if !self.line.contains(&offset) {
            let end = self.text[offset..].find(['\n', '\r']).map(|found| offset + found);
            self.line = offset..end.unwrap_or(self.text.len()) + 1;
            let line_end = end.or_else(|| self.text.rfind(['\n', '\r']));
            self.line_end = line_end.map_or("\n", |at| crate::outline::line_end_at(self.text, at));
        }
        self.line_end
    }
}

struct Encoder<'a> {
    form: UnicodeForm,
    legacy: Option<Encoding>,
    /// Made only once it is needed.
    guess: Option<Option<Encoding>>,
    old: &'a [u8],
}

impl Encoder<'_> {
    fn add(&mut self, bytes: &mut Vec<u8>, text: &str) -> Result<(), String> {
        let known = self.legacy.is_some();
        let encoding = match text.is_ascii() {
            true => None,
            false => self.legacy.or_else(|| *self.guess.get_or_insert_with(|| Encoding::guess(self.old))),
        };
        let Some(encoding) = encoding else {
            self.form.encode(text, bytes);
            return Ok(());
        };
        // The file was read as Windows-1252. That is trusted only where the likeliest encoding agrees.
        let read_as = if known { encoding } else { Encoding(encoding_rs::WINDOWS_1252) };
        for character in text.split_inclusive(|_| true) {
            match read_as.encode(character).filter(|ours| encoding.encode(character).as_ref() == Some(ours)) {
                Some(encoded) => bytes.extend_from_slice(&encoded),
                None if known => return Err(format!("`{character}` cannot be written in {}", encoding.0.name())),
                None => {
                    return Err(format!(
                        "`{character}` cannot be written: the file is not Unicode, and looks like {}",
                        encoding.0.name()
                    ));
                }
            }
        }
        Ok(())
    }
}

fn has_mark(bytes: &[u8]) -> bool {
    bytes.starts_with("\u{feff}".as_bytes())
}
