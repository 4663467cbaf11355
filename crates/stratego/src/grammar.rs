//! The flags that name a grammar, and text that is parsed with one.

use std::io::Write;
use std::path::{Path, PathBuf};

use stratego_base::{FileId, SourceMap};
use stratego_command::{CommandError, CommandResult, Input, SourceFiles};
use stratego_sdf::generate::ModuleHeader;
use stratego_sdf::{Filters, Grammar, Loader, ParseOptions, Parser, PlaceholderAffixes, Tree};

use crate::messages::MessageFlags;
use crate::project::{Project, Syntax};

#[derive(clap::Args, Clone, Default)]
pub struct GrammarFlags {
    /// A grammar: a .sdf, .def or .sdf3 file, or the name of a module on the include path [default: the project's]
    #[arg(short, long, value_name = "GRAMMAR")]
    pub grammar: Option<PathBuf>,

    /// The main module of a .def file [default: the one named after the file, or Main]
    #[arg(long, value_name = "MODULE")]
    pub main_module: Option<String>,

    /// The sort of the whole text, among the grammar's start symbols [default: any of them]
    #[arg(long, value_name = "SORT")]
    pub start: Option<String>,

    /// The project's folders, which are searched last.
    #[arg(skip)]
    project_folders: Vec<PathBuf>,

    #[arg(skip)]
    affixes: PlaceholderAffixes,
}

/// Parses inputs, and reports what is wrong with them.
pub struct TextReader<'a> {
    pub parser: Parser,
    pub options: ParseOptions<'a>,
    pub keep_ambiguities: bool,
    /// Whether the tree is for `Parser::to_asfix`, and will not be turned into a term.
    pub for_asfix: bool,
    messages: &'a MessageFlags,
}

impl GrammarFlags {
    pub fn of(grammar: PathBuf) -> GrammarFlags {
        GrammarFlags { grammar: Some(grammar), ..GrammarFlags::default() }
    }

    /// Unless a grammar is named, that of the project for this file, with its start symbol.
    #[must_use]
    pub fn in_project(&self, project: &Project, file: Option<&Path>) -> GrammarFlags {
        let mut flags = GrammarFlags { project_folders: project.grammar_path(file), ..self.clone() };
        if let Some(Syntax { grammar, start, affixes }) = project.syntax_for(file).filter(|_| self.grammar.is_none()) {
            (flags.grammar, flags.start, flags.affixes) = (Some(grammar), flags.start.or(start), affixes);
        }
        flags
    }

    /// Takes on the project of the first input, or if that has no grammar the project of the current folder. Gives the
    /// flags for messages there.
    pub fn enter_project(&mut self, input: Option<&Path>, messages: &MessageFlags) -> CommandResult<MessageFlags> {
        let mut project = Project::of(input, messages)?;
        if self.grammar.is_none() && input.is_some() && project.syntax_for(input).is_none() {
            project = Project::of(None, messages)?;
        }
        *self = self.in_project(&project, input);
        Ok(project.messages_under(messages))
    }

    /// Reports errors and warnings on standard error.
    pub fn load(&self, include: &[PathBuf], messages: &MessageFlags) -> CommandResult<Grammar> {
        Ok(self.load_with_header(include, messages)?.0)
    }

    /// Also gives the name and the parameters of the main module.
    pub fn load_with_header(
        &self,
        include: &[PathBuf],
        messages: &MessageFlags,
    ) -> CommandResult<(Grammar, ModuleHeader)> {
        let grammar = self.grammar.as_deref().ok_or_else(|| Project::missing("--grammar"))?;
        let by_name = module_name(grammar);
        let current = by_name.is_some().then(PathBuf::new);
        let folders = current.iter().chain(include).chain(&self.project_folders).cloned().collect();
        let mut loader = Loader::with_files(folders, &SourceFiles);
        loader.placeholder_affixes = self.affixes.clone();
        loader.main_module.clone_from(&self.main_module);
        let found = by_name.map_or(Ok(None), |name| loader.load_module(name));
        let loaded = found.transpose().unwrap_or_else(|| loader.load(grammar));
        loader.warnings.extend(loaded.as_ref().err().cloned());
        messages.report(&loader.warnings, &loader.sources)?;
        Ok((loaded.map_err(|_| CommandError::Status(1))?, loader.main_header))
    }

    pub fn reader<'a>(&'a self, parser: Parser, messages: &'a MessageFlags) -> TextReader<'a> {
        let options = ParseOptions { start: self.start.as_deref(), filters: Filters::default() };
        TextReader { parser, options, keep_ambiguities: false, for_asfix: false, messages }
    }
}

/// What is not a file is taken for a module, and `G.tbl` for the grammar that it would be made from.
fn module_name(grammar: &Path) -> Option<&str> {
    let name = grammar.to_str()?;
    name.strip_suffix(".tbl").or((grammar.extension().is_none() && !grammar.is_file()).then_some(name))
}

impl TextReader<'_> {
    /// Hands on the tree of the input, or writes to `stderr` why it has none.
    pub fn parse<T>(
        &mut self,
        input: &Input,
        stderr: &mut dyn Write,
        finish: impl FnOnce(&mut Parser, Tree) -> T,
    ) -> CommandResult<T> {
        let bytes = input.read()?;
        let text = self
            .parser
            .decode(&bytes)
            .map_err(|error| CommandError::Message(format!("cannot read {input}: {error}")))?;
        let file = FileId::default();
        let parse = if self.for_asfix { Parser::parse_for_asfix } else { Parser::parse };
        let diagnostic = match parse(&mut self.parser, &text, &self.options) {
            Err(error) => error.to_diagnostic(file, &text),
            Ok(tree) => match (!self.keep_ambiguities).then(|| tree.ambiguity()).flatten() {
                Some(first) => first.to_diagnostic(&tree, file, &text),
                None => return Ok(finish(&mut self.parser, tree)),
            },
        };
        let mut sources = SourceMap::new();
        sources.add(input.to_string(), &*text);
        // If this cannot be written, there is nowhere left to say so.
        _ = stderr.write_all(self.messages.render(&[diagnostic], &sources).as_bytes());
        Err(CommandError::Status(1))
    }
}
