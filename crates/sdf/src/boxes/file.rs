//! Files that hold a pretty-print table.

use std::path::Path;

use stratego_base::{Diagnostic, SourceMap, Span, decode_text};
use stratego_term::{FlatTerm, Heap, abbreviated, read_term};

use super::{Tables, parse_table};
use crate::codes;

/// Reads a pretty-print table, in its own notation or as a term.
pub fn read_table_file(path: &Path, bytes: &[u8], sources: &mut SourceMap) -> Result<FlatTerm, Diagnostic> {
    let mut heap = Heap::new();
    let malformed = |cause: String| Diagnostic::error(&codes::MALFORMED_TABLE, format!("{}: {cause}", path.display()));
    let table = match read_term(&mut heap, bytes) {
        Ok(table) if table.as_named::<1>("PP-Table").is_some() => table,
        _ => {
            let text = decode_text(bytes).map_err(|error| malformed(error.to_string()))?;
            parse_table(&mut heap, &text).map_err(|error| {
                let span = Span::new(sources.add(path.display().to_string(), &*text), error.span);
                Diagnostic::error(&codes::MALFORMED_TABLE, error.message).label(span, "here")
            })?
        }
    };
    let checked = Tables::default().add(table);
    checked.map_err(|error| malformed(format!("{}: {}", error.message, abbreviated(error.culprit, 100))))?;
    Ok(FlatTerm::of(table))
}
