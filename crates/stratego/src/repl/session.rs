//! The state of a REPL. An entry either changes it and can be undone, or leaves it as it was.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use stratego_base::{Diagnostic, FileId, SourceMap, Span, suggest};
use stratego_bytecode::Verified;
use stratego_command::{CommandError, CommandResult, Input, InputFlags, MachineFlags, Output, print, signals};
use stratego_driver::pipeline::{self, Options};
use stratego_frontend::Origin;
use stratego_syntax::tree::{Definition, Strategy};
use stratego_term::{Format, Term, abbreviated, parse_term, write_term};
use stratego_vm::{Host, Machine, RunError, Settings};

use super::documentation::describe;
use super::entry::{Entry, is_empty, looks_like_definitions};
use super::program::{EXPRESSION, Names, Program, expression};
use crate::embedding::{BEFORE_DEFINITIONS, BEFORE_STRATEGY, Embedding, only_strategy};
use crate::flags::{CompileFlags, only_main};
use crate::imports::{STANDARD_LIBRARY, import_name};
use crate::messages::MessageFlags;
use crate::source_text::{ObjectLanguage, ParsedText, with_final_newline};
use crate::verify::verified;

/// So that a runaway ends the entry before the system ends the session.
const DEFAULT_MEMORY: usize = 2 << 30;
const DEFAULT_DEPTH: usize = 5_000_000;
const TRANSCRIPT: &str = "<repl>";
const TEXT_NAME: &str = "<text>";
const SHOWN_CHARACTERS: usize = 2000;

pub struct Session {
    /// It holds the term before each change, and last the current one; and the dynamic rules before each change.
    machine: Machine,
    program: Program,
    /// The program before each change.
    earlier: Vec<Program>,
    /// One file, of all the entries so far, so that messages show them as they were typed.
    sources: SourceMap,
    /// The last import, if it failed. A reload tries it again.
    refused_module: Option<String>,
    /// For quotations, if the command line names one.
    embedding: Option<Embedding>,
    language: Option<ObjectLanguage>,
    options: Options,
    messages: MessageFlags,
    interrupt: Arc<AtomicBool>,
}

impl Session {
    pub fn new(flags: &CompileFlags, limits: &MachineFlags, embedding: Option<Embedding>) -> CommandResult<Session> {
        signals::survive_ctrl_c();
        let interrupt = signals::interrupt_flag();
        let mut settings = Settings { interrupt: Some(interrupt.clone()), ..limits.settings() };
        settings.limits.memory.get_or_insert(DEFAULT_MEMORY);
        settings.limits.depth = limits.max_depth.unwrap_or(DEFAULT_DEPTH);
        let mut machine =
            Machine::new(verified(Default::default())?, Host::default(), settings).map_err(CommandError::message)?;
        machine.held().push(Term::unit());

        let (mut options, messages) = (flags.options(only_main(EXPRESSION)), flags.messages.clone());
        options.instruments.ignore_unused_names = true;
        let mut program = Program::default();
        program.include = [&[PathBuf::new()], &options.include[..]].concat();
        let (earlier, mut sources) = (Vec::new(), SourceMap::new());
        let span = Span::new(sources.add(TRANSCRIPT, ""), 0..0);
        let mut session = Session {
            machine,
            program,
            earlier,
            sources,
            refused_module: None,
            embedding,
            language: None,
            options,
            messages,
            interrupt,
        };
        session.program.import(STANDARD_LIBRARY.into(), span);
        session.program.names = session.check(&session.program, |_| false)?;
        Ok(session)
    }

    /// Gives the name of the module with the grammar's constructors.
    pub fn use_language(&mut self, language: ObjectLanguage) -> String {
        self.options.track_origins = true;
        let signature = language.signature_module(&mut self.program.include);
        self.language = Some(language);
        signature
    }

