//! From terms to text, for `print` and `apply`.

mod pointer;
mod text_to_text;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use stratego_base::{Diagnostic, SourceMap};
use stratego_command::{CommandError, CommandResult, SourceFiles};
use stratego_sdf::boxes::{BoxError, Tables, box_to_text, parse_table, read_table_file};
use stratego_sdf::{Grammar, Parser, PrintOptions, PrintProblem, parenthesise, print};
use stratego_term::{FlatTerm, Heap, Term};

pub use pointer::{Located, for_each_term};
pub use text_to_text::TextFlags;

use crate::codes;
use crate::messages::MessageFlags;

/// For a table that leaves its brackets to the grammar.
const PARENTHESES: &str = r#"[Parenthetical -- H hs=0 ["(" _1 ")"]]"#;

#[derive(clap::Args)]
pub struct PrintFlags {
    /// Print by this table (.pp, or a term); of several, the first that has an entry counts
    #[arg(short = 'p', long, value_name = "FILE")]
    pub table: Vec<PathBuf>,

    /// Break lines to fit this many columns; 0 is unlimited
    #[arg(short, long, value_name = "COLUMNS", default_value_t = 80)]
    width: usize,

    /// Do not parse the printed text to make sure that it reads as the term
    #[arg(long)]
    no_check: bool,

    /// Fail, instead of warning, if the printed text reads as another term
    #[arg(long, conflicts_with = "no_check")]
    deny_misreading: bool,
}

pub struct TextWriter<'a> {
    parsers: Option<Arc<Parsers>>,
    tables: Vec<FlatTerm>,
    options: PrintOptions<'a>,
    deny_misreading: bool,
    messages: &'a MessageFlags,
}

/// A parser keeps the tables that it has built, so each thread takes one that has been used if it can.
pub struct Parsers {
    grammar: Arc<Grammar>,
    idle: Mutex<Vec<Parser>>,
}

impl Parsers {
    pub fn new(grammar: Grammar) -> Arc<Parsers> {
        Arc::new(Parsers { grammar: Arc::new(grammar), idle: Mutex::default() })
    }

    fn lend<T>(&self, work: impl FnOnce(Parser) -> (Parser, T)) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let found = idle().pop();
        let (parser, result) = work(found.unwrap_or_else(|| Parser::new(self.grammar.clone())));
        idle().push(parser);
        result
    }

    pub fn with<T>(&self, work: impl FnOnce(&mut Parser) -> T) -> T {
        self.lend(|mut parser| {
            let result = work(&mut parser);
            (parser, result)
        })
    }
}

impl PrintFlags {
    pub fn writer<'a>(
        &self,
        parsers: Option<Arc<Parsers>>,
        start: Option<&'a str>,
        messages: &'a MessageFlags,
    ) -> CommandResult<TextWriter<'a>> {
        let tables = self.table.iter().map(|path| read_table(path, messages)).collect::<CommandResult<_>>()?;
        Ok(TextWriter {
            parsers,
            tables,
            options: PrintOptions { start, width: self.width, check: !self.no_check },
            deny_misreading: self.deny_misreading,
            messages,
        })
    }
}

impl TextWriter<'_> {
    /// The text, with a final newline if the grammar allows one. Errors and warnings go to `stderr`.
    pub fn text(&self, heap: &mut Heap, subject: &Located, stderr: &mut dyn Write) -> CommandResult<String> {
        let mut sources = SourceMap::new();
        let mut describe = |mut diagnostic: Diagnostic, problem: PrintProblem| {
            (diagnostic.title, diagnostic.notes) = (problem.message, problem.notes);
            subject.point(diagnostic, &problem.path, &mut sources)
        };
        let printed = match &self.parsers {
            Some(parsers) if self.tables.is_empty() => parsers
                .with(|parser| print(parser, heap, subject.term, &self.options))
                .map(|printed| (printed.text + if printed.allows_final_newline { "\n" } else { "" }, printed.warnings)),
            _ => self.by_tables(heap, subject).map(|text| (text + "\n", Vec::new())),
        };
        let (text, diagnostics) = match printed {
            Ok((text, warnings)) => {
                let report = if self.deny_misreading { Diagnostic::error } else { Diagnostic::warning };
                let warn = |problem| describe(report(&codes::MISREAD, ""), problem);
                (Some(text), warnings.into_iter().map(warn).collect())
            }
            Err(problem) => {
                let mut error = describe(Diagnostic::error(&codes::UNPRINTABLE, ""), problem);
                error.help.extend(
                    subject.source.is_none().then(|| "`--output-format text` writes the result as a term".into()),
                );
                (None, vec![error])
            }
        };
        _ = stderr.write_all(self.messages.render(&diagnostics, &sources).as_bytes());
        let is_strict = self.deny_misreading || self.messages.deny_warnings;
        text.filter(|_| diagnostics.is_empty() || !is_strict).ok_or(CommandError::Status(1))
    }

    fn by_tables(&self, heap: &mut Heap, subject: &Located) -> Result<String, PrintProblem> {
        let mut term = subject.term;
        let mut tables: Vec<Term> = self.tables.iter().map(|table| table.to_heap(heap)).collect();
        if let Some(parsers) = &self.parsers {
            term = parsers.with(|parser| parenthesise(parser, heap, term, &self.options));
            tables.extend(parse_table(heap, PARENTHESES).ok());
        }
        let mut indexed = Tables::default();
        let boxed =
            tables.into_iter().try_for_each(|table| indexed.add(table)).and_then(|()| indexed.to_box(heap, term));
        let text = boxed.and_then(|boxed| box_to_text(heap, boxed, self.options.width));
        // The culprit is looked for in the term as it was given, which has the same faults.
        text.map_err(|error| indexed.to_box(heap, subject.term).err().unwrap_or(error)).map_err(
            |BoxError { message, culprit }| PrintProblem {
                message,
                culprit,
                path: subject.path_to(culprit),
                notes: Vec::new(),
            },
        )
    }
}

fn read_table(path: &Path, messages: &MessageFlags) -> CommandResult<FlatTerm> {
    let mut sources = SourceMap::new();
    read_table_file(path, &SourceFiles.read_or_report(path)?, &mut sources)
        .or_else(|error| messages.report(&[error], &sources).and(Err(CommandError::Status(1))))
}
