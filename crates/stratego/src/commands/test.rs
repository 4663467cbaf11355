//! `stratego test`

use std::path::PathBuf;
use std::time::Duration;

use stratego_command::{CommandError, CommandResult, MachineFlags, Progress, for_each_in_order, print};

use crate::flags::{CompileFlags, only_main};
use crate::testing::{Bench, Test, discover};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files of cases (.toml), sunit suites, and folders to search for both
    #[arg(value_name = "PATH", default_value = ".")]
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

pub fn run(arguments: Arguments) -> CommandResult {
    let mut tests = discover(&arguments.paths)?;
    let found = tests.len();
    tests.retain(|test| arguments.only.as_ref().is_none_or(|pattern| pattern.is_match(test.name())));
    if tests.is_empty() {
        return Err(CommandError::Message(match found {
            0 => "no tests were found: they are .toml files with [[case]] entries, and sunit suites".into(),
            _ => format!("none of the {found} tests has a name that matches"),
        }));
    }
    let bench = Bench {
        options: arguments.compile.options(only_main("main")),
        deny_warnings: arguments.compile.messages.deny_warnings,
        machine: arguments.machine,
        timeout: arguments.timeout,
    };
    let (mut progress, mut failed) = (Progress::new(tests.len(), "tests"), 0);
    for_each_in_order(
        &tests,
        arguments.jobs,
        |test| bench.run(test),
        |test: &Test, verdict| {
            progress.advance(|| match verdict {
                Ok(()) if arguments.verbose => print(format!("ok      {test}\n")),
                Ok(()) => Ok(()),
                Err(explanation) => {
                    failed += 1;
                    let lines: String = explanation.lines().map(|line| format!("  {line}\n")).collect();
                    print(format!("FAILED  {test}\n{lines}\n"))
                }
            })
        },
    )?;
    drop(progress);
    print(format!("{} passed, {failed} failed\n", tests.len() - failed))?;
    if failed == 0 { Ok(()) } else { Err(CommandError::Status(1)) }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("give a number of seconds")
}
