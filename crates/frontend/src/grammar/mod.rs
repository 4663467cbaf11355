//! Puts into words what is wrong with a grammar, a pretty-print table, or a text that has been parsed.

pub mod codes;

use std::path::Path;

use stratego_base::{Diagnostic, FileId, SourceMap, Span, decode_text};
use stratego_sdf::boxes::{Tables, parse_table};
use stratego_sdf::{Ambiguity, GrammarError, GrammarErrorKind, ParseError, SourceFile, SyntaxError, Tree};
use stratego_term::{FlatTerm, Heap, abbreviated, read_term};

/// `files` are those of the loader that gave the error. The one that it points into is added to `sources`.
pub fn grammar_error(error: GrammarError, files: &[SourceFile], sources: &mut SourceMap) -> Diagnostic {
    let (code, label) = match error.kind {
        GrammarErrorKind::Unreadable => (&codes::UNREADABLE_GRAMMAR, "here"),
        GrammarErrorKind::Notation => (&codes::GRAMMAR_NOTATION, "this is not SDF2"),
        GrammarErrorKind::MissingModule => (&codes::MISSING_GRAMMAR, "named here"),
        GrammarErrorKind::Invalid => (&codes::INVALID_GRAMMAR, "here"),
        GrammarErrorKind::Limit => (&codes::GRAMMAR_LIMIT, "the limit is passed here"),
    };
    let mut diagnostic = Diagnostic { help: Vec::from_iter(error.help), ..Diagnostic::error(code, error.message) };
    if let Some(span) = error.span {
        let file = sources.add(files[span.file].path.display().to_string(), &*files[span.file].text);
        diagnostic = diagnostic.label(Span::new(file, span.start..span.end), label);
    }
    diagnostic
}

/// `file` holds the text that was parsed.
pub fn parse_error(error: &ParseError, file: FileId, text: &str) -> Diagnostic {
    match error {
        ParseError::Syntax(error) => syntax_error(error, file, text),
        ParseError::NoSuchStart { declared, .. } => {
            let diagnostic = Diagnostic::error(&codes::START_SYMBOL, error.to_string());
            let diagnostic = diagnostic.help("declare it in the grammar, with `context-free start-symbols`");
            if declared.is_empty() {
                diagnostic
            } else {
                diagnostic.note(format!("its start symbols are {}", declared.join(", ")))
            }
        }
        ParseError::TooLarge => {
            Diagnostic::error(&codes::GRAMMAR_LIMIT, error.to_string()).label(Span::new(file, 0..0), "in this text")
        }
    }
}

fn syntax_error(error: &SyntaxError, file: FileId, text: &str) -> Diagnostic {
    let start = if error.found.is_some() { error.offset } else { text.trim_end_matches(['\n', '\r']).len() };
    let place = Span::new(file, start..start + error.found.map_or(0, char::len_utf8));
    let expected = error.expectation().unwrap_or_else(|| "no reading gets past here".into());
    let diagnostic = Diagnostic::error(&codes::TEXT_SYNTAX, format!("syntax error: {error}"));
    let Some(unfinished) = &error.unfinished else { return diagnostic.label(place, expected) };
    let word = &text[unfinished.start..error.offset];
    let first_line = Span::new(file, unfinished.start..unfinished.start + word.lines().next().map_or(0, str::len));
    match &unfinished.symbol {
        Some(symbol) if unfinished.rejected => diagnostic
            .label(place, "no reading gets past here")
            .label(first_line, format!("{expected}; the grammar rejects this as {symbol}")),
        Some(symbol) => {
            diagnostic.label(place, format!("{symbol} can neither go on nor end here")).label(first_line, expected)
        }
        None => {
            let blanks = word.len() - word.trim_start().len();
            let comment = Span::new(file, unfinished.start + blanks..(unfinished.start + blanks + 1).min(error.offset));
            let comment = Span { end: text.ceil_char_boundary(comment.end as usize) as u32, ..comment };
            diagnostic.label(place, "a comment can neither go on nor end here").label(comment, "layout from here on")
        }
    }
}

/// `file` holds the text of the tree.
pub fn ambiguity(tree: &Tree, ambiguity: &Ambiguity, file: FileId, text: &str) -> Diagnostic {
    let span = text.floor_char_boundary(ambiguity.span.start)..text.ceil_char_boundary(ambiguity.span.end);
    let (notes, are_equal) = tree.describe_readings(ambiguity);
    let diagnostic =
        Diagnostic::error(&codes::AMBIGUOUS_TEXT, ambiguity.to_string()).label(Span::new(file, span), "here");
    Diagnostic { notes, ..diagnostic }.help(if are_equal {
        "the terms are equal, so layout or a word may be split in two ways: add a follow restriction"
    } else {
        "give the grammar a priority, a restriction, a `reject` or a `prefer` that rules one out"
    })
}

/// Reads a pretty-print table, in its own notation or as a term.
pub fn print_table(path: &Path, bytes: &[u8], sources: &mut SourceMap) -> Result<FlatTerm, Diagnostic> {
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
