//! Applying one strategy to the terms of many files.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use stratego_bytecode::{FunctionId, Verified};
use stratego_term::Term;
use stratego_vm::{Host, Settings};

use crate::{
    Captured, CommandError, CommandResult, Input, InputFlags, Output, OutputFlags, Progress, Runner, for_each_in_order,
    print,
};

#[derive(clap::Args)]
pub struct ApplyFlags {
    /// Read this file, before any others
    #[arg(short, long, value_name = "FILE")]
    pub input: Option<PathBuf>,

    #[command(flatten)]
    pub reading: InputFlags,

    #[command(flatten)]
    pub writing: OutputFlags,

    /// Work on this many files at once; 0 is one for each core
    #[arg(short, long, value_name = "N", default_value_t = 1)]
    pub jobs: usize,
}

/// What turns an input into terms.
pub trait TermSource: Sync {
    /// Builds each term of the input in the runner's heap and hands it on. Messages go to the runner's standard error.
    fn for_each_term(
        &self,
        input: &Input,
        runner: &mut Runner,
        each: &mut dyn FnMut(&mut Runner, Term) -> CommandResult,
    ) -> CommandResult;

    /// The source text of a result, if results are not to be written as terms.
    fn text_of(&self, _input: &Input, _runner: &mut Runner, _result: Term) -> CommandResult<Option<String>> {
        Ok(None)
    }
}

type WriteResult<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Each input gets a fresh machine, so that results depend neither on the other inputs nor on the number of jobs.
pub struct Apply<'a> {
    pub program: Arc<Verified>,
    pub function: FunctionId,
    pub settings: Settings,
    pub flags: &'a ApplyFlags,
    pub source: &'a dyn TermSource,
}

/// What came of one input among several.
struct Finished {
    stdout: Vec<u8>,
    stderr: Vec<u8>,
    /// The results, if they go to a file.
    results: Vec<u8>,
    status: u8,
}

impl Apply<'_> {
    pub fn run(&self, files: &[PathBuf]) -> CommandResult {
        let mut output = self.flags.writing.open()?;
        match &Input::all(self.flags.input.iter().chain(files))[..] {
            [input] => self.apply_to(input, Host::default(), |runner, write| runner.emit(&mut output, write))?,
            inputs => self.apply_to_several(inputs, &mut output)?,
        }
        output.commit()
    }

    fn apply_to(
        &self,
        input: &Input,
        host: Host,
        mut emit: impl FnMut(&mut Runner, WriteResult) -> CommandResult,
    ) -> CommandResult {
        Runner::new(input, self.program.clone(), host, self.settings.clone())?.finish_with(|runner| {
            self.source.for_each_term(input, runner, &mut |runner, subject| {
                let result = runner.apply(self.function, subject)?;
                match runner.bounded(|runner| self.source.text_of(input, runner, result))? {
                    Some(text) => emit(runner, &|out| out.write_all(text.as_bytes())),
                    None => emit(runner, &|out| self.flags.writing.write(result, out)),
                }
            })
        })
    }

    fn apply_to_several(&self, inputs: &[Input], output: &mut Output) -> CommandResult {
        let to_file = matches!(output, Output::File(..));
        let mut progress = Progress::new(inputs.len(), "files");
        let mut failures = Vec::new();
        let work = |input: &Input| self.apply_captured(input, to_file);
        for_each_in_order(inputs, self.flags.jobs, work, |_, finished| {
            progress.advance(|| {
                print(&finished.stdout)?;
                _ = io::stderr().write_all(&finished.stderr);
                failures.extend(Some(finished.status).filter(|&status| status != 0));
                output.write(|out| out.write_all(&finished.results))
            })
        })?;
        drop(progress);
        let Some(&status) = failures.first() else { return Ok(()) };
        if !crate::messages::is_sarif() {
            CommandError::Message(format!("{} of {} files failed", failures.len(), inputs.len()))
                .report(&mut io::stderr());
        }
        Err(CommandError::Status(status))
    }

    fn apply_captured(&self, input: &Input, to_file: bool) -> Finished {
        let (captured, mut results) = (Captured::default(), Vec::new());
        let ended = self.apply_to(input, captured.host(), |runner, write| match to_file {
            false => runner.print(write),
            true => runner.bounded(|runner| {
                write(&mut runner.limited(&mut results)).map_err(|e| CommandError::message(format!("{input}: {e}")))
            }),
        });
        let (stdout, mut stderr) = captured.into_bytes();
        let status = ended.map_or_else(|error| error.report(&mut stderr), |()| 0);
        Finished { stdout, stderr, results, status }
    }
}

impl TermSource for InputFlags {
    fn for_each_term(
        &self,
        input: &Input,
        runner: &mut Runner,
        each: &mut dyn FnMut(&mut Runner, Term) -> CommandResult,
    ) -> CommandResult {
        input.for_each_term(self, runner, Runner::heap, each)
    }
}
