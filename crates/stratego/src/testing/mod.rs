//! Finding tests, running them and judging what they did. `docs/testing.md` describes the files.

mod case;
mod difference;
mod discover;
mod execute;
mod job;
mod judge;

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use fxhash::FxHashMap;
use stratego_base::{Colour, Disk, Files};
use stratego_bytecode::Verified;
use stratego_command::MachineFlags;
use stratego_driver::pipeline::{self, Options};
use stratego_frontend::Source;

pub use discover::{Found, discover};
pub use execute::serve_parent;

use crate::flags::{CompileFlags, only_main};
use crate::source_text::ObjectLanguage;
use case::Case;
use execute::Execution;
use job::{Ending, Job, Observation};
use judge::Verdict;

pub enum Test {
    Case(Box<Case>),
    /// A program that passes if it ends with status 0.
    Suite(String, PathBuf),
}

/// Runs tests that have the same settings.
pub struct TestRunner {
    flags: CompileFlags,
    options: Options,
    machine: MachineFlags,
    timeout: Duration,
    /// The grammars that cases have named, so that each is loaded and reported on once.
    languages: Mutex<FxHashMap<GrammarAndStart, Result<Arc<ObjectLanguage>, String>>>,
}

type GrammarAndStart = (Option<PathBuf>, Option<String>);

impl TestRunner {
    pub fn new(flags: CompileFlags, machine: MachineFlags, timeout: Duration) -> TestRunner {
        TestRunner { options: flags.options(only_main("main")), flags, machine, timeout, languages: Mutex::default() }
    }

    pub fn run(&self, test: &Test) -> Verdict {
        let run = || match test {
            Test::Case(case) => self.run_case(case),
            Test::Suite(_, path) => self.run_suite(path),
        };
        catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| Err("the compiler or the runtime crashed".into()))
    }

    fn run_case(&self, case: &Case) -> Verdict {
        let mut options = Options { entries: only_main(case.main()), ..self.options.clone() };
        let language = self.language_of(case)?;
        let (source, files) = case.program(&mut options, language.as_deref())?;
        let job = Job::Case { input: case.input()?, wants_text: case.wants_text() };
        let observation = match self.compile(source, &options, &files, language.as_deref()) {
            Ok(program) => self.execute(program, job, case.directory().as_deref())?,
            Err(rejection) => rejection,
        };
        judge::judge(case, &observation)
    }

    fn language_of(&self, case: &Case) -> Result<Option<Arc<ObjectLanguage>>, String> {
        let Some(grammar) = case.grammar().map(|it| it.in_project(&self.flags.search.project, None)) else {
            return Ok(None);
        };
        if grammar.grammar.is_none() {
            return Err("a case with source text needs a `grammar`, in its file or in the project".into());
        }
        let load = || {
            let include: Vec<PathBuf> = case.include().chain(self.options.include.iter().cloned()).collect();
            let loaded = ObjectLanguage::load(&grammar, &include, &self.flags.messages);
            loaded.map(Arc::new).map_err(|error| {
                error.report(&mut std::io::stderr());
                "its grammar could not be loaded; standard error says why".into()
            })
        };
        let mut languages = self.languages.lock().unwrap_or_else(PoisonError::into_inner);
        languages.entry((grammar.grammar.clone(), grammar.start.clone())).or_insert_with(load).clone().map(Some)
    }

    fn run_suite(&self, path: &Path) -> Verdict {
        let observation = match self.compile(Source::File(path.into()), &self.options, &Disk, None) {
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

    fn compile(
        &self,
        source: Source,
        options: &Options,
        files: &dyn Files,
        language: Option<&ObjectLanguage>,
    ) -> Result<Arc<Verified>, Observation> {
        let ended = |ending, stderr| Observation { ending, result: None, stdout: String::new(), stderr };
        let outcome = pipeline::compile(source, options, files).map_err(|cause| ended(Ending::Crashed, cause))?;
        let refusals =
            outcome.diagnostics.iter().filter(|diagnostic| diagnostic.is_error() || self.flags.messages.deny_warnings);
        let refusals: String = refusals.map(|diagnostic| diagnostic.render(&outcome.sources, Colour::Off)).collect();
        let mut program =
            outcome.product.filter(|_| refusals.is_empty()).ok_or_else(|| ended(Ending::Rejected, refusals))?;
        language.iter().for_each(|language| language.store_in(&mut program));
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
