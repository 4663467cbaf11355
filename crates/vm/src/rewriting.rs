//! Applying a strategy to a source file, for the commands and for embedders.

use std::sync::Arc;

use stratego_bytecode::{Attachment, FunctionId, Program};
use stratego_rewrite::{Document, Encoding, Language, Quotations, Refusal};
use stratego_sdf::{Grammar, Parser, SdfLanguage};
use stratego_term::{Heap, OutOfMemory, parse_term};

use crate::{Limit, Machine, Report, RunError};

/// What is the same for all the files that a program rewrites. Threads share it.
pub struct Rewriter {
    pub grammar: Arc<Grammar>,
    start: Option<String>,
    pub quotations: Quotations,
    /// That of the files that are not Unicode.
    pub encoding: Option<Encoding>,
}

pub enum RewriteError {
    /// The file does not parse, or the new term cannot be written into it.
    Refused(Refusal),
    Run(RunError),
}

impl Rewriter {
    /// `start` is the sort of a whole file. The error says what is wrong with the program.
    pub fn new(program: &Program, grammar: Arc<Grammar>, start: Option<String>) -> Result<Rewriter, String> {
        let load = |text| Quotations::load(parse_term(&mut Heap::new(), text).ok()?);
        let quotations = program.attachment(Attachment::Quotations).map_or(Some(Quotations::default()), load);
        Ok(Rewriter { grammar, start, quotations: quotations.ok_or("its quotations are damaged")?, encoding: None })
    }

    /// By the grammar that was stored with the program, if any was.
    pub fn stored_in(program: &Program) -> Result<Option<Rewriter>, String> {
        let Some(text) = program.attachment(Attachment::Grammar) else { return Ok(None) };
        let mut heap = Heap::new();
        let grammar = parse_term(&mut heap, text).map_err(|error| error.to_string()).and_then(Grammar::from_term);
        let grammar = grammar.map_err(|cause| format!("its grammar is damaged: {cause}"))?;
        Rewriter::new(program, grammar.into(), program.attachment(Attachment::StartSymbol).map(Into::into)).map(Some)
    }

    pub fn store(program: &mut Program, grammar: &Grammar, start: Option<&str>) {
        program.attach(Attachment::Grammar, &grammar.to_term(&mut Heap::new()).to_string());
        start.into_iter().for_each(|start| program.attach(Attachment::StartSymbol, start));
    }

    /// A thread keeps one for all its files, since it grows faster with use. The parser must be that of the grammar.
    pub fn language(&self, parser: Parser) -> SdfLanguage<'_> {
        SdfLanguage::new(&self.grammar, parser, self.start.as_deref())
    }

    /// The new contents of a file, or `None` if they are the old. `name` is what messages call it.
    pub fn rewrite(
        &self,
        language: &mut dyn Language,
        (machine, function): (&mut Machine, FunctionId),
        name: &str,
        bytes: &[u8],
    ) -> Result<Option<Vec<u8>>, RewriteError> {
        let heap = &mut machine.context().heap;
        let (document, old) = within_memory(|| Document::parse(language, heap, name, bytes, self.encoding))?;
        machine.held().push(old);
        let new = machine.apply(function, old);
        let old = machine.held().pop().unwrap_or(old);
        let (new, heap) = (new.map_err(RewriteError::Run)?, &machine.context().heap);
        within_memory(|| document.rewritten(language, heap, (old, new), &self.quotations))
    }
}

fn within_memory<T>(work: impl FnOnce() -> Result<T, Refusal>) -> Result<T, RewriteError> {
    let limit = |error: OutOfMemory| RunError::Limit {
        limit: Limit::Memory,
        message: error.to_string(),
        report: Report::default(),
    };
    OutOfMemory::catch(work).map_err(|error| RewriteError::Run(limit(error)))?.map_err(RewriteError::Refused)
}
