//! `stratego.toml`, which `docs/projects.md` describes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use stratego_base::{Diagnostic, Disk, FileId, Files, Span, WarningFilter, suggest};
use stratego_frontend::{Defines, TypeChecking};
use stratego_term::{FlatTerm, Heap, parse_term};
use toml::Spanned;

use super::problems::Problems;
use super::spoofax;
use crate::codes;
use crate::messages::parse_warning_code;

pub const MANIFEST: &str = "stratego.toml";

/// Its paths include that of the project's folder.
#[derive(Clone, Default)]
pub(super) struct Manifest {
    pub main: Option<PathBuf>,
    pub include: Vec<PathBuf>,
    pub libraries: Vec<String>,
    pub grammar: Option<PathBuf>,
    pub start: Option<String>,
    pub extensions: Vec<String>,
    pub language: Option<PathBuf>,
    pub keep_bindings: bool,
    pub types: Option<TypeChecking>,
    pub defines: Defines,
    pub warnings: WarningFilter,
    pub deny_warnings: bool,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Written {
    main: Option<Spanned<PathBuf>>,
    include: Vec<Spanned<PathBuf>>,
    libraries: Vec<String>,
    grammar: Option<Spanned<PathBuf>>,
    start: Option<String>,
    extensions: Vec<String>,
    language: Option<Spanned<PathBuf>>,
    keep_bindings: bool,
    types: Option<Spanned<String>>,
    defines: BTreeMap<String, Spanned<String>>,
    warnings: WrittenWarnings,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct WrittenWarnings {
    warn: Vec<Spanned<String>>,
    allow: Vec<Spanned<String>>,
    deny: bool,
}

struct Reader<'a> {
    root: &'a Path,
    file: FileId,
    errors: &'a mut Vec<Diagnostic>,
}

impl Manifest {
    /// `None` if the folder has none. If it has mistakes, the result holds what could be read.
    pub fn read(root: &Path, problems: &mut Problems) -> Option<Manifest> {
        let path = root.join(MANIFEST);
        let text = match Disk.read_text(&path) {
            // A file of test cases may have this name.
            Ok(text) if text.lines().any(|line| line.trim_start().starts_with("[[case]]")) => return None,
            Ok(text) => text,
            Err(_) if !path.is_file() => return None,
            Err(error) => {
                let title = format!("cannot read `{}`: {error}", path.display());
                problems.diagnostics.push(Diagnostic::error(&codes::BAD_MANIFEST, title));
                return Some(Manifest::default());
            }
        };
        let file = problems.sources.add(path.display().to_string(), text.as_str());
        let mut reader = Reader { root, file, errors: &mut problems.diagnostics };
        let written = toml::from_str(&text).unwrap_or_else(|error: toml::de::Error| {
            reader.syntax_error(error.message(), error.span().unwrap_or(0..0));
            Written::default()
        });
        Some(reader.manifest(written))
    }
}

impl Reader<'_> {
    fn manifest(&mut self, written: Written) -> Manifest {
        let main = written.main.map(|main| self.path(&main, "file", Path::is_file));
        let grammar = written.grammar.map(|grammar| self.path(&grammar, "file", Path::is_file));
        let language = written.language.map(|it| self.path(&it, "Spoofax project", spoofax::is_project));
        let mut include: Vec<PathBuf> =
            written.include.iter().map(|it| self.path(it, "folder", Path::is_dir)).collect();
        include.extend(main.iter().chain(&grammar).filter_map(|file| file.parent()).map(PathBuf::from));
        let library =
            |name: String| if name.ends_with(".strbc") { self.root.join(name).display().to_string() } else { name };
        let libraries = written.libraries.into_iter().map(library).collect();
        let mut defines = Defines::default();
        for (name, term) in &written.defines {
            match parse_term(&mut Heap::new(), term.get_ref()).map(FlatTerm::of) {
                Ok(term) => defines.insert(name, term),
                Err(error) => {
                    let help = format!("a string needs quotes of its own, as in `{name} = '\"text\"'`");
                    self.error(format!("the value of `{name}` is not a term: {error}"), term.span(), Some(help));
                }
            }
        }
        let types =
            written.types.and_then(|it| it.get_ref().parse().map_err(|why| self.error(why, it.span(), None)).ok());
        let WrittenWarnings { warn, allow, deny } = written.warnings;
        Manifest {
            main,
            include,
            libraries,
            grammar,
            start: written.start,
            extensions: written.extensions.iter().map(|extension| extension.trim_start_matches('.').into()).collect(),
            language,
            keep_bindings: written.keep_bindings,
            types,
            defines,
            warnings: WarningFilter { on: self.warning_codes(&warn), off: self.warning_codes(&allow) },
            deny_warnings: deny,
        }
    }

    fn path(&mut self, written: &Spanned<PathBuf>, what: &str, exists: fn(&Path) -> bool) -> PathBuf {
        let path = self.root.join(written.get_ref());
        if !exists(&path) {
            let help = format!("paths are relative to the folder of `{MANIFEST}`");
            self.error(format!("there is no {what} `{}`", written.get_ref().display()), written.span(), Some(help));
        }
        path
    }

    fn warning_codes(&mut self, written: &[Spanned<String>]) -> Vec<String> {
        let code =
            |it: &Spanned<String>| parse_warning_code(it.get_ref()).map_err(|why| self.error(why, it.span(), None));
        written.iter().map(code).filter_map(Result::ok).collect()
    }

    /// For a key that does not exist, serde names it and then the others, each in backticks.
    fn syntax_error(&mut self, message: &str, place: Range<usize>) {
        let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
        match quoted.split_first().filter(|_| message.starts_with("unknown field")) {
            Some((key, known)) => {
                let help = match suggest::closest(key, known.iter().copied()) {
                    Some(similar) => format!("did you mean `{similar}`?"),
                    None => format!("the keys here are `{}`", known.join("`, `")),
                };
                self.error(format!("there is no key `{key}`"), place, Some(help));
            }
            None => self.error(message.trim_end().replace('\n', "; "), place, None),
        }
    }

    fn error(&mut self, title: String, place: Range<usize>, help: Option<String>) {
        let error = Diagnostic::error(&codes::BAD_MANIFEST, title).label(Span::new(self.file, place), "written here");
        self.errors.push(help.into_iter().fold(error, Diagnostic::help));
    }
}
