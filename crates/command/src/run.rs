//! Running a program, and reporting a run that gives no result.

use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::Arc;

use stratego_base::suggest;
use stratego_bytecode::{FunctionId, Verified};
use stratego_term::{Heap, Term};
use stratego_vm::{Host, LimitedWriter, Machine, RunError, Settings};

use crate::output::STDOUT;
use crate::{CommandError, CommandResult, Output, OutputFlags};

const NAMES_SHOWN: usize = 10;

/// Verifies the contents of a `.strbc` file.
pub fn load(name: impl Display, bytes: &[u8]) -> CommandResult<Arc<Verified>> {
    Verified::from_bytes(bytes).map(Arc::new).map_err(|error| CommandError::Message(format!("{name}: {error}")))
}

/// The strategy of this name, or without a name the main one.
pub fn entry(program: &Verified, name: Option<&str>) -> CommandResult<FunctionId> {
    name.map_or(program.main, |name| program.entry(name)).ok_or_else(|| {
        let mut names: Vec<&str> = program.entries.iter().map(|entry| entry.name.as_str()).collect();
        let nearest = name.and_then(|name| suggest::closest(name, names.iter().copied()));
        names.sort_by_key(|&known| (Some(known) != nearest, known));
        if names.len() > NAMES_SHOWN {
            names.splice(NAMES_SHOWN.., ["..."]);
        }
        let (wanted, advice) = match name {
            Some(name) => (
                format!("strategy `{name}`"),
                format!("`stratego compile --export {name}` keeps a strategy that takes no parameters"),
            ),
            None => ("main strategy".into(), "use `stratego apply -s NAME` or `strvm --apply NAME`".into()),
        };
        let known = if names.is_empty() { String::new() } else { format!("\n  it has: {}", names.join(", ")) };
        CommandError::Message(format!("the program has no {wanted}{known}\n  help: {advice}"))
    })
}

/// A machine, and the name under which its troubles are reported.
pub struct Runner {
    pub machine: Machine,
    name: String,
    output_limit: usize,
}

impl Runner {
    pub fn new(
        name: impl Display,
        program: Arc<Verified>,
        host: Host,
        mut settings: Settings,
    ) -> CommandResult<Runner> {
        crate::instruments::prepare(&program, &mut settings)?;
        settings.reporter.get_or_insert_with(|| Arc::new(crate::messages::report_finding));
        crate::Allocator::fit_to_limit(settings.limits.memory.unwrap_or(usize::MAX));
        let (name, output_limit) = (name.to_string(), settings.limits.output.unwrap_or(usize::MAX));
        match Machine::new(program, host, settings) {
            Ok(machine) => Ok(Runner { machine, name, output_limit }),
            Err(error) => Err(CommandError::Message(format!("{name}: {error}"))),
        }
    }

    /// Applies a strategy to the list of the name and the arguments, and prints the result.
    pub fn run(self, main: FunctionId, arguments: &[impl AsRef<OsStr>]) -> CommandResult {
        self.finish_with(|runner| {
            let context = runner.machine.context();
            let mut words = vec![context.heap.string(&runner.name)];
            words.extend(arguments.iter().map(|word| context.string_from_os(word)));
            let subject = context.heap.list(&words);
            let result = runner.apply(main, subject)?;
            runner.print(|out| OutputFlags::default().write(result, out))
        })
    }

    /// Does the work, then writes out what the program has left in buffers, however the work ended. It fails if the
    /// program has reported an error.
    pub fn finish_with(mut self, work: impl FnOnce(&mut Runner) -> CommandResult) -> CommandResult {
        let worked = CommandError::catch(|| work(&mut self));
        crate::instruments::add_profile(&self.machine.context().profile);
        let flushed = self.flush();
        match worked {
            Ok(()) | Err(CommandError::Status(0)) if self.machine.context().findings.has_failed => {
                flushed.and(Err(CommandError::Status(1)))
            }
            Ok(()) | Err(CommandError::Status(0)) => flushed.and(worked),
            Err(_) => worked,
        }
    }

    pub fn heap(&mut self) -> &mut Heap {
        &mut self.machine.context().heap
    }

    /// If there is no result, says why on the machine's standard error.
    pub fn apply(&mut self, function: FunctionId, subject: Term) -> CommandResult<Term> {
        self.machine.apply(function, subject).map_err(|error| self.report(error))
    }

    /// Says on the machine's standard error why a run gave no result.
    pub(crate) fn report(&mut self, error: RunError) -> CommandError {
        if let RunError::Exit(status) = error {
            return CommandError::Status(status as u8);
        }
        // What the program printed comes first. The failure matters more than any trouble in writing either.
        _ = self.flush();
        CommandError::Status(
            CommandError::failed_run(&self.name, &error).report(&mut self.machine.context().host.stderr),
        )
    }

    /// Writes a result to the file, if the output is one, and otherwise prints it.
    pub fn emit(&mut self, output: &mut Output, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> CommandResult {
        match output {
            Output::Stdout(_) => self.print(write),
            Output::File(..) => self.bounded(|runner| output.write(|out| write(&mut runner.limited(out)))),
        }
    }

    /// Does work on a result, such as printing it, within the limit on steps.
    pub fn bounded<T>(&mut self, work: impl FnOnce(&mut Runner) -> CommandResult<T>) -> CommandResult<T> {
        let outcome = self.machine.budget_for_result().run(|| work(self));
        outcome.unwrap_or_else(|halt| Err(self.report(self.machine.halted(halt))))
    }

    /// Bounds a result that does not go through the machine's own streams.
    pub fn limited<W: Write>(&self, out: W) -> LimitedWriter<W> {
        LimitedWriter::new(out, self.output_limit)
    }

    /// Writes a result after what the program printed, unless the program has closed standard output.
    pub fn print(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> CommandResult {
        self.bounded(|runner| runner.print_unbounded(write))
    }

    fn print_unbounded(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> CommandResult {
        let context = self.machine.context();
        if context.stdout_is_closed() {
            return Ok(());
        }
        write(&mut context.host.stdout).map_err(|error| CommandError::writing(STDOUT, &error))
    }

    fn flush(&mut self) -> CommandResult {
        self.machine.context().flush().map_err(CommandError::unwritten)
    }
}
