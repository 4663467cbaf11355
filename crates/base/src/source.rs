//! Source texts, and places in them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// The texts that spans point into. Cloning it shares the texts.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    files: Vec<Arc<SourceFile>>,
}

/// An index into a [`SourceMap`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

/// Both count from 1, the column in characters. A line ends at LF, CR LF or CR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

#[derive(Debug)]
pub struct SourceFile {
    name: String,
    text: Arc<str>,
    index: OnceLock<Index>,
}

#[derive(Debug)]
struct Index {
    line_starts: Vec<u32>,
    /// How many characters start before each block, so that a column costs the same on a line of any length.
    characters_before_block: Vec<u32>,
    /// Where the characters start that take two units in UTF-16.
    long_characters: Vec<u32>,
}

const BLOCK_BYTES: usize = 256;

impl SourceMap {
    pub fn new() -> SourceMap {
        SourceMap::default()
    }

    /// `name` is what messages call the file.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<Arc<str>>) -> FileId {
        self.add_shared(Arc::new(SourceFile::new(name, text)))
    }

    pub fn add_shared(&mut self, file: Arc<SourceFile>) -> FileId {
        self.files.push(file);
        FileId(self.files.len() as u32 - 1)
    }

    pub fn file(&self, file: FileId) -> &SourceFile {
        &self.files[file.0 as usize]
    }

    pub fn files(&self) -> impl ExactSizeIterator<Item = (FileId, &SourceFile)> {
        self.files.iter().enumerate().map(|(index, file)| (FileId(index as u32), &**file))
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> &str {
        self.file(span.file).text.get(span.range()).unwrap_or_default()
    }

    /// Where `span` starts.
    pub fn line_column(&self, span: Span) -> LineColumn {
        self.file(span.file).line_column(span.start)
    }
}

impl SourceFile {
    pub fn new(name: impl Into<String>, text: impl Into<Arc<str>>) -> SourceFile {
        SourceFile { name: name.into(), text: text.into(), index: OnceLock::new() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// An offset past the end counts as the end.
    pub fn line_column(&self, offset: u32) -> LineColumn {
        let offset = (offset as usize).min(self.text.len());
        let line_starts = &self.index().line_starts;
        let line = line_starts.partition_point(|&start| start as usize <= offset);
        let column = self.characters_before(offset) - self.characters_before(line_starts[line - 1] as usize);
        LineColumn { line: line as u32, column: column + 1 }
    }

    /// How many units the text before a byte takes in UTF-16. An offset past the end counts as the end.
    pub fn utf16_offset(&self, offset: usize) -> usize {
        let offset = offset.min(self.text.len());
        let long = self.index().long_characters.partition_point(|&start| (start as usize) < offset);
        self.characters_before(offset) as usize + long
    }

    /// The bytes of a line, counted from 1, without its line end.
    pub fn line_range(&self, line: u32) -> Option<Range<usize>> {
        let line_starts = &self.index().line_starts;
        let start = *line_starts.get((line as usize).checked_sub(1)?)? as usize;
        let end = line_starts.get(line as usize).map_or(self.text.len(), |&next| next as usize);
        Some(start..start + self.text[start..end].trim_end_matches(['\n', '\r']).len())
    }

    fn characters_before(&self, offset: usize) -> u32 {
        let block = offset / BLOCK_BYTES;
        self.index().characters_before_block[block] + characters_in(&self.text.as_bytes()[block * BLOCK_BYTES..offset])
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line = |at: usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
            let mut line_starts = vec![0];
            line_starts.extend((0..bytes.len()).filter(|&at| ends_line(at)).map(|at| at as u32 + 1));
            let mut characters_before_block = vec![0];
            let mut characters = 0;
            for block in bytes.chunks(BLOCK_BYTES) {
                characters += characters_in(block);
                characters_before_block.push(characters);
            }
            let long_characters = (0..bytes.len()).filter(|&at| bytes[at] >= 0xF0).map(|at| at as u32).collect();
            Index { line_starts, characters_before_block, long_characters }
        })
    }
}

fn characters_in(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// Whether a cursor at `offset` is in the span or at either end of it.
    pub fn touches(self, offset: u32) -> bool {
        self.start <= offset && offset <= self.end
    }
}
