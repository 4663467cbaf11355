//! Rewriting source files: showing the changes, making them, or only saying that there are some.
//!
//! Files are worked on in parallel, but reported and written by one thread in the order of their paths. So wherever
//! the command stops, it knows which files are new.

mod diff;
mod walk;

use std::ffi::OsStr;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use stratego_bytecode::{FunctionId, Verified};
use stratego_rewrite::{Encoding, Language};
use stratego_sdf::Parser;
use stratego_vm::{Host, RewriteError, Rewriter, Settings};

use crate::in_order::for_each_in_order_with;
use crate::signals::{self, Deferral};
use crate::{Captured, CommandError, CommandResult, Input, Output, Progress, Runner, messages, print};

#[derive(clap::Args)]
pub struct RewriteFlags {
    /// Replace the files that change, instead of printing a diff
    #[arg(long, conflicts_with = "check")]
    write: bool,

    /// Only name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,

    /// Of the files in folders, take those with these extensions [default: all]
    #[arg(long, value_name = "EXT", value_delimiter = ',')]
    pub extension: Vec<String>,

    /// The encoding of the files that have no byte-order mark, such as shift_jis [default: UTF-8]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

/// Each file gets a fresh machine, so that results depend neither on the other files nor on the number of jobs.
pub struct Rewrite<'a> {
    pub program: Arc<Verified>,
    pub function: FunctionId,
    pub settings: Settings,
    pub rewriter: Rewriter,
    pub flags: &'a RewriteFlags,
    /// 0 is one for each core.
    pub jobs: usize,
}

/// Rewrites source files, and keeps their comments and layout
#[derive(clap::Parser)]
struct ToolArguments {
    /// Source files and folders [default: standard input, whose new text is printed]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    flags: RewriteFlags,

    /// Work on this many files at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<usize>,
}

/// What an executable does that holds a program with a grammar.
pub(crate) fn run_as_tool(name: &OsStr, program: Arc<Verified>, function: FunctionId) -> CommandResult {
    let ToolArguments { paths, flags, jobs } = clap::Parser::try_parse().map_err(crate::print_instead_of_running)?;
    let (rewriter, settings) = (Rewrite::stored_rewriter(name.as_ref(), &program)?, Settings::default());
    Rewrite { program, function, settings, rewriter, flags: &flags, jobs: jobs.unwrap_or(0) }.run(&paths)
}

/// What came of one file.
#[derive(Default)]
struct Finished {
    stdout: Vec<u8>,
    stderr: Vec<u8>,
    /// `None` if it failed.
    contents: Option<Contents>,
    status: u8,
}

struct Contents {
    old: Vec<u8>,
    /// `None` if nothing changes.
    new: Option<Vec<u8>>,
}

#[derive(Default)]
struct Tally<'a> {
    changed: Vec<&'a Input>,
    failed: Vec<&'a Input>,
    status: u8,
}

