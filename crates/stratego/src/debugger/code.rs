//! The sites of a compiled program, and the source text that they stand for.

use std::path::{Path, PathBuf};

use stratego_base::SourceFile;
use stratego_core::{ClauseInfo, FileId, Position};
use stratego_optimiser::{DebugSite, DebugSites, SiteKind};

/// The name of the definition that holds a strategy which the user asks to evaluate.
pub const EXPRESSION: &str = "debugger-expression";
const QUOTED_CHARACTERS: usize = 70;

/// An index into the sites of one [`Code`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SiteId(pub usize);

pub struct Code {
    pub sites: DebugSites,
    files: Vec<File>,
}

struct File {
    source: SourceFile,
    /// Found before the program runs, since that may change the current folder.
    absolute_path: PathBuf,
    canonical_path: Option<PathBuf>,
}

impl Code {
    pub fn new(sites: DebugSites) -> Code {
        let file = |file: &stratego_core::TraceFile| File {
            source: SourceFile::new(&*file.path, &*file.text),
            absolute_path: std::path::absolute(&file.path).unwrap_or_else(|_| file.path.clone().into()),
            canonical_path: Path::new(&file.path).canonicalize().ok().filter(|_| !file.in_standard_library),
        };
        Code { files: sites.files.iter().map(|it| file(it)).collect(), sites }
    }

    pub fn site(&self, id: SiteId) -> &DebugSite {
        &self.sites.sites[id.0]
    }

    pub fn kind(&self, id: SiteId) -> &SiteKind {
        &self.site(id).kind
    }

    pub fn source(&self, file: FileId) -> &SourceFile {
        &self.files[file.0 as usize].source
    }

    pub fn absolute_path(&self, file: FileId) -> &Path {
        &self.files[file.0 as usize].absolute_path
    }

    /// The module at this path, or else the only one whose path ends so.
    pub fn find_file(&self, path: &Path) -> Result<FileId, String> {
        let matching = |is_meant: &dyn Fn(&Path) -> bool| -> Vec<FileId> {
            let files = (0..).map(FileId).zip(&self.files);
            files.filter(|(_, file)| file.canonical_path.as_deref().is_some_and(is_meant)).map(|(id, _)| id).collect()
        };
        let canonical = path.canonicalize().ok();
        match (
            &matching(&|known| Some(known) == canonical.as_deref())[..],
            &matching(&|known| known.ends_with(path))[..],
        ) {
            ([file, ..], _) | ([], [file]) => Ok(*file),
            ([], []) => Err(format!("the program uses no code from a source module {}", path.display())),
            ([], _) => Err(format!("several modules are called {}: give more of the path", path.display())),
        }
    }

    /// Each clause with its site, those around others first.
    pub fn clauses(&self) -> impl DoubleEndedIterator<Item = (SiteId, &ClauseInfo)> {
        self.sites.sites.iter().enumerate().filter_map(|(index, site)| match &site.kind {
            SiteKind::Clause { info, .. } => Some((SiteId(index), &**info)),
            _ => None,
        })
    }

    /// A position from the information on a clause, in the file of that clause.
    pub fn within(&self, clause: SiteId, at: Position) -> Position {
        Position { file: self.site(clause).at.file, ..at }
    }

    /// `file:line`
    pub fn place(&self, at: Position) -> String {
        format!("{}:{}", self.source(at.file).name(), at.line)
    }

    pub fn line(&self, file: FileId, line: u32) -> Option<&str> {
        let source = self.source(file);
        source.text().get(source.line_range(line)?)
    }

    /// What is on the line before the position.
    pub fn text_before(&self, at: Position) -> &str {
        let line = self.line(at.file, at.line).unwrap_or_default();
        &line[..line.char_indices().nth(at.column.saturating_sub(1) as usize).map_or(line.len(), |(index, _)| index)]
    }

    pub fn text(&self, at: Position) -> &str {
        let start = self.offset(at);
        self.source(at.file).text().get(start..start + at.length as usize).unwrap_or_default()
    }

    /// The text on one line, and cut short if it is long.
    pub fn quoted(&self, at: Position) -> String {
        shortened(&self.text(at).split_whitespace().collect::<Vec<_>>().join(" "))
    }

    pub fn last_line(&self, at: Position) -> u32 {
        at.line + self.text(at).matches('\n').count() as u32
    }

    /// Whether the construct at `outer` has the start of `inner` in it.
    pub fn contains(&self, outer: Position, inner: Position) -> bool {
        let start = self.offset(outer);
        outer.file == inner.file && (start..start + outer.length as usize).contains(&self.offset(inner))
    }

    fn offset(&self, at: Position) -> usize {
        self.source(at.file).line_range(at.line).unwrap_or_default().start + self.text_before(at).len()
    }
}

pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

/// Whether the name stands in the text as a word of its own.
pub fn mentions(text: &str, name: &str) -> bool {
    let is_in_name = |character: char| character.is_alphanumeric() || "_'".contains(character);
    !name.is_empty()
        && text.match_indices(name).any(|(start, _)| {
            !text[..start].ends_with(is_in_name) && !text[start + name.len()..].starts_with(is_in_name)
        })
}