    pub fn enter(&mut self, text: &str) -> CommandResult {
        if text.trim().is_empty() {
            return Ok(());
        }
        let (entry, span) = self.parse(text.trim_end())?;
        match entry {
            Entry::Malformed(errors) => self.messages.report(&errors, &self.sources),
            Entry::Definitions(module) if is_empty(&module) => Ok(()),
            Entry::Definitions(module) => {
                let (mut program, imports) = (self.program.clone(), !module.imports.is_empty());
                program.add(module, &self.sources);
                self.change_program(program, |at| if at.file == span.file { at.start >= span.start } else { imports })
            }
            Entry::Strategy(strategy) => self.apply(strategy).inspect_err(|_| {
                let is_term = parse_term(&mut self.machine.context().heap, text).is_ok();
                let is_name = text.trim().starts_with(char::is_alphabetic) && !text.contains('(');
                if is_term && !is_name && !text.trim_start().starts_with(char::is_lowercase) {
                    _ = io::stderr().write_all(b"help: to make this the current term, put `:term` before it\n");
                }
            }),
        }
    }

    /// Records the entry. One that is not plain Stratego is read with quotations, if there is a grammar for them.
    fn parse(&mut self, text: &str) -> CommandResult<(Entry, Span)> {
        let imports = self.program.module.imports.iter().rev().map(|import| &*import.path.text);
        let embedding = || self.embedding.clone().or_else(|| Embedding::of_imports(imports, &self.program.include));
        let Some(embedding) = matches!(Entry::parse(0, text), Entry::Malformed(_)).then(embedding).flatten() else {
            let span = self.record(text);
            return Ok((Entry::parse(span.range().start, text), span));
        };
        let is_definitions = looks_like_definitions(text);
        let header = self.record(if is_definitions { BEFORE_DEFINITIONS } else { BEFORE_STRATEGY });
        let span = self.record(text);
        let mut module = embedding.parse(&self.sources, header.range().start, &self.program.include, &self.messages)?;
        if is_definitions {
            return Ok((Entry::Definitions(module), span));
        }
        self.program.module.meta_variables.append(&mut module.meta_variables);
        Ok((Entry::Strategy(only_strategy(&mut module)?), span))
    }

    pub fn document(&mut self, name: &str) -> CommandResult {
        let names = &self.program.names;
        print(names.get(name).ok_or_else(|| {
            let nearest = suggest::closest(name, names.keys().map(|known| &**known));
            let hint = nearest.map(|known| format!("; did you mean `{known}`?")).unwrap_or_default();
            CommandError::message(format!("nothing that is imported or entered is called `{name}`{hint}"))
        })?)
    }

    pub fn import(&mut self, module: &str) -> CommandResult {
        let mut program = self.program.clone();
        let span = self.record(module);
        let name = import_name(module, Path::new(""), &mut program.include);
        program.import(name, span);
        let changed = self.change_program(program, |at| at >= span);
        self.refused_module = changed.is_err().then(|| module.into());
        changed
    }

    pub fn reload(&mut self) -> CommandResult {
        let mut program = self.program.clone();
        program.files = Rc::default();
        self.change_program(program, |at| at.file != FileId::default())?;
        if let Some(module) = self.refused_module.take() {
            self.import(&module)?;
        }
        print("reloaded\n")
    }

    pub fn forget(&mut self, name: &str) -> CommandResult {
        let mut program = self.program.clone();
        if program.retire(&self.sources, |definition| &*definition.name.text == name) == 0 {
            return Err(CommandError::message(format!("no definition of `{name}` was entered")));
        }
        self.change_program(program, |_| false)
    }

    pub fn term(&mut self, text: &str) -> CommandResult {
        if text.is_empty() {
            return self.write_to(None, Format::Pretty);
        }
        let term = parse_term(&mut self.machine.context().heap, text);
        self.set_term(term.map_err(|error| CommandError::Message(error.in_file("<term>")))?)
    }

    pub fn text(&mut self, text: &str) -> CommandResult {
        if !text.is_empty() {
            return self.set_text(TEXT_NAME, text.as_bytes());
        }
        let (term, language) = (*self.current(), self.language.as_ref().ok_or_else(no_grammar)?);
        let printed = || language.print(&self.machine.context().heap, term);
        print(with_final_newline(self.program.text.as_deref().map(|text| Ok(text.into())).unwrap_or_else(printed)?))
    }