impl Rewrite<'_> {
    /// By the grammar that was compiled into the program at this path.
    pub fn stored_rewriter(path: &Path, program: &Verified) -> CommandResult<Rewriter> {
        let stored = Rewriter::stored_in(program)
            .map_err(|cause| CommandError::message(format!("{}: {cause}", path.display())))?;
        stored.ok_or_else(|| {
            let help = "give `--grammar` to `stratego rewrite` or to `stratego compile`";
            CommandError::usage(format!("{} has no grammar for the files\n  help: {help}", path.display()))
        })
    }

    /// Without paths, it reads standard input.
    pub fn run(mut self, paths: &[PathBuf]) -> CommandResult {
        let mut tally = Tally::default();
        let inputs = walk::inputs(paths, &self.flags.extension, |error| tally.status = error.report(&mut io::stderr()));
        if self.flags.write && inputs.iter().any(|input| matches!(input, Input::Stdin)) {
            return Err(CommandError::usage("--write needs files or folders: standard input cannot be replaced"));
        }
        self.rewriter.encoding = self.flags.encoding;
        let mut deferral = self.flags.write.then(Deferral::new);
        self.settings.interrupt = deferral.is_some().then(signals::interrupt_flag);
        let is_alone = inputs.len() == 1;
        let mut progress = (!is_alone).then(|| Progress::new(inputs.len(), "files"));
        let language = || self.rewriter.language(Parser::new(self.rewriter.grammar.clone()));
        let work = |language: &mut _, input: &Input| self.rewrite(language, input, is_alone);
        for_each_in_order_with(&inputs, self.jobs, language, work, |input, finished| {
            if signals::received() {
                progress = None;
                tally.report_interruption();
                // This ends the process, without waiting for the other threads.
                deferral = None;
            }
            match &mut progress {
                Some(progress) => progress.advance(|| self.take(input, finished, &mut tally)),
                None => self.take(input, finished, &mut tally),
            }
        })?;
        drop(progress);
        if signals::received() {
            tally.report_interruption();
        }
        drop(deferral);
        tally.finish(&inputs, self.flags)
    }

    /// A file that is alone has the real streams, so that its messages come as they are made.
    fn rewrite(&self, language: &mut impl Language, input: &Input, is_alone: bool) -> Finished {
        let (captured, mut contents) = (Captured::default(), None);
        let host = if is_alone { Host::default() } else { captured.host() };
        let ended = Runner::new(input, self.program.clone(), host, self.settings.clone()).and_then(|runner| {
            runner.finish_with(|runner| {
                let (old, name) = (input.read()?, input.to_string());
                match self.rewriter.rewrite(language, (&mut runner.machine, self.function), &name, &old) {
                    Ok(new) => contents = Some(Contents { old, new }),
                    Err(RewriteError::Run(_)) if signals::received() => {}
                    Err(RewriteError::Run(error)) => return Err(runner.report(error)),
                    Err(RewriteError::Refused(refusal)) => {
                        _ = runner
                            .machine
                            .context()
                            .host
                            .stderr
                            .write_all(messages::render(&refusal.0, &refusal.1).as_bytes());
                        return Err(CommandError::Status(1));
                    }
                }
                Ok(())
            })
        });
        // A machine that stops for the flag clears it, but the others must stop too.
        if signals::received() {
            signals::interrupt_flag().store(true, Ordering::SeqCst);
        }
        let (stdout, mut stderr) = captured.into_bytes();
        let status = ended.map_or_else(|error| error.report(&mut stderr), |()| 0);
        let mut finished = Finished { stdout, stderr, contents, status };
        if let (Input::File(path), Some(Contents { old, new: Some(new) })) = (input, &finished.contents)
            && !self.flags.write
            && !self.flags.check
        {
            diff::write(&mut finished.stdout, path, old, new);
        }
        finished
    }

    /// The error is for standard output alone.
    fn take<'i>(&self, input: &'i Input, finished: Finished, tally: &mut Tally<'i>) -> CommandResult {
        _ = io::stderr().write_all(&finished.stderr);
        print(&finished.stdout)?;
        tally.status = if tally.status == 0 { finished.status } else { tally.status };
        let Some(Contents { old, new }) = finished.contents else {
            // A program may leave a file alone by `<exit> 0`.
            tally.failed.extend((finished.status != 0).then_some(input));
            return Ok(());
        };
        match (input, &new) {
            (_, Some(_)) if self.flags.check => print(format!("{input}\n"))?,
            (Input::Stdin, _) if !self.flags.check => print(new.as_ref().unwrap_or(&old))?,
            (Input::File(path), Some(new)) if self.flags.write => {
                if let Err(error) = replace(path, &old, new) {
                    tally.status = error.report(&mut io::stderr()).max(tally.status);
                    tally.failed.push(input);
                    return Ok(());
                }
            }
            _ => {}
        }
        tally.changed.extend(new.map(|_| input));
        Ok(())
    }
}

fn replace(path: &Path, old: &[u8], new: &[u8]) -> CommandResult {
    if !path.is_file() {
        return Err(CommandError::message(format!("cannot replace {}: it is no regular file", path.display())));
    }
    let mut output = Output::create(Some(path)).map_err(|error| match error {
        CommandError::Usage(_) => CommandError::message(format!("{} is part of the program", path.display())),
        other => other,
    })?;
    output.write(|out| out.write_all(new).and_then(|()| out.flush()))?;
    if Input::File(path.into()).read()? != old {
        return Err(CommandError::message(format!("{} was changed by something else meanwhile", path.display())));
    }
    output.commit()
}

impl Tally<'_> {
    fn report_interruption(&self) {
        let message = match self.changed.len() {
            0 => "interrupted; no file has been changed".into(),
            _ => format!("interrupted; only these files have been changed:{}", lines(&self.changed)),
        };
        CommandError::Message(message).report(&mut io::stderr());
    }

    fn finish(self, inputs: &[Input], flags: &RewriteFlags) -> CommandResult {
        let (total, is_filter) = (inputs.len(), matches!(inputs, [Input::Stdin]));
        if !self.failed.is_empty() && !is_filter {
            let title = format!("{} of {} failed and stayed unchanged:", self.failed.len(), files(total));
            CommandError::Message(title + &lines(&self.failed)).report(&mut io::stderr());
        }
        if io::stderr().is_terminal() && !is_filter && messages::format() == messages::MessageFormat::Human {
            let verb = if flags.write { "changed" } else { "would change" };
            _ = writeln!(io::stderr(), "{} of {} {verb}", self.changed.len(), files(total));
        }
        match self.status {
            0 if flags.check && !self.changed.is_empty() => Err(CommandError::Status(1)),
            0 => Ok(()),
            status => Err(CommandError::Status(status)),
        }
    }
}

fn lines(inputs: &[&Input]) -> String {
    inputs.iter().flat_map(|input| ["\n  ".into(), input.to_string()]).collect()
}

fn files(count: usize) -> String {
    format!("{count} file{}", if count == 1 { "" } else { "s" })
}
