//! Reading ahead as far as a byte, a line, a term or the end.

use std::io::{self, Read};

use stratego_term::{Heap, OutOfMemory};

/// What has been read from a file but not yet taken.
#[derive(Default)]
pub(super) struct Lookahead {
    /// Initialised throughout, so that it can be read into again and again.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

pub(super) struct Input<'a> {
    ahead: &'a mut Lookahead,
    source: &'a mut dyn Read,
}

impl Lookahead {
    pub(super) fn len(&self) -> usize {
        self.end - self.start
    }
}

impl<'a> Input<'a> {
    pub(super) fn new(ahead: &'a mut Lookahead, source: &'a mut dyn Read) -> Input<'a> {
        Input { ahead, source }
    }

    pub(super) fn available(&self) -> &[u8] {
        &self.ahead.buffer[self.ahead.start..self.ahead.end]
    }

    pub(super) fn take(&mut self, count: usize) -> &[u8] {
        self.ahead.start += count;
        &self.ahead.buffer[self.ahead.start - count..self.ahead.start]
    }

    /// Reads until `is_last` accepts a byte or the file ends, and gives the number of bytes up to there.
    pub(super) fn fill_until(&mut self, heap: &Heap, mut is_last: impl FnMut(u8) -> bool) -> io::Result<usize> {
        let mut seen = 0;
        loop {
            if let Some(index) = self.available()[seen..].iter().position(|&byte| is_last(byte)) {
                return Ok(seen + index + 1);
            }
            seen = self.ahead.len();
            if !self.read_more(heap)? {
                return Ok(seen);
            }
        }
    }

    /// Gives the number of bytes that are left.
    pub(super) fn fill_to_end(&mut self, heap: &Heap) -> io::Result<usize> {
        while self.read_more(heap)? {}
        Ok(self.ahead.len())
    }

    /// Reads until a whole term is available, without waiting for what follows a line of text.
    pub(super) fn fill_term(&mut self, heap: &Heap) -> io::Result<()> {
        let length = self.fill_until(heap, |byte| !byte.is_ascii_whitespace())?;
        if let [.., 0 | b'?' | 0xfe | 0xff] = self.available()[..length] {
            self.fill_to_end(heap)?;
        } else {
            let mut scanner = TermScanner::default();
            self.fill_until(heap, |byte| scanner.is_past_term(byte))?;
        }
        Ok(())
    }

    /// False at the end of the file.
    pub(super) fn read_more(&mut self, heap: &Heap) -> io::Result<bool> {
        const MIN_READ_BYTES: usize = 1 << 14;
        const MAX_GROWTH_BYTES: usize = 1 << 20;
        let Lookahead { buffer, start, end } = &mut *self.ahead;
        if *start >= *end - *start {
            buffer.copy_within(*start..*end, 0);
            (*start, *end) = (0, *end - *start);
        }
        if buffer.len() - *end < MIN_READ_BYTES {
            let growth = buffer.len().clamp(MIN_READ_BYTES, MAX_GROWTH_BYTES);
            heap.ensure_room(buffer.len() + growth);
            OutOfMemory::unless_granted(|| buffer.try_reserve(growth).is_ok());
            buffer.resize(buffer.len() + growth, 0);
        }
        loop {
            match self.source.read(&mut buffer[*end..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.inspect(|count| *end += count).map(|count| count > 0),
            }
        }
    }
}

/// Follows the brackets and quotes of ATerm text, to tell when the reader has all that it needs.
#[derive(Default)]
struct TermScanner {
    place: Place,
    depth: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Place {
    #[default]
    Start,
    Word,
    Quoted,
    Escaped,
    /// After what could be a whole term, or the name of its constructor.
    AfterName,
    AfterBracket,
}

impl TermScanner {
    fn is_past_term(&mut self, byte: u8) -> bool {
        self.place = match (self.place, byte) {
            (Place::Quoted, b'\\') => Place::Escaped,
            (Place::Quoted, b'"') => Place::AfterName,
            (Place::Quoted | Place::Escaped, _) => Place::Quoted,
            (Place::Start, _) if byte.is_ascii_whitespace() => Place::Start,
            (_, b'\n') if self.depth == 0 => return true,
            (Place::Word, _) if byte.is_ascii_whitespace() => Place::AfterName,
            (place, _) if byte.is_ascii_whitespace() => place,
            (Place::AfterName, _) if self.depth == 0 && !matches!(byte, b'(' | b'{') => return true,
            (Place::AfterBracket, _) if self.depth == 0 && byte != b'{' => return true,
            (_, b'(' | b'[' | b'{' | b'<') => {
                self.depth += 1;
                Place::Word
            }
            (_, b')' | b']' | b'}' | b'>') => {
                self.depth = self.depth.saturating_sub(1);
                Place::AfterBracket
            }
            (_, b'"') => Place::Quoted,
            _ => Place::Word,
        };
        false
    }
}
