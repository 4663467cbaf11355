//! `--trace` and `--profile` at run time. They are compiled into a program; what is left is to check that they were,
//! and to report one profile for the whole command.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use stratego_bytecode::Verified;
use stratego_vm::{Profile, Settings};

use crate::signals::{self, Deferral};
use crate::{CommandError, CommandResult, Output};

const DEFAULT_STACKS_FILE: &str = "stratego-profile.folded";
const INTERRUPTED: u8 = 130;

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Debugging")]
pub struct InstrumentFlags {
    /// Show the entry, result and failure of these strategies, separated by commas [default: your own]
    #[arg(long, value_name = "NAMES", num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    pub trace: Option<Vec<String>>,

    /// Trace only the calls that succeed, each on one line
    #[arg(long, requires = "trace")]
    pub hide_failures: bool,

    /// Report calls, failures and time, and write folded stacks to this file [default: stratego-profile.folded]
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true)]
    pub profile: Option<Option<PathBuf>>,
}

#[derive(Default)]
struct CommandProfile {
    profile: Profile,
    stacks_file: Option<PathBuf>,
}

impl InstrumentFlags {
    /// Call before running a program that was compiled with these flags.
    pub fn start(&self) {
        if let Some(file) = &self.profile {
            command_profile().stacks_file = Some(file.clone().unwrap_or_else(|| DEFAULT_STACKS_FILE.into()));
        }
    }

    /// Fails if a program that was compiled earlier lacks what the flags ask for.
    pub fn check(&self, path: &Path, program: &Verified) -> CommandResult {
        let names = self.trace.as_ref().filter(|names| !names.is_empty()).map(|names| names.join(","));
        let (problem, flag) = match names {
            Some(names) => ("what a compiled program traces is fixed".into(), format!("--trace={names}")),
            None if self.hide_failures && !calls(program, "SSL_trace_begin") => {
                (format!("{} was compiled without --hide-failures", path.display()), "--trace --hide-failures".into())
            }
            None if self.trace.is_some()
                && !calls(program, "SSL_trace_enter")
                && !calls(program, "SSL_trace_begin") =>
            {
                (format!("{} was compiled without --trace", path.display()), "--trace".into())
            }
            None if self.profile.is_some() && !calls(program, "SSL_profile_enter") => {
                (format!("{} was compiled without --profile", path.display()), "--profile".into())
            }
            None => return Ok(()),
        };
        let advice = format!("use `stratego run {flag}` on its source, or compile that with `stratego compile {flag}`");
        Err(CommandError::Usage(format!("{problem}\n  help: {advice}")))
    }
}

/// For a profiled program, makes the first Ctrl-C or SIGTERM end the run and not the process, so that there is a
/// report.
pub(crate) fn prepare(program: &Verified, settings: &mut Settings) -> CommandResult {
    if !calls(program, "SSL_profile_enter") || settings.interrupt.is_some() {
        return Ok(());
    }
    // A program in the sandbox cannot make a file appear merely by having been compiled so.
    if !settings.sandbox {
        command_profile().stacks_file.get_or_insert_with(|| DEFAULT_STACKS_FILE.into());
    }
    // The command ends with a status of its own, so the signal is deferred for good.
    std::mem::forget(Deferral::new());
    settings.interrupt = Some(signals::interrupt_flag());
    if signals::received() { Err(CommandError::Status(INTERRUPTED)) } else { Ok(()) }
}

pub(crate) fn add_profile(profile: &Profile) {
    if !profile.is_empty() {
        command_profile().profile.add(profile);
    }
}

pub(crate) fn report() -> CommandResult {
    let CommandProfile { profile, stacks_file } = std::mem::take(&mut *command_profile());
    if profile.is_empty() {
        return Ok(());
    }
    _ = io::stderr().write_all(profile.to_string().as_bytes());
    let Some(path) = stacks_file else { return Ok(()) };
    let mut output = Output::create(Some(&path))?;
    output.write(|out| profile.folded_stacks().try_for_each(|line| out.write_all(line.as_bytes())))?;
    output.commit()?;
    _ = writeln!(io::stderr(), "folded stacks are in {}", path.display());
    Ok(())
}

/// Machines on any thread add to it.
fn command_profile() -> MutexGuard<'static, CommandProfile> {
    static PROFILE: LazyLock<Mutex<CommandProfile>> = LazyLock::new(Mutex::default);
    PROFILE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn calls(program: &Verified, primitive: &str) -> bool {
    program.primitives.iter().any(|linked| linked.name == primitive)
}
