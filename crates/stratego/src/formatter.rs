//! Formatting the bytes of a module, for `stratego fmt` and the language server.

use std::path::{Path, PathBuf};

use stratego_base::{Diagnostic, Disk, FileId, Severity, SourceMap, Span, decode_text};
use stratego_driver::pipeline::on_large_stack;
use stratego_format::{encode_like, parse_without_grammar};
use stratego_frontend::ModuleParser;
use stratego_syntax::tree::Module;
use stratego_syntax::{Dialect, Parsed, parse_module};

use crate::codes;
use crate::project::Project;

pub struct Formatter {
    parser: ModuleParser<'static>,
}

/// A way to parse a module. Its formatted text is parsed in the same way as the original.
#[derive(Clone, Copy)]
enum Reading<'a> {
    /// As the compiler would parse the file at this path.
    File(&'a Path),
    Plain(Dialect),
    WithoutGrammar(Dialect),
}

impl Formatter {
    /// `include` is where the grammars of embeddings are.
    pub fn new(include: Vec<PathBuf>) -> Formatter {
        Formatter { parser: ModuleParser::new(&Disk, include) }
    }

    /// What the diagnostics point into.
    pub fn sources(&self) -> &SourceMap {
        &self.parser.sources
    }

    /// Gives `None` if it adds an error to `diagnostics`. Without a `path`, any dialect that fits will do.
    pub fn format(&mut self, path: Option<&Path>, bytes: &[u8], diagnostics: &mut Vec<Diagnostic>) -> Option<Vec<u8>> {
        let name = path.map_or("standard input".into(), |path| path.display().to_string());
        let refusal = |why: String| Diagnostic::error(&codes::NOT_FORMATTED, format!("cannot format `{name}`: {why}"));
        let text = decode_text(bytes).map_err(|error| diagnostics.push(refusal(error.to_string()))).ok()?;
        let file = self.parser.sources.add(&*name, &*text);
        on_large_stack(|| {
            let (reading, module) = match path {
                Some(path) => self.parse_file(path, file, diagnostics)?,
                None => self.parse_any_dialect(file, diagnostics)?,
            };
            let formatted = stratego_format::format(&text, &module, |text| {
                let file = self.parser.sources.add(&*name, text);
                without_errors(self.parse(reading, file), &mut Vec::new())
            });
            let encoded = formatted.and_then(|formatted| encode_like(bytes, &formatted));
            let unverified = || refusal("other white space would change its meaning".into());
            diagnostics.extend(encoded.is_none().then(unverified));
            encoded
        })
    }

    fn parse_file<'a>(
        &mut self,
        path: &'a Path,
        file: FileId,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<(Reading<'a>, Module)> {
        let parsed = self.parse(Reading::File(path), file);
        let is_in_module = |diagnostic: &Diagnostic| diagnostic.span().is_some_and(|span| span.file == file);
        if parsed.tree.is_some() || parsed.diagnostics.iter().any(is_in_module) {
            return Some((Reading::File(path), without_errors(parsed, diagnostics)?));
        }
        // The grammar could not be loaded. Only the first module that needs it is told why.
        diagnostics.extend(parsed.diagnostics.into_iter().filter(Diagnostic::is_error).map(|error| {
            Diagnostic { severity: Severity::Warning, code: &codes::FORMATTED_WITHOUT_GRAMMAR, ..error }
                .note("modules that need this grammar are formatted without it, if their quotations are `|[ ... ]|`")
        }));
        let (reading, mut errors) = (Reading::WithoutGrammar(Dialect::of_path(path)), Vec::new());
        let module = without_errors(self.parse(reading, file), &mut errors);
        diagnostics.extend(errors.into_iter().next().map(|error| {
            let place = error.span().unwrap_or(Span::new(file, 0..0));
            Diagnostic::error(&codes::NOT_FORMATTED, format!("cannot format `{}` without its grammar", path.display()))
                .label(place, error.title)
                .help("add the folders of the grammar that its `.meta` file names with `-I FOLDER`")
        }));
        Some((reading, module?))
    }

    /// If nothing fits, reports the errors that the text has as a `.str` file.
    fn parse_any_dialect(&mut self, file: FileId, errors: &mut Vec<Diagnostic>) -> Option<(Reading<'static>, Module)> {
        let dialects = [Dialect::Stratego1, Dialect::Stratego2, Dialect::Classic];
        let mut readings = dialects.map(Reading::Plain).into_iter().chain(dialects.map(Reading::WithoutGrammar));
        let found =
            readings.find_map(|reading| Some((reading, without_errors(self.parse(reading, file), &mut Vec::new())?)));
        if found.is_none() {
            without_errors(self.parse(Reading::WithoutGrammar(Dialect::Stratego1), file), errors);
        }
        found
    }

    fn parse(&mut self, reading: Reading, file: FileId) -> Parsed<Option<Module>> {
        let Parsed { tree, diagnostics } = match reading {
            Reading::File(path) => return self.parser.parse(path, file),
            Reading::Plain(dialect) => parse_module(file, self.sources().file(file).text(), dialect),
            Reading::WithoutGrammar(dialect) => parse_without_grammar(file, self.sources().file(file).text(), dialect),
        };
        Parsed { tree: Some(tree), diagnostics }
    }
}

/// The folders in which the compiler would look for the grammar of an embedding.
pub fn grammar_path(include: &[PathBuf], project: &Project) -> Vec<PathBuf> {
    let beside_main = project.main_module().and_then(Path::parent).map(PathBuf::from);
    beside_main.into_iter().chain(include.iter().cloned()).chain(project.grammar_path(None)).collect()
}

/// Warnings are the compiler's business.
fn without_errors(parsed: Parsed<Option<Module>>, errors: &mut Vec<Diagnostic>) -> Option<Module> {
    let tree = parsed.tree.filter(|_| !parsed.diagnostics.iter().any(Diagnostic::is_error));
    errors.extend(parsed.diagnostics.into_iter().filter(Diagnostic::is_error));
    tree
}
