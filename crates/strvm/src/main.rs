//! `strvm`: the Stratego runtime alone.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{Args, CommandFactory, FromArgMatches, Parser};
use stratego_command::messages::{MessageFormat, MessageSettings};
use stratego_command::{
    Apply, ApplyFlags, CommandError, CommandResult, InstrumentFlags, MachineFlags, Runner, SourceFiles,
    print_instead_of_running,
};
use stratego_vm::Host;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs a Stratego program that `stratego compile` wrote
#[derive(Parser)]
#[command(version, arg_required_else_help = true)]
#[command(
    override_usage = "strvm [OPTIONS] PROG.strbc [ARGS]...\n       strvm --apply NAME [OPTIONS] PROG.strbc [FILE]..."
)]
struct Arguments {
    /// The program, then its arguments; or with --apply, the files of terms [default: standard input]
    #[arg(value_name = "PROG.strbc", required = true, trailing_var_arg = true)]
    words: Vec<OsString>,

    /// Apply this strategy to terms, instead of `main` to the arguments
    #[arg(long, value_name = "NAME")]
    apply: Option<String>,

    /// Treat the warnings that the program reports as errors
    #[arg(long)]
    deny_warnings: bool,

    /// How to write errors and warnings on standard error
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: MessageFormat,

    #[command(flatten, next_help_heading = "With --apply")]
    flags: ApplyFlags,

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
    if matches.contains_id("apply") {
        // The program gets no arguments, so flags may follow it.
        let command = Arguments::command().mut_arg("words", |words| words.trailing_var_arg(false));
        matches = command.try_get_matches().map_err(print_instead_of_running)?;
    } else {
        let for_apply = ApplyFlags::augment_args(clap::Command::new("apply"));
        let is_given =
            |flag: &&clap::Arg| matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine);
        if let Some(flag) = for_apply.get_arguments().find(is_given).and_then(clap::Arg::get_long) {
            return Err(CommandError::Usage(format!(
                "--{flag} needs --apply; the program's own flags go after its name"
            )));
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
    let function = stratego_command::entry(&program, arguments.apply.as_deref())?;
    if arguments.apply.is_none() {
        return Runner::new(path.display(), program, Host::default(), settings)?.run(function, rest);
    }
    let files: Vec<PathBuf> = rest.iter().map(PathBuf::from).collect();
    Apply { program, function, settings, flags: &arguments.flags, source: &arguments.flags.reading }.run(&files)
}
