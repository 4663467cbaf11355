//! `strvm`: the Stratego runtime alone.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{Args, CommandFactory, FromArgMatches, Parser};
use stratego_command::messages::{MessageFormat, MessageSettings};
use stratego_command::{
    Apply, ApplyFlags, CommandError, CommandResult, InstrumentFlags, MachineFlags, Rewrite, RewriteFlags, Runner,
    SourceFiles, print_instead_of_running,
};
use stratego_vm::Host;

#[global_allocator]
static ALLOCATOR: stratego_command::Allocator = stratego_command::Allocator;

/// Runs a Stratego program that `stratego compile` wrote
#[derive(Parser)]
#[command(version, arg_required_else_help = true)]
#[command(
    override_usage = "strvm [OPTIONS] PROG.strbc [ARGS]...\n       strvm --apply NAME [OPTIONS] PROG.strbc [FILE]...\n       \
                      strvm --rewrite NAME [OPTIONS] PROG.strbc [PATH]..."
)]
struct Arguments {
    /// The program, then its arguments; or with --apply, the files of terms [default: standard input]
    #[arg(value_name = "PROG.strbc", required = true, trailing_var_arg = true)]
    words: Vec<OsString>,

    /// Apply this strategy to terms, instead of `main` to the arguments
    #[arg(long, value_name = "NAME")]
    apply: Option<String>,

    /// Rewrite source files and folders with this strategy, by the grammar that was compiled into the program
    #[arg(long, value_name = "NAME", conflicts_with = "apply")]
    rewrite: Option<String>,

    /// Treat the warnings that the program reports as errors
    #[arg(long)]
    deny_warnings: bool,

    /// How to write errors and warnings on standard error
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: MessageFormat,

    #[command(flatten, next_help_heading = "With --apply")]
    flags: ApplyFlags,

    #[command(flatten, next_help_heading = "With --rewrite, which also takes --jobs")]
    rewriting: RewriteFlags,

    #[command(flatten)]
    machine: MachineFlags,

    #[command(flatten)]
    instruments: InstrumentFlags,
}

fn main() -> ExitCode {
    stratego_command::standalone::run_own_program()
        .unwrap_or_else(|| stratego_command::exit_code(|| run(parse_arguments()?)))
}

fn parse_arguments() -> CommandResult<Arguments> {
    let mut matches = Arguments::command().try_get_matches().map_err(print_instead_of_running)?;
    let mode = ["apply", "rewrite"].into_iter().find(|mode| matches.contains_id(mode));
    if mode.is_some() {
        // The program gets no arguments, so flags may follow it.
        let mut command = Arguments::command().mut_arg("words", |words| words.trailing_var_arg(false));
        if mode == Some("rewrite") {
            command = command.mut_arg("jobs", |jobs| jobs.default_value("0"));
        }
        matches = command.try_get_matches().map_err(print_instead_of_running)?;
    }
    let is_given = |flag: &&clap::Arg| matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine);
    let is_misplaced = |flag: &&clap::Arg| is_given(flag) && (mode.is_none() || flag.get_id() != "jobs");
    let modes = [
        ApplyFlags::augment_args(clap::Command::new("apply")),
        RewriteFlags::augment_args(clap::Command::new("rewrite")),
    ];
    for other in modes.iter().filter(|other| Some(other.get_name()) != mode) {
        if let Some(flag) = other.get_arguments().find(is_misplaced).and_then(clap::Arg::get_long) {
            let hint = if mode.is_none() { "; the program's own flags go after its name" } else { "" };
            return Err(CommandError::Usage(format!("--{flag} needs --{}{hint}", other.get_name())));
        }
    }
    Arguments::from_arg_matches(&matches).map_err(CommandError::usage)
}

fn run(arguments: Arguments) -> CommandResult {
    let (format, deny_warnings) = (arguments.message_format, arguments.deny_warnings);
    MessageSettings { format, deny_warnings, ..MessageSettings::default() }.install();
    let (path, rest) = (Path::new(&arguments.words[0]), &arguments.words[1..]);
    let bytes = SourceFiles.read_or_report(path)?;
    if !stratego_bytecode::file::has_magic(&bytes)
        && path.extension().is_some_and(|e| e == "str" || e == "str2" || e == "r")
    {
        let advice = "compile it with `stratego compile`, or use `stratego run`";
        return Err(CommandError::Message(format!("{} is source, not a compiled program: {advice}", path.display())));
    }
    let (program, settings) = (stratego_command::load(path.display(), &bytes)?, arguments.machine.settings());
    drop(bytes);
    arguments.instruments.check(path, &program)?;
    arguments.instruments.start();
    let strategy = arguments.apply.as_deref().or(arguments.rewrite.as_deref());
    let function = stratego_command::entry(&program, strategy)?;
    if strategy.is_none() {
        return Runner::new(path.display(), program, Host::default(), settings)?.run(function, rest);
    }
    let files: Vec<PathBuf> = rest.iter().map(PathBuf::from).collect();
    if arguments.rewrite.is_some() {
        let (rewriter, flags) = (Rewrite::stored_rewriter(path, &program)?, &arguments.rewriting);
        return Rewrite { program, function, settings, rewriter, flags, jobs: arguments.flags.jobs }.run(&files);
    }
    Apply { program, function, settings, flags: &arguments.flags, source: &arguments.flags.reading }.run(&files)
}
