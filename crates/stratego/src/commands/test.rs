//! `stratego test`

use std::path::{Path, PathBuf};
use std::time::Duration;

use fxhash::FxHashMap;
use stratego_command::{CommandError, CommandResult, MachineFlags, Progress, for_each_in_order, print};

use crate::flags::CompileFlags;
use crate::spt::{Judge, Miss};
use crate::testing::{Found, TestRunner, discover};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files of cases (.toml), sunit suites, .spt files, and folders to search for them [default: the project, or .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Run only the tests whose name has a match of this regular expression
    #[arg(long, alias = "filter", value_name = "REGEX")]
    only: Option<regex_lite::Regex>,

    /// Name the tests that pass too
    #[arg(short, long)]
    verbose: bool,

    /// Run this many tests at once; 0 is one for each core
    #[arg(short, long, value_name = "N", default_value_t = 0)]
    jobs: usize,

    /// Fail a test that runs for longer than this
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds)]
    timeout: Duration,

    #[command(flatten)]
    compile: CompileFlags,

    #[command(flatten)]
    machine: MachineFlags,
}

pub fn run(mut arguments: Arguments) -> CommandResult {
    if arguments.paths.is_empty() {
        let project = arguments.compile.in_project(None)?.search.project;
        arguments.paths.push(Path::new(".").join(project.manifest_folder().unwrap_or(Path::new(""))));
    }
    let mut tests = discover(&arguments.paths)?;
    let found = tests.len();
    tests.retain(|test| arguments.only.as_ref().is_none_or(|pattern| pattern.is_match(test.name())));
    if tests.is_empty() {
        return Err(CommandError::Message(match found {
            0 => "no tests were found: they are .toml files with [[case]] entries, sunit suites and .spt files".into(),
            _ => format!("none of the {found} tests has a name that matches"),
        }));
    }
    let runners = runners(&tests, &arguments)?;
    let judge = Judge::new(&arguments.compile, &arguments.machine, arguments.timeout);
    let (mut progress, mut failed, mut skipped) = (Progress::new(tests.len(), "tests"), 0, 0);
    for_each_in_order(
        &tests,
        arguments.jobs,
        |found| match found {
            Found::Program(test, file) => runners[file.as_path()].run(test).map_err(Miss::Failed),
            Found::Spt(test) => judge.run(test),
        },
        |test: &Found, verdict| {
            skipped += usize::from(matches!(verdict, Err(Miss::Skipped(_))));
            progress.advance(|| match verdict {
                Ok(()) if arguments.verbose => print(format!("ok      {test}\n")),
                Err(Miss::Skipped(reason)) if arguments.verbose => print(format!("skipped {test}: {reason}\n")),
                Ok(()) | Err(Miss::Skipped(_)) => Ok(()),
                Err(Miss::Failed(explanation)) => {
                    failed += 1;
                    let lines: String = explanation.lines().map(|line| format!("  {line}\n")).collect();
                    print(format!("FAILED  {test}\n{lines}\n"))
                }
            })
        },
    )?;
    drop(progress);
    let of_skipped = if skipped > 0 { format!(", {skipped} skipped") } else { String::new() };
    print(format!("{} passed, {failed} failed{of_skipped}\n", tests.len() - failed - skipped))?;
    if failed == 0 { Ok(()) } else { Err(CommandError::Status(1)) }
}

/// One for each file, with the settings of that file's project.
fn runners<'t>(tests: &'t [Found], arguments: &Arguments) -> CommandResult<FxHashMap<&'t Path, TestRunner>> {
    let mut runners = FxHashMap::default();
    for test in tests {
        if let Found::Program(_, file) = test
            && !runners.contains_key(file.as_path())
        {
            let flags = arguments.compile.in_project(Some(file))?;
            let runner = TestRunner::new(flags, arguments.machine.clone(), arguments.timeout);
            runners.insert(file.as_path(), runner);
        }
    }
    Ok(runners)
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("give a number of seconds")
}
