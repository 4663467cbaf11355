//! Running the program of a test: on this thread if it can affect no other test, and otherwise in a process.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};
use std::{env, fmt, io, thread};

use stratego_base::{decode_bytes, describe_io_error};
use stratego_bytecode::{PrimitiveName, Verified};
use stratego_command::{Captured, CommandResult, OutputFlags, Runner};
use stratego_term::{FlatTerm, Format, Heap, write_term};
use stratego_vm::{Effect, Settings, primitive_effect};

use super::Bench;

const PROGRAM_FILE: &str = "case.strbc";
const STATUS_OF_A_PANIC: i32 = 101;

pub struct Observation {
    pub ending: Ending,
    pub stdout: String,
    pub stderr: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Rejected,
    Status(i32),
    TimedOut,
    Crashed,
}

impl Bench {
    /// A program that can reach files runs in `directory`, or else in an empty folder of its own.
    pub(super) fn execute(
        &self,
        program: Arc<Verified>,
        input: Option<&FlatTerm>,
        directory: Option<&Path>,
    ) -> Result<Observation, String> {
        let is_system =
            |used: &PrimitiveName| primitive_effect(&used.name, used.arity as usize) == Some(Effect::System);
        let observed = if program.primitives.iter().any(is_system) && !self.machine.sandbox {
            self.in_a_process(&program, input, directory)
        } else {
            self.on_this_thread(program, input)
        };
        observed.map_err(|error| format!("the test could not be started: {}", describe_io_error(&error)))
    }

    fn on_this_thread(&self, program: Arc<Verified>, input: Option<&FlatTerm>) -> io::Result<Observation> {
        let (captured, interrupt) = (Captured::default(), Arc::new(AtomicBool::new(false)));
        let settings = Settings { interrupt: Some(interrupt.clone()), ..self.machine.settings() };
        let (running, finished) = channel::<()>();
        let timeout = self.timeout;
        let watchdog = thread::Builder::new().spawn(move || {
            let timed_out = finished.recv_timeout(timeout) == Err(RecvTimeoutError::Timeout);
            interrupt.store(timed_out, Ordering::Relaxed);
            timed_out
        })?;
        let ran = Runner::new(PROGRAM_FILE, program, captured.host(), settings).and_then(|runner| run(runner, input));
        drop(running);
        let (stdout, mut stderr) = captured.into_bytes();
        let status = ran.map_or_else(|error| error.report(&mut stderr), |()| 0);
        let ending = if watchdog.join().unwrap_or(false) { Ending::TimedOut } else { Ending::Status(status.into()) };
        Ok(Observation::new(ending, &stdout, &stderr))
    }

    fn in_a_process(
        &self,
        program: &Verified,
        input: Option<&FlatTerm>,
        directory: Option<&Path>,
    ) -> io::Result<Observation> {
        let scratch = tempfile::tempdir()?;
        let [module, subject, stdout, stderr, empty] =
            [PROGRAM_FILE, "input", "stdout", "stderr", "cwd"].map(|name| scratch.path().join(name));
        fs::write(&module, program.to_bytes())?;
        fs::create_dir(&empty)?;
        let mut command = Command::new(env::current_exe()?);
        command.arg(if input.is_some() { "apply" } else { "run" }).args(self.machine.to_arguments()).arg(&module);
        if let Some(input) = input {
            write_term(input.to_heap(&mut Heap::new()), Format::Taf, &mut File::create(&subject)?)?;
            command.arg(&subject);
        }
        command.current_dir(directory.unwrap_or(&empty)).stdin(Stdio::null());
        let mut child = command.stdout(File::create(&stdout)?).stderr(File::create(&stderr)?).spawn()?;
        let started = Instant::now();
        let ending = loop {
            match child.try_wait()?.map(|status| status.code()) {
                Some(None | Some(STATUS_OF_A_PANIC)) => break Ending::Crashed,
                Some(Some(status)) => break Ending::Status(status),
                None if started.elapsed() > self.timeout => {
                    break child.kill().and(child.wait()).map(|_| Ending::TimedOut)?;
                }
                None => {
                    thread::sleep((started.elapsed() / 8).clamp(Duration::from_micros(200), Duration::from_millis(50)))
                }
            }
        };
        Ok(Observation::new(ending, &fs::read(stdout)?, &fs::read(stderr)?))
    }
}

fn run(runner: Runner, input: Option<&FlatTerm>) -> CommandResult {
    let main = stratego_command::entry(runner.machine.program(), None)?;
    let Some(input) = input else { return runner.run(main, &[] as &[&OsStr]) };
    runner.finish_with(|runner| {
        let subject = input.to_heap(runner.heap());
        let result = runner.apply(main, subject)?;
        runner.print(|out| OutputFlags::default().write(result, out))
    })
}

impl Observation {
    fn new(ending: Ending, stdout: &[u8], stderr: &[u8]) -> Observation {
        Observation { ending, stdout: decode_bytes(stdout).into(), stderr: decode_bytes(stderr).into() }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ending::Rejected => f.write_str("a compile error"),
            Ending::Status(status) => write!(f, "exit status {status}"),
            Ending::TimedOut => f.write_str("no result within the time limit"),
            Ending::Crashed => f.write_str("a crash"),
        }
    }
}
