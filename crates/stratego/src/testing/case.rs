//! Files of test cases, and the program that each case stands for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use stratego_base::{Disk, FileId, Files, InMemory, SourceFile, describe_io_error};
use stratego_driver::pipeline::Options;
use stratego_frontend::Source;
use stratego_syntax::{Dialect, parse_module};
use stratego_term::{FlatTerm, Format, Heap, Term, TermReader, parse_term};
use toml::Spanned;

use super::job::StoredTerm;
use crate::embedding::Embedding;
use crate::imports::{STANDARD_LIBRARY, import_name};

/// What the program of a case gives in place of failing.
pub const FAILED: &str = "\"failed\"";

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Case {
    pub id: String,
    module: Option<String>,
    #[serde(default)]
    defs: String,
    #[serde(alias = "strategy")]
    pub run: String,
    input: Option<String>,
    input_file: Option<PathBuf>,
    expect: Option<String>,
    expect_file: Option<PathBuf>,
    pub outcome: Option<Outcome>,
    /// Must occur in what was written to standard error.
    pub message: Option<String>,
    directory: Option<PathBuf>,
    syntax: Option<String>,
    keep_bindings: Option<bool>,
    #[serde(default)]
    defines: BTreeMap<String, String>,
    #[serde(skip)]
    pub file: Arc<CaseFile>,
    #[serde(skip)]
    pub line: u32,
}

#[derive(Deserialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Fail,
    Abort,
    Reject,
}

/// What holds for all the cases of a file.
#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct CaseFile {
    #[serde(skip)]
    pub path: PathBuf,
    module: Option<String>,
    #[serde(default)]
    include: Vec<PathBuf>,
    #[serde(default)]
    defs: String,
    syntax: Option<String>,
    keep_bindings: Option<bool>,
    #[serde(default)]
    defines: BTreeMap<String, String>,
    #[serde(default)]
    case: Vec<Spanned<Case>>,
}

/// Whether a TOML file that a search came upon is meant to hold cases. That includes one with a slip, such as
/// `[[cases]]` or a syntax error, which must be reported and not passed over.
pub fn is_case_file(text: &str) -> bool {
    let is_case_key = |key: &str| ["case", "cases"].iter().any(|known| key.eq_ignore_ascii_case(known));
    let Ok(table) = text.parse::<toml::Table>() else {
        let mut headers = text.lines().filter_map(|line| line.trim_start().strip_prefix('[')?.split(']').next());
        return headers.any(|header| is_case_key(header.trim_matches(['[', ' ', '\t', '"', '\''])));
    };
    let is_case = |value: &toml::Value| ["run", "strategy"].iter().any(|key| value.get(key).is_some());
    table.iter().filter(|(key, _)| is_case_key(key)).any(|(key, value)| match value.as_array() {
        Some(items) => items.iter().any(|item| is_case(item) || key == "case" && item.is_table()),
        None => is_case(value),
    })
}

pub fn parse(path: &Path, text: &str) -> Result<Vec<Case>, String> {
    let source = SourceFile::new("", text);
    let at = |offset: usize, cause: &str| {
        let place = source.line_column(offset as u32);
        format!("{}:{}:{}: {cause}", path.display(), place.line, place.column)
    };
    let mut file: CaseFile =
        toml::from_str(text).map_err(|error| at(error.span().unwrap_or(0..0).start, error.message()))?;
    let cases = std::mem::take(&mut file.case);
    let file = Arc::new(CaseFile { path: path.into(), ..file });
    let complete = |case: Spanned<Case>| {
        let start = case.span().start;
        let case = Case { file: file.clone(), line: source.line_column(start as u32).line, ..case.into_inner() };
        let expectations = [case.expect.is_some(), case.expect_file.is_some(), case.outcome.is_some()];
        if expectations.into_iter().filter(|&given| given).count() != 1 {
            return Err(at(start, "a case needs exactly one of `expect`, `expect-file` and `outcome`"));
        } else if case.input.is_some() && case.input_file.is_some() {
            return Err(at(start, "a case cannot have both `input` and `input-file`"));
        }
        Ok(case)
    };
    cases.into_iter().map(complete).collect()
}

