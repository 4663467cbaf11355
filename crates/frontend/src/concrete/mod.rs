//! Modules with concrete syntax.
//!
//! A module with a `.meta` file is parsed whole by the grammar that the file names, the embedding, but only to find
//! its quotations and their escapes. Stratego's own parser then reads the text around them, with each quotation as a
//! ready-made token. So such a module has the same language, the same messages and the same tree as any other.
//!
//! Take a rule in which `e` is a variable of the embedding and `~` starts an escape:
//!
//! ```text
//! Double : |[ twice(e) ]| -> |[ e * ~<two> ]|
//! ```
//!
//! 1. The embedding gives a term for the module, with the place of each node ([`located`]). Somewhere in it is
//!    `ToTerm(Mul(meta-var("e"), FromTerm(..)))`.
//! 2. [`host`] looks for the outermost quotations, which it knows by their [`constructors`], and ignores the rest.
//! 3. [`quotation`] turns each into a pattern, node by node ([`object`]). At the escape it hands the text `<two>` back
//!    to step 2, since that may hold quotations of its own. The result is `Mul(e, <two>)`.
//! 4. Stratego's parser reads `Double : Q1 -> Q2`, where each `Q` is one token that carries its pattern.

mod constructors;
mod entries;
mod host;
mod layouts;
mod located;
mod meta;
mod object;
mod quotation;

pub(crate) use layouts::quotation_layouts;

use std::path::{Path, PathBuf};

use fxhash::FxHashMap;
use stratego_base::{Diagnostic, FileId, SourceMap, Span};
use stratego_sdf::{Parser, codes};
use stratego_syntax::tree::Module;
use stratego_syntax::{Dialect, Parsed, parse_module};

use crate::search::SearchPath;
use crate::search::grammars::{load_grammar, missing};
pub use entries::parse_with_quotations;
use meta::Meta;
pub(crate) use object::unquote;

/// The parsers of one compilation.
#[derive(Default)]
pub(crate) struct Grammars {
    /// `None` for an embedding whose error has been reported.
    parsers: FxHashMap<Embedding, Option<Parser>>,
    /// Those of the modules so far, if they are wanted.
    layouts: Option<layouts::Layouts>,
}

/// Modules share a parser if they name the same grammar, unless each has a file of that name beside it.
#[derive(PartialEq, Eq, Hash)]
struct Embedding {
    name: String,
    file_beside_module: Option<PathBuf>,
}

impl Embedding {
    fn new(name: &str, module: &Path, search: &SearchPath) -> Embedding {
        let mut beside = stratego_sdf::GRAMMAR_EXTENSIONS
            .into_iter()
            .map(|extension| module.with_file_name(format!("{name}.{extension}")));
        Embedding { name: name.into(), file_beside_module: beside.find(|path| search.files().read(path).is_ok()) }
    }
}

impl Grammars {
    /// Parses a module as the `.meta` file beside it says, or plainly if there is none. Gives no tree if an error
    /// kept it from being read at all.
    pub fn parse_module(
        &mut self,
        path: &Path,
        file: FileId,
        search: &SearchPath,
        sources: &mut SourceMap,
    ) -> Parsed<Option<Module>> {
        let mut diagnostics = Vec::new();
        let parsed = self.parse(path, file, search, sources, &mut diagnostics);
        let tree = parsed.map(|parsed| {
            diagnostics.extend(parsed.diagnostics);
            parsed.tree
        });
        Parsed { tree, diagnostics }
    }

    fn parse(
        &mut self,
        path: &Path,
        file: FileId,
        search: &SearchPath,
        sources: &mut SourceMap,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Parsed<Module>> {
        let (meta_path, dialect) = (path.with_extension("meta"), Dialect::of_path(path));
        let unreadable = |why| {
            Diagnostic::error(&codes::UNREADABLE_GRAMMAR, format!("cannot read `{}`: {why}", meta_path.display()))
        };
        let meta = match search.files().read_text(&meta_path) {
            Ok(text) => {
                let span = Span::new(sources.add(meta_path.display().to_string(), &*text), 0..text.trim_end().len());
                Some((Meta::read(&text, span, diagnostics), span))
            }
            Err(error) if error.is_missing() => None,
            Err(error) => {
                diagnostics.push(unreadable(error));
                return None;
            }
        };
        let Some((meta @ Meta { syntax: Some(name), .. }, named_at)) = &meta else {
            return Some(parse_module(file, sources.file(file).text(), dialect));
        };
        let parser = self.parsers.entry(Embedding::new(name, path, search)).or_insert_with(|| {
            let grammar = load_grammar(name, path.parent(), search, sources, diagnostics)
                .unwrap_or_else(|| Err(missing(name, *named_at, search)));
            let mut grammar = grammar.map_err(|error| diagnostics.push(error)).ok()?;
            constructors::limit_escapes(&mut grammar);
            Some(Parser::new(grammar))
        });
        let text = sources.file(file).text();
        let tree = parser.as_mut()?.parse(text, &meta.options()).map_err(|error| {
            let diagnostic = error.to_diagnostic(file, text);
            diagnostics.push(match diagnostic.span() {
                Some(_) => diagnostic.note(format!("this module is parsed with the grammar `{name}`")),
                None => diagnostic.label(*named_at, "the grammar is named here"),
            });
        });
        let tree = tree.ok()?;
        let parsed = host::translate(&tree, file, text, dialect);
        if let Some(layouts) = &mut self.layouts {
            layouts.add(&tree, text, &parsed.tree);
        }
        Some(parsed)
    }
}
