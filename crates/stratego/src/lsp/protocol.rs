//! Files and places as the protocol has them: URIs, lines from 0, and columns in UTF-16 units.

use std::path::{Component, Path, PathBuf};

use lsp_types::{Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use stratego_base::{SourceFile, Span};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// A document that is no file, such as `untitled:1`, gets a relative path that nothing else has.
pub fn path_of(uri: &Uri) -> PathBuf {
    if !uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        return uri.as_str().replace(['/', '\\', ':'], "-").into();
    }
    let path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    normalised(Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", percent_encode(path.trim_start_matches('/').as_bytes(), ESCAPED)).parse().ok()
}

/// Without `.` and `..`, so that a module has one path however it is imported.
pub fn normalised(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => _ = normal.pop(),
            other => normal.push(other),
        }
    }
    normal
}

pub fn range_of(file: &SourceFile, span: Span) -> Range {
    Range::new(position_of(file, span.start), position_of(file, span.end))
}

fn position_of(file: &SourceFile, offset: u32) -> Position {
    let place = file.line_column(offset);
    let line_start = file.line_range(place.line).unwrap_or_default().start;
    let before = file.text().get(line_start..offset as usize).unwrap_or_default();
    let is_ascii = before.len() + 1 == place.column as usize;
    Position::new(place.line - 1, if is_ascii { before.len() } else { before.encode_utf16().count() } as u32)
}

/// A position past the end of its line means that end, and likewise for the text.
pub fn offset_of(file: &SourceFile, position: Position) -> usize {
    let Some(line) = file.line_range(position.line.saturating_add(1)) else { return file.text().len() };
    let mut units = 0;
    let passes = |character: char| {
        units += character.len_utf16();
        units > position.character as usize
    };
    file.text()[line.clone()].find(passes).map_or(line.end, |within| line.start + within)
}