impl Case {
    /// An imported module may have a `main` of its own.
    pub fn main(&self) -> &'static str {
        if self.module().is_some() { "main-of-test-case" } else { "main" }
    }

    /// The main module and the files to compile it with. Adds the settings of the case and of its file to `options`.
    pub fn program(&self, options: &mut Options) -> Result<(Source, InMemory<'static>), String> {
        options.keep_bindings = self.keep_bindings.or(self.file.keep_bindings).unwrap_or(options.keep_bindings);
        for (name, text) in self.file.defines.iter().chain(&self.defines) {
            let term = parse_term(&mut Heap::new(), text).map(FlatTerm::of);
            options.defines.insert(name, term.map_err(|error| error.in_file(format!("defines.{name}")))?);
        }
        let include = &mut options.include;
        include.splice(..0, self.file.include.iter().map(|folder| self.beside(folder)));
        let module = self.module().map(|module| import_name(module, &self.beside(""), include)).unwrap_or_default();
        let subject = if self.input.is_some() || self.input_file.is_some() { "" } else { "!(); " };
        let mut body = format!("(\n{}\n)", self.run);
        if matches!(self.outcome, Some(Outcome::Fail | Outcome::Abort)) {
            // Exit statuses do not tell failure from an error.
            body += &format!(" < ![<id>] + !{FAILED}");
        }
        let (main, defs) = (self.main(), [self.file.defs.as_str(), &self.defs].join("\n"));
        let text =
            format!("module case imports {STANDARD_LIBRARY} {module}\n{defs}\nstrategies {main} = {subject}({body})\n");
        let path = self.beside("case.str");
        let files = match self.embedding(&module, &text, include) {
            Some(embedding) => embedding.files_for(&path, include),
            None => InMemory { beneath: Some(&Disk), ..InMemory::default() },
        };
        Ok((Source::Text { path, text }, files))
    }

    /// That of the imported module counts only for text that is not plain Stratego, since it reserves names.
    fn embedding(&self, module: &str, text: &str, include: &[PathBuf]) -> Option<Embedding> {
        if let Some(grammar) = self.syntax.as_ref().or(self.file.syntax.as_ref()) {
            return Some(Embedding::named(grammar, &self.beside("")));
        }
        let is_plain =
            || !parse_module(FileId::default(), text, Dialect::default()).diagnostics.iter().any(|it| it.is_error());
        Embedding::of_imports([module], &[&[self.beside("")], include].concat()).filter(|_| !is_plain())
    }

    pub fn input(&self) -> Result<Option<StoredTerm>, String> {
        let mut heap = Heap::new();
        let term = match (&self.input, &self.input_file) {
            (Some(text), _) => parse_term(&mut heap, text).map_err(|error| error.in_file("input"))?,
            (None, Some(path)) => read_term_file(&mut heap, &self.beside(path))?,
            (None, None) => return Ok(None),
        };
        Ok(Some(StoredTerm::of(term)))
    }

    /// The result, if the case is to have one.
    pub fn expected(&self) -> Result<Option<StoredTerm>, String> {
        let Some(path) = &self.expect_file else { return Ok(self.expect.as_deref().map(StoredTerm::from_text)) };
        Ok(Some(StoredTerm::of(read_term_file(&mut Heap::new(), &self.beside(path))?)))
    }

    pub fn directory(&self) -> Option<PathBuf> {
        self.directory.as_ref().map(|directory| self.beside(directory))
    }

    fn module(&self) -> Option<&str> {
        self.module.as_deref().or(self.file.module.as_deref())
    }

    fn beside(&self, path: impl AsRef<Path>) -> PathBuf {
        self.file.path.parent().unwrap_or(Path::new("")).join(path)
    }
}

fn read_term_file(heap: &mut Heap, path: &Path) -> Result<Term, String> {
    let name = path.display();
    let bytes = Disk.read(path).map_err(|error| format!("cannot read {name}: {}", describe_io_error(&error)))?;
    match TermReader::new(&bytes, Format::named_by(path)).and_then(|mut reader| reader.next_term(heap)) {
        Ok((term, true)) => Ok(term),
        Ok((_, false)) => Err(format!("{name} goes on after its first term")),
        Err(error) => Err(error.in_file(name)),
    }
}
