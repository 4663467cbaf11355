//! Shows a diagnostic to a person, with the source lines that it concerns.

use std::fmt::Write;
use std::ops::Range;

use ariadne::{Color, Config, IndexType, Report, ReportKind};

use crate::{Diagnostic, FileId, Label, Severity, SourceFile, SourceMap};

/// Whether to use ANSI colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    On,
    Off,
}

/// A longer line is cut down to the parts around its labels.
const LONGEST_LINE: usize = 200;
const KEPT_AROUND_LABEL: usize = 40;

impl Diagnostic {
    /// Several lines, the last of which ends in a newline. `sources` must hold the files of the labels.
    pub fn render(&self, sources: &SourceMap, colour: Colour) -> String {
        let (style, accent) = match self.severity {
            Severity::Error => ("1;31", Color::Red),
            Severity::Warning => ("1;33", Color::Yellow),
            Severity::Note => ("1;36", Color::Cyan),
        };
        let paint = |text: &str, code: &str| match colour {
            Colour::On => format!("\x1b[{code}m{text}\x1b[0m"),
            Colour::Off => text.to_string(),
        };
        let heading = paint(&format!("{}[{}]", self.severity.word(), self.code.id), style);
        let mut text = format!("{heading}: {}\n", paint(&printable(&self.title), "1"));
        let mut files: Vec<FileId> = Vec::new();
        for label in &self.labels {
            if !files.contains(&label.span.file) {
                files.push(label.span.file);
                text += &self.excerpt(label, sources.file(label.span.file), accent, colour);
            }
        }
        for (word, footnote) in self.footnotes() {
            let footnote = printable(footnote.trim_end()).replace('\n', "\n        ");
            let _ = writeln!(text, "  {}: {footnote}", paint(word, "1;36"));
        }
        text
    }

    /// The labels in the file of `first`, drawn on their lines.
    fn excerpt(&self, first: &Label, file: &SourceFile, accent: Color, colour: Colour) -> String {
        let labels: Vec<&Label> = self.labels.iter().filter(|label| label.span.file == first.span.file).collect();
        let excerpt = Excerpt::new(file, &labels);
        let config = Config::new().with_color(colour == Colour::On).with_index_type(IndexType::Byte);
        let mut report = Report::build(ReportKind::Error, (PLACEHOLDER, 0..0)).with_config(config);
        for (label, range) in labels.iter().zip(&excerpt.ranges) {
            let is_primary = self.labels.first().is_some_and(|primary| std::ptr::eq(primary, *label));
            let drawn = ariadne::Label::new((PLACEHOLDER, range.clone()))
                .with_message(printable(&label.message))
                .with_color(if is_primary { accent } else { Color::Blue })
                .with_order(excerpt.ranges.iter().filter(|other| other.start < range.start).count() as i32);
            report.add_label(drawn);
        }
        let source = ariadne::Source::from(excerpt.text);
        let mut drawn = Vec::new();
        // Writing to memory cannot fail.
        let _ = report.finish().write((PLACEHOLDER, source), &mut drawn);

        // Ariadne's heading, position and line numbers give way to ours, since it has seen only the excerpt.
        let position = file.line_column(first.span.start);
        let position = format!("{}:{}:{}", printable(file.name()), position.line, position.column);
        let width = excerpt.line_numbers.last().map_or(1, |number| number.to_string().len()) + 1;
        let mut text = String::new();
        for line in String::from_utf8_lossy(&drawn).lines().skip(1) {
            let Some(edge) = line.find(['╭', '│', '┆', '╯']) else { continue };
            let (gutter, mut rest) = (without_colour(&line[..edge]), line[edge..].trim_end().to_string());
            if let Some((before, after)) = rest.split_once(PLACEHOLDER).filter(|_| text.is_empty()) {
                rest =
                    format!("{before}{position}{}", after.trim_start_matches(|c: char| c == ':' || c.is_ascii_digit()));
            }
            let gutter = match gutter.trim().parse::<usize>() {
                Ok(shown) => format!("{:width$} ", excerpt.line_numbers[shown - 1]),
                Err(_) => if rest.starts_with('╯') { "─" } else { " " }.repeat(width + 1),
            };
            let _ = writeln!(text, "{}{gutter}{rest}", if colour == Colour::On { GUTTER_COLOUR } else { "" });
        }
        text
    }
}

