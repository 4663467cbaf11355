//! Finding tests, running them and judging what they did. `docs/testing.md` describes the files.

mod case;
mod difference;
mod discover;
mod execute;
mod job;
mod judge;
mod time_limit;

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use stratego_base::{Colour, Disk, Files};
use stratego_bytecode::Verified;
use stratego_command::MachineFlags;
use stratego_driver::pipeline::{self, Options};
use stratego_frontend::Source;

pub use discover::{Found, discover};
pub use execute::serve_parent;
pub use time_limit::with_time_limit;

use crate::flags::only_main;
use case::Case;
use execute::Execution;
use job::{Ending, Job, Observation};
use judge::Verdict;

pub enum Test {
    Case(Box<Case>),
    /// A program that passes if it ends with status 0.
    Suite(String, PathBuf),
}

/// What all the tests of a run share.
pub struct Bench {
    pub options: Options,
    pub deny_warnings: bool,
    pub machine: MachineFlags,
    pub timeout: Duration,
}

impl Bench {
    pub fn run(&self, test: &Test) -> Verdict {
        let run = || match test {
            Test::Case(case) => self.run_case(case),
            Test::Suite(_, path) => self.run_suite(path),
        };
        catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| Err("the compiler or the runtime crashed".into()))
    }

    fn run_case(&self, case: &Case) -> Verdict {
        let mut options = Options { entries: only_main(case.main()), ..self.options.clone() };
        let ((source, files), job) = (case.program(&mut options)?, Job::Case { input: case.input()? });
        let observation = match self.compile(source, &options, &files) {
            Ok(program) => self.execute(program, job, case.directory().as_deref())?,
            Err(rejection) => rejection,
        };
        judge::judge(case, &observation)
    }

    fn run_suite(&self, path: &Path) -> Verdict {
        let observation = match self.compile(Source::File(path.into()), &self.options, &Disk) {
            Ok(program) => self.execute(program, Job::Suite, Some(Path::new(".")))?,
            Err(rejection) => rejection,
        };
        match observation.ending {
            Ending::Status(0) => Ok(()),
            ending => Err(format!("{ending}\n{}{}", observation.stdout, observation.stderr)),
        }
    }

    fn execute(&self, program: Arc<Verified>, job: Job, directory: Option<&Path>) -> Result<Observation, String> {
        Execution { program, job, machine: &self.machine, timeout: self.timeout }.observe(directory)
    }

    fn compile(&self, source: Source, options: &Options, files: &dyn Files) -> Result<Arc<Verified>, Observation> {
        let ended = |ending, stderr| Observation { ending, result: None, stdout: String::new(), stderr };
        let outcome = pipeline::compile(source, options, files).map_err(|cause| ended(Ending::Crashed, cause))?;
        let refusals = outcome.diagnostics.iter().filter(|diagnostic| diagnostic.is_error() || self.deny_warnings);
        let refusals: String = refusals.map(|diagnostic| diagnostic.render(&outcome.sources, Colour::Off)).collect();
        let program =
            outcome.product.filter(|_| refusals.is_empty()).ok_or_else(|| ended(Ending::Rejected, refusals))?;
        Verified::new(program).map(Arc::new).map_err(|error| ended(Ending::Crashed, error.to_string()))
    }
}

impl Test {
    pub fn name(&self) -> &str {
        match self {
            Test::Case(case) => &case.id,
            Test::Suite(name, _) => name,
        }
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Test::Case(case) => write!(f, "{} ({}:{})", case.id, case.file.path.display(), case.line),
            Test::Suite(name, _) => f.write_str(name),
        }
    }
}
