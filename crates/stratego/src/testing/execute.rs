//! Running the program of a test: on this thread if it can affect no other test, and otherwise in a process.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{env, io, thread};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use stratego_base::{Disk, Files, describe_io_error};
use stratego_bytecode::{PrimitiveName, Verified};
use stratego_command::signals::{self, Deferral};
use stratego_command::{Captured, CommandError, CommandResult, Input, MachineFlags, Runner};
use stratego_vm::{Effect, Host, Settings, primitive_effect};

use super::job::{Ending, Job, Observation};
use crate::time_limit::with_time_limit;

const PROGRAM_FILE: &str = "case.strbc";
const JOB_FILE: &str = "job.json";
const RESULT_FILE: &str = "result.json";
const STATUS_OF_A_PANIC: i32 = 101;

/// One run of a program.
pub(super) struct Execution<'a> {
    pub program: Arc<Verified>,
    pub job: Job,
    pub machine: &'a MachineFlags,
    pub timeout: Duration,
}

impl Execution<'_> {
    /// A program that can reach files runs in `directory`, or else in an empty folder of its own.
    pub fn observe(self, directory: Option<&Path>) -> Result<Observation, String> {
        let is_system =
            |used: &PrimitiveName| primitive_effect(&used.name, used.arity as usize) == Some(Effect::System);
        let observed = if self.program.primitives.iter().any(is_system) && !self.machine.sandbox {
            let _until_cleaned_up = Deferral::new();
            self.in_a_process(directory)
        } else {
            self.on_this_thread()
        };
        // Another thread is still cleaning up, and will then end the process. A test that was cut short has no verdict.
        while signals::received() {
            thread::park();
        }
        observed.map_err(|error| format!("the test could not be started: {}", describe_io_error(&error)))
    }

    fn on_this_thread(self) -> io::Result<Observation> {
        let captured = Captured::default();
        let (ran, timed_out) = with_time_limit(self.timeout, self.machine.settings(), |settings| {
            Runner::new(PROGRAM_FILE, self.program, captured.host(), settings).and_then(|it| self.job.run(it))
        })?;
        let (stdout, mut stderr) = captured.into_bytes();
        let status = ran.as_ref().map_or_else(|error| error.report(&mut stderr), |_| 0);
        let ending = if timed_out { Ending::TimedOut } else { Ending::Status(status.into()) };
        Ok(Observation::new(ending, ran.ok().flatten(), &stdout, &stderr))
    }

    fn in_a_process(&self, directory: Option<&Path>) -> io::Result<Observation> {
        let scratch = tempfile::tempdir()?;
        let [program, job, result, stdout, stderr, empty] =
            [PROGRAM_FILE, JOB_FILE, RESULT_FILE, "stdout", "stderr", "cwd"].map(|name| scratch.path().join(name));
        fs::write(program, self.program.to_bytes())?;
        fs::write(job, serde_json::to_vec(&self.job)?)?;
        fs::create_dir(&empty)?;
        let mut command = Command::new(env::current_exe()?);
        command.arg("test-case").args(self.machine.to_arguments()).arg(scratch.path());
        // In a group of its own, it can be ended together with the programs that it has started.
        command.current_dir(directory.unwrap_or(&empty)).stdin(Stdio::null()).process_group(0);
        let ending = self.wait_for(command.stdout(File::create(&stdout)?).stderr(File::create(&stderr)?).spawn()?)?;
        let result = Disk.read(&result).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        Ok(Observation::new(ending, result, &Disk.read(&stdout)?, &Disk.read(&stderr)?))
    }

    fn wait_for(&self, mut child: Child) -> io::Result<Ending> {
        let started = Instant::now();
        loop {
            match child.try_wait()?.map(|status| status.code()) {
                Some(None | Some(STATUS_OF_A_PANIC)) => return Ok(Ending::Crashed),
                Some(Some(status)) => return Ok(Ending::Status(status)),
                None if started.elapsed() > self.timeout || signals::received() => {
                    killpg(Pid::from_raw(child.id().cast_signed()), Signal::SIGKILL)?;
                    return child.wait().map(|_| Ending::TimedOut);
                }
                None => {
                    thread::sleep((started.elapsed() / 8).clamp(Duration::from_micros(200), Duration::from_millis(50)))
                }
            }
        }
    }
}

/// What the process of a test does, given the folder that `stratego test` has prepared.
pub fn serve_parent(folder: &Path, settings: Settings) -> CommandResult {
    let [program, job, result] = [PROGRAM_FILE, JOB_FILE, RESULT_FILE].map(|name| folder.join(name));
    let job: Job = serde_json::from_slice(&Input::File(job).read()?).map_err(CommandError::message)?;
    let program = stratego_command::load(PROGRAM_FILE, &Input::File(program).read()?)?;
    let Some(value) = job.run(Runner::new(PROGRAM_FILE, program, Host::default(), settings)?)? else { return Ok(()) };
    let written = serde_json::to_vec(&value).map_err(io::Error::from).and_then(|bytes| fs::write(&result, bytes));
    written.map_err(|error| CommandError::writing(result.display(), &error))
}
