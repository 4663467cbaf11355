//! Getting a program ready to run, from a `.strbc` file, from the cache or from source.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use stratego_base::Files;
use stratego_bytecode::{Verified, file};
use stratego_command::messages::is_sarif;
use stratego_command::{CommandError, CommandResult, InstrumentFlags, MachineFlags};
use stratego_driver::pipeline;
use stratego_frontend::{Entries, Source};
use stratego_vm::Settings;

use crate::cache::{Cache, Snapshot};
use crate::debugger::Debugger;
use crate::flags::{CompileFlags, instruments};
use crate::messages::colour_for;
use crate::verify::verified;

#[derive(clap::Args)]
pub struct LoadFlags {
    #[command(flatten)]
    pub compile: CompileFlags,

    /// Neither read nor write the cache of compiled programs
    #[arg(long)]
    no_cache: bool,

    #[command(flatten)]
    instruments: InstrumentFlags,

    #[arg(skip)]
    pub debugger: Option<Debugger>,
}

impl LoadFlags {
    /// The entries matter only for source.
    pub fn load(&self, path: &Path, entries: Entries) -> CommandResult<Arc<Verified>> {
        self.load_with(path, entries, false)
    }

    /// The same, for a program whose results are to be written into the text that they came from.
    pub fn load_with_origins(&self, path: &Path, entries: Entries) -> CommandResult<Arc<Verified>> {
        self.load_with(path, entries, true)
    }

    /// For a machine that runs the program once it is loaded.
    pub fn settings(&self, machine: &MachineFlags) -> Settings {
        self.debugger.iter().fold(machine.settings(), |settings, debugger| debugger.attach(settings))
    }

    fn load_with(&self, path: &Path, entries: Entries, track_origins: bool) -> CommandResult<Arc<Verified>> {
        self.instruments.start();
        let files = Snapshot::default();
        let bytes = files.read(path).map_err(|error| CommandError::reading(path.display(), &error))?;
        if file::has_magic(&bytes) || path.extension().is_some_and(|extension| extension == "strbc") {
            if self.debugger.is_some() {
                let problem = format!("{} is compiled, and the debugger needs the source", path.display());
                return Err(CommandError::Usage(problem));
            }
            let program = stratego_command::load(path.display(), &bytes)?;
            return self.instruments.check(path, &program).map(|()| program);
        }
        let compile = self.compile.in_project(Some(path))?;
        let options = pipeline::Options {
            track_origins,
            instruments: instruments(&self.instruments),
            ..compile.options(entries)
        };
        let messages = &compile.messages;
        if let Some(debugger) = &self.debugger {
            return debugger.load(path, options, files, messages);
        }
        let style = format!("{messages:?} {:?}", colour_for(&io::stderr()));
        let cache = if self.no_cache { None } else { Cache::for_compilation(path, &options, &style) };
        if let Some((program, warnings)) = cache.as_ref().and_then(|cache| cache.get(&files)) {
            _ = io::stderr().write_all(warnings.as_bytes());
            return Ok(Arc::new(program));
        }
        let outcome = pipeline::compile(Source::File(path.into()), &options, &files).map_err(CommandError::Message)?;
        messages.report(&outcome.diagnostics, &outcome.sources)?;
        let program = verified(outcome.product.ok_or(CommandError::Status(1))?)?;
        // The cache keeps warnings as text, which a SARIF log has no place for.
        if let Some(cache) = cache.filter(|_| outcome.diagnostics.is_empty() || !is_sarif()) {
            cache.put(&program, messages.render(&outcome.diagnostics, &outcome.sources), &outcome.inputs, &files);
        }
        Ok(program)
    }
}
