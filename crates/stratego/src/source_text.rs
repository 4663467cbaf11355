//! Trying a strategy on source text, in `eval`, the REPL and test cases. A result is written into the text that it came
//! from, as `stratego rewrite` does it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use stratego_base::{Diagnostic, SourceMap};
use stratego_bytecode::{FunctionId, Program};
use stratego_command::{CommandError, CommandResult, Runner};
use stratego_rewrite::Document;
use stratego_sdf::{Grammar, Parser, PrintOptions, SdfLanguage, print};
use stratego_term::{Heap, Term};
use stratego_vm::Rewriter;

use crate::grammar::GrammarFlags;
use crate::messages::MessageFlags;

const WIDTH: usize = 80;

/// The grammar of the texts.
pub struct ObjectLanguage {
    grammar: Arc<Grammar>,
    start: Option<String>,
    path: PathBuf,
}

/// What a strategy is applied to.
pub enum Subject<'a> {
    Term(Term),
    /// `name` is what messages call it.
    Text {
        name: &'a str,
        bytes: &'a [u8],
    },
}

/// A text that has been parsed, and can be rewritten.
pub struct ParsedText<'a> {
    rewriter: &'a Rewriter,
    language: SdfLanguage<'a>,
    document: Document<'a>,
    bytes: &'a [u8],
}

impl ObjectLanguage {
    pub fn load(flags: &GrammarFlags, include: &[PathBuf], messages: &MessageFlags) -> CommandResult<ObjectLanguage> {
        let (grammar, path) = (flags.load(include, messages)?.into(), flags.grammar.clone().unwrap_or_default());
        Ok(ObjectLanguage { grammar, start: flags.start.clone(), path })
    }

    /// The module to import for the grammar's constructors, which the compiler generates unless a file has its name.
    pub fn signature_module(&self, include: &mut Vec<PathBuf>) -> String {
        include.push(self.path.parent().unwrap_or(Path::new("")).into());
        format!("{}-signature", self.path.file_stem().unwrap_or_default().to_string_lossy())
    }

    /// The program must have been compiled with `track_origins`.
    pub fn rewriter(&self, program: &Program) -> CommandResult<Rewriter> {
        Rewriter::new(program, self.grammar.clone(), self.start.clone()).map_err(CommandError::Message)
    }

    pub fn print(&self, heap: &Heap, term: Term) -> CommandResult<Vec<u8>> {
        print_afresh(&self.grammar, heap, term)
    }

    pub fn store_in(&self, program: &mut Program) {
        Rewriter::store(program, &self.grammar, self.start.as_deref());
    }
}

impl Subject<'_> {
    pub fn into_term(self, rewriter: Option<&Rewriter>, heap: &mut Heap) -> CommandResult<Term> {
        match self {
            Subject::Term(term) => Ok(term),
            Subject::Text { name, bytes } => {
                let rewriter = rewriter.ok_or_else(|| CommandError::usage(format!("{name} needs a grammar")))?;
                Ok(ParsedText::new(rewriter, heap, name, bytes)?.1)
            }
        }
    }

    /// Applies the strategy, and gives the text of its result.
    pub fn rewrite(self, rewriter: &Rewriter, runner: &mut Runner, function: FunctionId) -> CommandResult<Vec<u8>> {
        match self {
            Subject::Term(term) => {
                let result = runner.apply(function, term)?;
                print_afresh(&rewriter.grammar, runner.heap(), result)
            }
            Subject::Text { name, bytes } => {
                let (mut text, old) = ParsedText::new(rewriter, runner.heap(), name, bytes)?;
                runner.machine.held().push(old);
                let new = runner.apply(function, old);
                let old = runner.machine.held().pop().unwrap_or(old);
                text.rewritten(runner.heap(), old, new?)
            }
        }
    }
}

impl<'a> ParsedText<'a> {
    /// Also gives its term, with origins.
    pub fn new(rewriter: &'a Rewriter, heap: &mut Heap, name: &str, bytes: &'a [u8]) -> CommandResult<(Self, Term)> {
        let mut language = rewriter.language(Parser::new(rewriter.grammar.clone()));
        let (document, term) =
            Document::parse(&mut language, heap, name, bytes, None).map_err(|refusal| refused(*refusal))?;
        Ok((ParsedText { rewriter, language, document, bytes }, term))
    }

    /// The text with `new` in place of its term `old`.
    pub fn rewritten(&mut self, heap: &Heap, old: Term, new: Term) -> CommandResult<Vec<u8>> {
        let changed = self.document.rewritten(&mut self.language, heap, (old, new), &self.rewriter.quotations);
        Ok(changed.map_err(|refusal| refused(*refusal))?.unwrap_or_else(|| self.bytes.into()))
    }
}

/// The text of a term that has no earlier text to keep. It is an error if that would parse as another term.
fn print_afresh(grammar: &Arc<Grammar>, heap: &Heap, term: Term) -> CommandResult<Vec<u8>> {
    let options = PrintOptions { start: None, width: WIDTH, check: true };
    let printed = print(&mut Parser::new(grammar.clone()), heap, term, &options);
    let text = printed.and_then(|printed| printed.warnings.into_iter().next().map_or(Ok(printed.text), Err));
    text.map(String::into_bytes).map_err(|problem| CommandError::Message(problem.message))
}

fn refused((diagnostic, sources): (Diagnostic, SourceMap)) -> CommandError {
    CommandError::diagnostic(diagnostic, sources)
}

/// For showing a text, which need not end with a newline.
pub fn with_final_newline(mut text: Vec<u8>) -> Vec<u8> {
    text.extend((!text.ends_with(b"\n")).then_some(b'\n'));
    text
}