    /// With a grammar the file holds source text. Otherwise it takes the last term, if the file has several.
    pub fn read(&mut self, path: &Path) -> CommandResult {
        if self.language.is_some() {
            return self.set_text(&path.display().to_string(), &Input::File(path.into()).read()?);
        }
        let mut last = Term::unit();
        let heap = &mut self.machine.context().heap;
        Input::File(path.into()).for_each_term(
            &InputFlags::default(),
            heap,
            |heap| heap,
            |_, term| {
                last = term;
                Ok(())
            },
        )?;
        self.set_term(last)
    }

    pub fn write(&mut self, path: &Path) -> CommandResult {
        let Some(language) = &self.language else {
            return self.write_to(Some(path), Format::named_by(path).unwrap_or(Format::Text));
        };
        let term = self.machine.held()[self.earlier.len()];
        let printed = || language.print(&self.machine.context().heap, term).map(with_final_newline);
        let text = self.program.text.as_deref().map(|text| Ok(text.into())).unwrap_or_else(printed)?;
        let mut output = Output::create(Some(path))?;
        output.write(|out| out.write_all(&text))?;
        output.commit()
    }

    pub fn list(&self) -> CommandResult {
        print(self.program.listing(&self.sources))
    }

    pub fn clear_rules(&mut self) -> CommandResult {
        self.remember();
        self.machine.clear_rules();
        Ok(())
    }

    pub fn trace(&mut self, names: &str) -> CommandResult {
        let names: Vec<String> = names.split([',', ' ']).filter(|name| !name.is_empty()).map(Into::into).collect();
        if names == ["off"] {
            self.options.instruments.trace = None;
        } else if let Some(unknown) = names.iter().find(|name| !self.program.names.contains_key(name.as_str())) {
            return Err(CommandError::message(format!("there is no strategy `{unknown}`")));
        } else {
            self.options.instruments.trace = Some(names);
        }
        Ok(())
    }

    pub fn undo(&mut self) -> CommandResult {
        self.go_back()?;
        self.show()
    }

    pub fn names(&self) -> Rc<Names> {
        self.program.names.clone()
    }

    fn apply(&mut self, strategy: Strategy) -> CommandResult {
        self.interrupt.store(false, Ordering::Relaxed);
        let definition = expression(strategy);
        let compiled = self.compile(&definition)?;
        let main = stratego_command::entry(&compiled, None)?;
        let rewriter = self.language.as_ref().map(|language| language.rewriter(&compiled)).transpose()?;
        self.machine.load(compiled).map_err(CommandError::message)?;
        // The text is parsed for each entry, so that the origins of the subject are in what the last entry wrote.
        let (text, mut parsed) = (self.program.text.clone(), None);
        if let Some((rewriter, text)) = rewriter.as_ref().zip(text.as_deref()) {
            let (document, term) = ParsedText::new(rewriter, &mut self.machine.context().heap, TEXT_NAME, text)?;
            (parsed, *self.current()) = (Some(document), term);
        }
        self.remember();
        let subject = *self.current();
        let result = self.machine.apply(main, subject);
        // If output cannot be written, showing the result finds that out.
        _ = self.machine.context().flush();
        match result {
            Ok(term) => {
                let old = std::mem::replace(self.current(), term);
                if let Some(parsed) = &mut parsed {
                    // A result that is no program, such as a list of names, is as good as any other.
                    self.program.text = parsed.rewritten(&self.machine.context().heap, old, term).ok().map(Rc::from);
                }
                if self.program.keep_dynamic_rules(definition, &self.sources) {
                    self.program.names = self.check(&self.program, |_| false)?;
                }
                self.show()
            }
            Err(error) => {
                self.go_back()?;
                let advice = if matches!(error, RunError::Exit(_)) { "; `:quit` leaves the REPL" } else { "" };
                _ = writeln!(io::stderr(), "{error}{advice}");
                Err(CommandError::Status(1))
            }
        }
    }

    fn compile(&self, definition: &Definition) -> CommandResult<Arc<Verified>> {
        let options = Options { include: self.program.include.clone(), ..self.options.clone() };
        let source = self.program.source(Some(definition), &self.sources);
        let outcome =
            pipeline::compile(source, &options, &self.program.files.of_contents()).map_err(CommandError::Message)?;
        self.report(outcome.diagnostics, &outcome.sources, |at| {
            at.file == definition.span.file && at.start >= definition.span.start
        })?;
        verified(outcome.product.ok_or(CommandError::Status(1))?)
    }

