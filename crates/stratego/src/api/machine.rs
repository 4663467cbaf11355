use std::fmt;
use std::io::{BufRead, Write};

use stratego_bytecode::FunctionId;
use stratego_sdf::Parser;
use stratego_term::OutOfMemory;
use stratego_vm::{Host, Rewriter};

use crate::{Error, ErrorKind, Limit, Program, Term};

/// Applies the strategies of a [`Program`]. A machine stays on the thread that made it. Its dynamic rules and tables
/// last from one application to the next, and it can be used again after any error, and after a panic of a
/// [`Primitive`](crate::Primitive) or a stream that the caller has caught.
pub struct Machine {
    machine: stratego_vm::Machine,
    /// Made for the first file that is rewritten. The parser keeps its tables for the next.
    rewriting: Option<(Rewriter, Parser)>,
}

/// The limits and the standard streams of a [`Machine`].
///
/// ```
/// use stratego::{Compiler, ErrorKind, Limit, Machine, Settings};
///
/// let program = Compiler::new().compile_source("m.str", "module m strategies grow = ![<id>]; grow")?;
/// let mut machine = Machine::with_settings(&program, Settings::new().sandbox().max_steps(1000))?;
/// assert_eq!(machine.apply("grow", &0.into()).unwrap_err().kind(), ErrorKind::Limit(Limit::Steps));
/// # Ok::<(), stratego::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Settings {
    machine: stratego_vm::Settings,
    host: Host,
}

impl Machine {
    /// A machine with the default [`Settings`].
    pub fn new(program: &Program) -> Result<Machine, Error> {
        Machine::with_settings(program, Settings::new())
    }

    /// Fails with [`ErrorKind::Load`] if the program calls a primitive that it has not been given.
    pub fn with_settings(program: &Program, settings: Settings) -> Result<Machine, Error> {
        let with_natives = stratego_vm::Settings { natives: program.natives.clone(), ..settings.machine };
        let machine = stratego_vm::Machine::new(program.code.clone(), settings.host, with_natives);
        machine.map(|machine| Machine { machine, rewriting: None }).map_err(|error| Error::new(ErrorKind::Load, error))
    }

    /// Applies one of [`Program::strategies`], and flushes what it printed.
    pub fn apply(&mut self, strategy: &str, subject: &Term) -> Result<Term, Error> {
        let function = self.entry(strategy)?;
        let subject = OutOfMemory::catch(|| subject.to_heap(&mut self.machine.context().heap));
        let subject = subject.map_err(|error| Error::new(ErrorKind::Limit(Limit::Memory), error))?;
        let result = self.machine.apply(function, subject).map(Term::from_heap).map_err(Error::of_run);
        self.flushed(result)
    }

    /// Applies a strategy to the term of a source file, and gives the file's new contents, with its comments, layout
    /// and encoding. The program must have been compiled with a [grammar](crate::Compiler::grammar). `name` is what
    /// messages and origins call the file.
    pub fn rewrite(&mut self, strategy: &str, name: &str, contents: &[u8]) -> Result<Vec<u8>, Error> {
        let function = self.entry(strategy)?;
        let (rewriter, parser) = self.rewriting.take().map_or_else(|| self.load_rewriter(), Ok)?;
        let mut language = rewriter.language(parser);
        let result = rewriter.rewrite(&mut language, (&mut self.machine, function), name, contents);
        let parser = language.into_parser();
        self.rewriting = Some((rewriter, parser));
        self.flushed(result.map(|new| new.unwrap_or_else(|| contents.into())).map_err(Error::of_rewriting))
    }

    fn load_rewriter(&self) -> Result<(Rewriter, Parser), Error> {
        let stored = Rewriter::stored_in(self.machine.program());
        let stored = stored.and_then(|stored| stored.ok_or("it was compiled without a grammar".into()));
        let rewriter =
            stored.map_err(|cause| Error::new(ErrorKind::Load, format!("the program cannot rewrite: {cause}")))?;
        let parser = Parser::new(rewriter.grammar.clone());
        Ok((rewriter, parser))
    }

    fn entry(&self, strategy: &str) -> Result<FunctionId, Error> {
        let unknown = || Error::new(ErrorKind::UnknownStrategy, format!("the program has no strategy `{strategy}`"));
        self.machine.program().entry(strategy).ok_or_else(unknown)
    }

    fn flushed<T>(&mut self, result: Result<T, Error>) -> Result<T, Error> {
        let flushed = self.machine.context().flush().map_err(|error| Error::new(ErrorKind::Io, error));
        result.and_then(|result| flushed.map(|()| result))
    }
}

impl Settings {
    /// No sandbox, no limit but 25 million calls in progress, and the streams of the process.
    pub fn new() -> Settings {
        Settings::default()
    }

    /// Makes it an error for the program to reach files, processes or the environment.
    pub fn sandbox(mut self) -> Settings {
        self.machine.sandbox = true;
        self
    }

    /// Bounds the bytes of the machine's terms, tables and stacks.
    pub fn max_memory(mut self, bytes: usize) -> Settings {
        self.machine.limits.memory = Some(bytes);
        self
    }

    /// Bounds the calls in progress. Inlined calls and tail calls do not count.
    pub fn max_depth(mut self, calls: usize) -> Settings {
        self.machine.limits.depth = calls;
        self
    }

    /// Bounds the calls made and the subterms visited in each application.
    pub fn max_steps(mut self, steps: u64) -> Settings {
        self.machine.limits.steps = Some(steps);
        self
    }

    /// What the program reads as standard input.
    pub fn stdin(mut self, reader: impl BufRead + 'static) -> Settings {
        self.host.stdin = Box::new(reader);
        self
    }

    /// Where the program's standard output goes.
    pub fn stdout(mut self, writer: impl Write + 'static) -> Settings {
        self.host.stdout = Box::new(writer);
        self
    }

    /// Where the program's standard error goes.
    pub fn stderr(mut self, writer: impl Write + 'static) -> Settings {
        self.host.stderr = Box::new(writer);
        self
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Machine").finish_non_exhaustive()
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let stratego_vm::Settings { sandbox, limits, .. } = &self.machine;
        f.debug_struct("Settings").field("sandbox", sandbox).field("limits", limits).finish_non_exhaustive()
    }
}
