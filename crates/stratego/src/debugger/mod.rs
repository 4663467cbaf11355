//! The debugger behind `stratego debug` and `stratego dap`.
//!
//! The program is compiled with probes, and runs on the usual machine. Each probe is a call of a primitive from here,
//! which updates the [`run::Run`] and asks the [`Session`] whether to stop. To stop is to stay in that primitive and serve
//! the user, so the machine knows nothing of debugging.

mod breakpoints;
mod code;
pub mod dap;
mod evaluate;
mod explain;
mod mismatch;
mod run;
mod session;
mod stopped;
pub mod terminal;
mod value;

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use stratego_bytecode::Verified;
use stratego_command::{CommandError, CommandResult};
use stratego_driver::pipeline::{self, Options};
use stratego_frontend::Source;
use stratego_vm::Settings;

use crate::cache::Snapshot;
use crate::messages::MessageFlags;
use crate::verify::verified;
use code::Code;
use evaluate::Evaluator;
use session::{Resume, Session};
use stopped::Stopped;

/// The user's end: a terminal or an editor.
pub trait Interface: Send {
    /// The program is compiled, and has not started.
    fn start(&mut self, session: &mut Session) -> Resume;

    fn stopped(&mut self, stopped: &mut Stopped) -> Resume;

    /// Is set when the user wants something while the program runs.
    fn attention(&self) -> Arc<AtomicBool>;

    /// Serves that, and gives whether to pause.
    fn attend(&mut self, session: &mut Session) -> bool;
}

/// Machines on any thread may use it, and stop one at a time.
#[derive(Clone)]
pub struct Debugger(Arc<Mutex<State>>);

struct State {
    interface: Box<dyn Interface>,
    session: Option<Session>,
}

impl Debugger {
    pub fn new(interface: impl Interface + 'static) -> Debugger {
        Debugger(Arc::new(Mutex::new(State { interface: Box::new(interface), session: None })))
    }

    /// Compiles the program with probes, and lets the user set breakpoints.
    pub fn load(
        &self,
        path: &Path,
        mut options: Options,
        files: Snapshot,
        messages: &MessageFlags,
    ) -> CommandResult<Arc<Verified>> {
        options.instruments.debug = true;
        let outcome = pipeline::compile_keeping(Source::File(path.into()), &options, &files, |it, sites| (it, sites));
        let (program, sites) = messages.accept(outcome.map_err(CommandError::Message)?)?;
        let program = verified(program)?;
        let State { interface, session } = &mut *locked(&self.0);
        let session =
            session.insert(Session::new(Code::new(sites), Evaluator::new(path, options, files), interface.attention()));
        let resume = interface.start(session);
        session.start(resume);
        Ok(program)
    }

    /// The settings for a machine that runs the loaded program.
    pub fn attach(&self, mut settings: Settings) -> Settings {
        let Some(code) = locked(&self.0).session.as_ref().map(|session| session.code.clone()) else { return settings };
        let state = self.0.clone();
        settings.natives.extend(run::primitives(code, move |event, run, context| {
            let State { interface, session } = &mut *locked(&state);
            session.iter_mut().for_each(|session| session.observe(event, run, context, &mut **interface));
        }));
        settings
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the process in the middle of a run. Output files that are not complete are left as they were.
fn abandon_run() -> ! {
    stratego_base::remove_temporary_files();
    std::process::exit(0)
}

/// Makes the file the standard input of the process, and so of the program.
fn replace_stdin(path: &Path) -> CommandResult {
    let replaced = std::fs::File::open(path).and_then(|file| Ok(nix::unistd::dup2_stdin(file)?));
    replaced.map_err(|error| CommandError::reading(path.display(), &error))
}