    /// Changes the program, unless that has errors. Warnings are shown only for the places that are new.
    fn change_program(&mut self, mut program: Program, is_new: impl Fn(Span) -> bool) -> CommandResult {
        // What an entry reads is kept only if the entry is.
        program.files = Rc::new(program.files.of_contents());
        program.names = self.check(&program, is_new)?;
        self.remember();
        self.program = program;
        Ok(())
    }

    fn check(&self, program: &Program, is_new: impl Fn(Span) -> bool) -> CommandResult<Rc<Names>> {
        let options = Options { include: program.include.clone(), ..self.options.clone() };
        let source = program.source(None, &self.sources);
        let outcome = pipeline::with_compiler(&options, &*program.files, |compiler| compiler.analyse(source));
        let outcome = outcome.map_err(CommandError::Message)?;
        self.report(outcome.diagnostics, &outcome.sources, is_new)?;
        let imports = |name: &str| program.module.imports.iter().any(|import| &*import.path.text == name);
        let mut modules = outcome.product.map(|analysis| analysis.modules).unwrap_or_default();
        modules.retain(|module| !matches!(&module.origin, Origin::Standard { import } if !imports(import)));
        Ok(Rc::new(describe(&modules, &outcome.sources)))
    }

    fn report(&self, mut found: Vec<Diagnostic>, sources: &SourceMap, is_new: impl Fn(Span) -> bool) -> CommandResult {
        found.retain(|diagnostic| diagnostic.is_error() || diagnostic.span().is_some_and(&is_new));
        self.messages.report(&found, sources)
    }

    fn set_term(&mut self, term: Term) -> CommandResult {
        self.remember();
        (*self.current(), self.program.text) = (term, None);
        self.show()
    }

    fn set_text(&mut self, name: &str, text: &[u8]) -> CommandResult {
        let rewriter = self.language.as_ref().ok_or_else(no_grammar)?.rewriter(self.machine.program())?;
        let (_, term) = ParsedText::new(&rewriter, &mut self.machine.context().heap, name, text)?;
        self.remember();
        (*self.current(), self.program.text) = (term, Some(text.into()));
        self.show()
    }

    fn remember(&mut self) {
        let term = *self.current();
        self.machine.held().push(term);
        self.machine.save_rules();
        self.earlier.push(self.program.clone());
    }

    fn go_back(&mut self) -> CommandResult {
        self.program = self.earlier.pop().ok_or_else(|| CommandError::message("there is nothing to undo"))?;
        self.machine.held().pop();
        self.machine.pop_saved_rules(true).map_err(CommandError::message)
    }

    fn current(&mut self) -> &mut Term {
        &mut self.machine.held()[self.earlier.len()]
    }

    /// A large term would only flood a terminal.
    fn show(&mut self) -> CommandResult {
        if let Some(text) = &self.program.text {
            let is_cut = io::stdout().is_terminal() && text.len() > SHOWN_CHARACTERS;
            let shown = if is_cut { [&text[..SHOWN_CHARACTERS], b"..."].concat() } else { text.to_vec() };
            return print(with_final_newline(shown));
        }
        if io::stdout().is_terminal() {
            return print(abbreviated(*self.current(), SHOWN_CHARACTERS) + "\n");
        }
        self.write_to(None, Format::Text)
    }

    fn write_to(&mut self, path: Option<&Path>, format: Format) -> CommandResult {
        let (term, mut output) = (*self.current(), Output::create(path)?);
        output.write(|out| {
            write_term(term, format, out).and_then(|()| out.write_all(&b"\n"[..format.is_line_based().into()]))
        })?;
        output.commit()
    }

    fn record(&mut self, entry: &str) -> Span {
        let earlier = self.sources.file(FileId::default()).text();
        let text = if earlier.is_empty() { entry.to_owned() } else { format!("{earlier}\n{entry}") };
        let range = text.len() - entry.len()..text.len();
        self.sources = SourceMap::new();
        Span::new(self.sources.add(TRANSCRIPT, text), range)
    }
}

fn no_grammar() -> CommandError {
    CommandError::usage("source text needs a grammar: start the REPL with `--grammar`")
}