fn without_colour(text: &str) -> String {
    let mut pieces = text.split('\x1b');
    pieces.next().into_iter().chain(pieces.filter_map(|piece| Some(piece.split_once('m')?.1))).collect()
}

/// Ariadne's own, which it ends after the gutter.
const GUTTER_COLOUR: &str = "\x1b[38;5;246m";
const PLACEHOLDER: &str = "FILE";

/// The labelled lines of a file, shortened where need be, so that ariadne's work does not grow with the file.
struct Excerpt {
    text: String,
    /// Which line of the file each line of `text` is. An empty line stands for those left out.
    line_numbers: Vec<u32>,
    /// Where each label is in `text`.
    ranges: Vec<Range<usize>>,
}

impl Excerpt {
    fn new(file: &SourceFile, labels: &[&Label]) -> Excerpt {
        let places: Vec<(u32, Range<usize>)> = labels.iter().map(|label| first_line_of(file, label)).collect();
        let mut lines: Vec<u32> = places.iter().map(|(line, _)| *line).collect();
        lines.sort_unstable();
        lines.dedup();
        let mut excerpt = Excerpt { text: String::new(), line_numbers: Vec::new(), ranges: vec![0..0; labels.len()] };
        for line in lines {
            if let Some(&previous) = excerpt.line_numbers.last() {
                excerpt.text += if previous + 1 < line { "\n\n" } else { "\n" };
                excerpt.line_numbers.extend((previous + 1 < line).then_some(previous + 1));
            }
            excerpt.line_numbers.push(line);
            let on_line = places.iter().enumerate().filter(|(_, place)| place.0 == line);
            let on_line: Vec<_> = on_line.map(|(index, (_, range))| (index, range.clone())).collect();
            excerpt.add_line(file.text(), file.line_range(line).unwrap_or_default(), &on_line);
        }
        excerpt
    }

    fn add_line(&mut self, source: &str, line: Range<usize>, labels: &[(usize, Range<usize>)]) {
        let mut edges: Vec<usize> = labels.iter().flat_map(|(_, range)| [range.start, range.end]).collect();
        edges.push(line.end);
        edges.sort_unstable();
        edges.dedup();
        let mut from = line.start;
        for edge in edges {
            let piece = &source[from..edge];
            if line.len() > LONGEST_LINE && piece.len() > 2 * KEPT_AROUND_LABEL {
                let head = if from == line.start { 0 } else { piece.floor_char_boundary(KEPT_AROUND_LABEL) };
                let tail = if edge == line.end {
                    piece.len()
                } else {
                    piece.ceil_char_boundary(piece.len() - KEPT_AROUND_LABEL)
                };
                self.text += &format!("{}…{}", printable(&piece[..head]), printable(&piece[tail..]));
            } else {
                self.text += &printable(piece);
            }
            for (index, range) in labels {
                if range.start == edge {
                    self.ranges[*index].start = self.text.len();
                }
                if range.end == edge {
                    self.ranges[*index].end = self.text.len();
                }
            }
            from = edge;
        }
        // A label at the very end of the line needs something to point at.
        self.text.push(' ');
        for (index, _) in labels.iter().filter(|(_, range)| range.is_empty()) {
            let range = &mut self.ranges[*index];
            range.end = self.text.ceil_char_boundary(range.start + 1);
        }
    }
}

/// The line where a label starts, and the part of it that the label covers.
fn first_line_of(file: &SourceFile, label: &Label) -> (u32, Range<usize>) {
    let line = file.line_column(label.span.start).line;
    let bounds = file.line_range(line).unwrap_or_default();
    let within = |offset: u32| file.text().floor_char_boundary((offset as usize).clamp(bounds.start, bounds.end));
    (line, within(label.span.start)..within(label.span.end.max(label.span.start)))
}

/// Replaces what would act on a terminal, or be taken for the end of a line.
fn printable(text: &str) -> String {
    let is_disruptive = |c: char| (c.is_control() && c != '\t' && c != '\n') || matches!(c, '\u{2028}' | '\u{2029}');
    text.replace(is_disruptive, "\u{fffd}").replace('\u{feff}', "")
}
