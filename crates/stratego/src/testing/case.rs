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

use super::job::{CaseInput, StoredTerm, Value};
use crate::embedding::Embedding;
use crate::grammar::GrammarFlags;
use crate::imports::{STANDARD_LIBRARY, import_name};
use crate::source_text::ObjectLanguage;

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
    input_text: Option<String>,
    input_text_file: Option<PathBuf>,
    expect_text: Option<String>,
    expect_text_file: Option<PathBuf>,
    grammar: Option<PathBuf>,
    start: Option<String>,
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
    grammar: Option<PathBuf>,
    start: Option<String>,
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
        let expectations = [
            case.expect.is_some(),
            case.expect_file.is_some(),
            case.expect_text.is_some(),
            case.expect_text_file.is_some(),
            case.outcome.is_some(),
        ];
        if expectations.into_iter().filter(|&given| given).count() != 1 {
            return Err(at(
                start,
                "a case needs exactly one of `expect`, `expect-file`, `expect-text`, `expect-text-file` and `outcome`",
            ));
        } else if case.input_count() > 1 {
            return Err(at(
                start,
                "a case can have only one of `input`, `input-file`, `input-text` and `input-text-file`",
            ));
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
    pub fn program(
        &self,
        options: &mut Options,
        language: Option<&ObjectLanguage>,
    ) -> Result<(Source, InMemory<'static>), String> {
        options.keep_bindings = self.keep_bindings.or(self.file.keep_bindings).unwrap_or(options.keep_bindings);
        for (name, text) in self.file.defines.iter().chain(&self.defines) {
            let term = parse_term(&mut Heap::new(), text).map(FlatTerm::of);
            options.defines.insert(name, term.map_err(|error| error.in_file(format!("defines.{name}")))?);
        }
        options.track_origins |= language.is_some();
        let include = &mut options.include;
        include.splice(..0, self.include());
        let module = self.module().map(|module| import_name(module, &self.beside(""), include));
        let module = module.or_else(|| Some(language?.signature_module(include))).unwrap_or_default();
        let subject = if self.input_count() > 0 { "" } else { "!(); " };
        let mut body = format!("(\n{}\n)", self.run);
        if matches!(self.outcome, Some(Outcome::Fail | Outcome::Abort)) {
            // Exit statuses do not tell failure from an error.
            body += &format!(" < ![<id>] + !{FAILED}");
        }
        let (main, defs) = (self.main(), [self.file.defs.as_str(), &self.defs].join("\n"));
        let text =
            format!("module case imports {STANDARD_LIBRARY} {module}\n{defs}\nstrategies {main} = {subject}({body})\n");
        let path = self.beside("case.str");
        let mut files = match self.embedding(&module, &text, include) {
            Some(embedding) => embedding.files_for(&path, include),
            None => InMemory { beneath: Some(&Disk), ..InMemory::default() },
        };
        // The layout of its quotations is read from there.
        files.files.insert(path.clone(), text.clone().into_bytes());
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

    /// `None` if the case has no source text. Flags that name no grammar stand for that of the project.
    pub fn grammar(&self) -> Option<GrammarFlags> {
        (self.wants_text() || self.input_text.is_some() || self.input_text_file.is_some()).then(|| {
            let mut flags = GrammarFlags::default();
            flags.grammar = self.grammar.as_ref().or(self.file.grammar.as_ref()).map(|path| self.beside(path));
            flags.start = self.start.clone().or(self.file.start.clone());
            flags
        })
    }

    pub fn include(&self) -> impl Iterator<Item = PathBuf> {
        self.file.include.iter().map(|folder| self.beside(folder))
    }

    pub fn wants_text(&self) -> bool {
        self.expect_text.is_some() || self.expect_text_file.is_some()
    }

    pub fn input(&self) -> Result<CaseInput, String> {
        let mut heap = Heap::new();
        let term = if let Some(text) = &self.input_text {
            return Ok(CaseInput::Text { name: "input-text".into(), bytes: text.clone().into() });
        } else if let Some(path) = self.input_text_file.as_ref().map(|path| self.beside(path)) {
            return Ok(CaseInput::Text { name: path.display().to_string(), bytes: read_file(&path)? });
        } else if let Some(path) = &self.input_file {
            read_term_file(&mut heap, &self.beside(path))?
        } else {
            parse_term(&mut heap, self.input.as_deref().unwrap_or("()")).map_err(|error| error.in_file("input"))?
        };
        Ok(CaseInput::Term(StoredTerm::of(term)))
    }

    /// The result, if the case is to have one.
    pub fn expected(&self) -> Result<Option<Value>, String> {
        Ok(if let Some(path) = &self.expect_file {
            Some(Value::Term(StoredTerm::of(read_term_file(&mut Heap::new(), &self.beside(path))?)))
        } else if let Some(path) = &self.expect_text_file {
            Some(Value::Text(read_file(&self.beside(path))?))
        } else {
            let text = self.expect_text.clone().map(|text| Value::Text(text.into()));
            text.or_else(|| Some(Value::Term(StoredTerm::from_text(self.expect.as_ref()?))))
        })
    }

    pub fn directory(&self) -> Option<PathBuf> {
        self.directory.as_ref().map(|directory| self.beside(directory))
    }

    fn input_count(&self) -> usize {
        let texts = [&self.input, &self.input_text].into_iter().flatten().count();
        texts + [&self.input_file, &self.input_text_file].into_iter().flatten().count()
    }

    fn module(&self) -> Option<&str> {
        self.module.as_deref().or(self.file.module.as_deref())
    }

    fn beside(&self, path: impl AsRef<Path>) -> PathBuf {
        self.file.path.parent().unwrap_or(Path::new("")).join(path)
    }
}

fn read_file(path: &Path) -> Result<Vec<u8>, String> {
    Disk.read(path).map_err(|error| format!("cannot read {}: {}", path.display(), describe_io_error(&error)))
}

fn read_term_file(heap: &mut Heap, path: &Path) -> Result<Term, String> {
    let (name, bytes) = (path.display(), read_file(path)?);
    match TermReader::new(&bytes, Format::named_by(path)).and_then(|mut reader| reader.next_term(heap)) {
        Ok((term, true)) => Ok(term),
        Ok((_, false)) => Err(format!("{name} goes on after its first term")),
        Err(error) => Err(error.in_file(name)),
    }
}
