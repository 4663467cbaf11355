//! Pointing at a subterm: in the file that it was read from if that is ATerm text, and otherwise in words.

use std::ops::Range;

use stratego_base::{Diagnostic, SourceMap, Span};
use stratego_command::{CommandError, CommandResult, Input, InputFlags};
use stratego_term::{Heap, Term, TermReader, abbreviated, parse_term};

const LEVELS_DESCRIBED: usize = 4;

/// A term, and where it came from.
pub struct Located<'a> {
    pub term: Term,
    pub input: &'a Input,
    /// The contents of the input, and how many terms precede this one there.
    pub source: Option<(&'a [u8], usize)>,
}

pub fn for_each_term(
    input: &Input,
    flags: &InputFlags,
    mut each: impl FnMut(&mut Heap, &Located) -> CommandResult,
) -> CommandResult {
    let bytes = input.read()?;
    let malformed = |error| CommandError::malformed_term(input, &bytes, &error);
    let mut reader = TermReader::new(&bytes, input.format(flags)).map_err(malformed)?;
    for index in 0.. {
        let mut heap = Heap::new();
        let (term, is_last) = reader.next_term(&mut heap).map_err(malformed)?;
        each(&mut heap, &Located { term, input, source: Some((&bytes, index)) })?;
        if is_last {
            break;
        }
    }
    Ok(())
}

impl Located<'_> {
    /// Adds the place of the subterm that the path of child indices leads to.
    pub fn point(&self, mut diagnostic: Diagnostic, path: &[usize], sources: &mut SourceMap) -> Diagnostic {
        let mut levels = Vec::new();
        let mut culprit = self.term;
        for &index in path {
            levels.push((culprit, index + 1));
            culprit = children(culprit).nth(index).unwrap_or(culprit);
        }
        let mut words: Vec<String> = levels.iter().rev().take(LEVELS_DESCRIBED).map(describe_level).collect();
        words.extend((levels.len() > LEVELS_DESCRIBED).then(|| "...".into()));
        let place = if words.is_empty() { "the whole term".into() } else { words.join(", in ") };
        match self.find(path, culprit) {
            Some((text, range)) => {
                let known = sources.files().next().map(|(file, _)| file);
                diagnostic
                    .label(Span::new(known.unwrap_or_else(|| sources.add(self.input.to_string(), text)), range), place)
            }
            None => {
                let whole = if self.source.is_some() { "in" } else { "in the result for" };
                let notes = [
                    format!("the term is `{}`", abbreviated(culprit, 100)),
                    format!("it is {place}, {whole} {}", self.input),
                ];
                diagnostic.notes.splice(..0, notes);
                diagnostic
            }
        }
    }

    /// The path to the first occurrence of a subterm.
    pub fn path_to(&self, culprit: Term) -> Vec<usize> {
        let mut seen = std::collections::HashSet::new();
        let mut path = Vec::new();
        let mut waiting = vec![(self.term, 0, None)];
        while let Some((term, depth, index)) = waiting.pop() {
            path.truncate(depth);
            path.extend(index);
            if term.is(culprit) {
                return path;
            } else if seen.insert(term.identity()) {
                let first = waiting.len();
                waiting.extend(children(term).enumerate().map(|(index, child)| (child, path.len(), Some(index))));
                waiting[first..].reverse();
            }
        }
        Vec::new()
    }

    /// The scan is rough, so what it finds is parsed to make sure. Of a long term it gives only the start.
    fn find(&self, path: &[usize], culprit: Term) -> Option<(&str, Range<usize>)> {
        let (bytes, preceding) = self.source?;
        let text = str::from_utf8(bytes).ok().filter(|text| u32::try_from(text.len()).is_ok())?;
        let skip_blanks = |at: usize| text.len() - text[at..].trim_start().len();
        let mut start = (0..preceding).fold(skip_blanks(0), |at, _| skip_blanks(end_of_term(bytes, at)));
        for &index in path {
            let opener = skip_blanks(end_of_name(bytes, start));
            start = skip_blanks(opener + text[opener..].starts_with(['(', '[']).then_some(1)?);
            for _ in 0..index {
                let comma = skip_blanks(end_of_term(bytes, start));
                start = skip_blanks(comma + text[comma..].starts_with(',').then_some(1)?);
            }
        }
        let whole = text.get(start..end_of_term(bytes, start))?;
        parse_term(&mut Heap::new(), whole).is_ok_and(|found| found == culprit).then_some(())?;
        let is_short = whole.len() <= 60 && !whole.contains('\n');
        Some((text, start..if is_short { start + whole.len() } else { end_of_name(bytes, start).max(start + 1) }))
    }
}

fn children(term: Term) -> impl Iterator<Item = Term> {
    let arguments = term.as_appl().map_or_else(Vec::new, |(_, arguments)| arguments.to_vec());
    arguments.into_iter().chain(term.elements().into_iter().flatten())
}

fn describe_level(&(parent, number): &(Term, usize)) -> String {
    match parent.as_appl() {
        Some((symbol, _)) if symbol.is_tuple() => format!("member {number} of a tuple"),
        Some((symbol, _)) => format!("argument {number} of `{}`", symbol.name()),
        None => format!("element {number} of a list"),
    }
}

/// Passes a constructor, a string or a number.
fn end_of_name(bytes: &[u8], start: usize) -> usize {
    let mut at = start;
    if bytes.get(at) != Some(&b'"') {
        return at
            + bytes[at..]
                .iter()
                .take_while(|byte| !byte.is_ascii_whitespace() && !b"()[]{},\"".contains(byte))
                .count();
    }
    at += 1;
    while let Some(&byte) = bytes.get(at) {
        at += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' {
            break;
        }
    }
    at.min(bytes.len())
}

fn end_of_term(bytes: &[u8], start: usize) -> usize {
    let (mut at, mut depth) = (end_of_name(bytes, start), 0_usize);
    loop {
        let next = at
            + bytes[at..].iter().take_while(|byte| **byte == b' ' || depth > 0 && byte.is_ascii_whitespace()).count();
        at = match bytes.get(next) {
            Some(b'(' | b'[' | b'{') => {
                depth += 1;
                next + 1
            }
            Some(b')' | b']' | b'}') if depth > 0 => {
                depth -= 1;
                next + 1
            }
            Some(_) if depth > 0 => end_of_name(bytes, next).max(next + 1),
            _ => return at,
        };
    }
}
