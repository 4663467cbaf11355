//! Generated programs must mean the same to a plain evaluator of the semantics and to the machine, at every
//! optimisation level, with probes and after storage: the same result or failure, and the same side effects in the same order.
//! Where the language leaves the result open, the levels must agree with each other.
//!
//! `SEEDS=0..100000 cargo test --release --test differential` is the long mode; `SEEDS=12,40` repeats two findings.

mod evaluate;
mod generate;
mod language;
mod library;
mod origins;
mod probes;
mod rules;
mod term;
mod unbound;

use std::io::{self, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use stratego::{Compiler, ErrorKind, Machine, Primitive, Program, Settings};

use evaluate::{Evaluator, Stop};
use generate::{ENTRY, Generator};

const QUICK_SEEDS: Range<u64> = 0..200;
const SUBJECTS_PER_PROGRAM: usize = 6;
/// The evaluator recurses natively.
const STACK_BYTES: usize = 256 << 20;

#[derive(Clone, Debug, PartialEq)]
struct Behaviour {
    ending: String,
    log: Vec<String>,
    output: String,
}

#[derive(Debug, Default)]
struct Tally {
    succeeded: u64,
    failed: u64,
    aborted: u64,
    unspecified: u64,
    gave_up: u64,
}

type Log = Arc<Mutex<Vec<String>>>;

#[derive(Clone, Default)]
struct Output(Arc<Mutex<Vec<u8>>>);

#[test]
fn the_machine_agrees_with_the_semantics() {
    let seeds = seeds(QUICK_SEEDS);
    let programs = seeds.len() as u64;
    let run = move || {
        let mut tally = Tally::default();
        let findings: Vec<_> =
            seeds.into_iter().filter_map(|seed| Some((seed, check(seed, &mut tally).err()?))).collect();
        (tally, findings)
    };
    let (tally, findings) = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run).unwrap().join().unwrap();
    println!("{programs} programs: {tally:?}");
    if let Some((seed, finding)) = findings.first() {
        let seeds: Vec<_> = findings.iter().map(|(seed, _)| seed).collect();
        panic!("{} seeds show a fault: {seeds:?}\nseed {seed}: {finding}", seeds.len());
    }
    let is_varied = tally.succeeded > programs && tally.failed > programs / 2 && tally.aborted * tally.unspecified > 0;
    assert!(programs < 100 || is_varied, "the generator has stopped making programs that do anything: {tally:?}");
}

fn seeds(default: Range<u64>) -> Vec<u64> {
    match std::env::var("SEEDS") {
        Ok(ranges) => ranges.split(',').flat_map(parse_range).collect(),
        Err(_) => default.collect(),
    }
}

fn parse_range(text: &str) -> Range<u64> {
    let seed = |text: &str| text.trim().parse().expect("SEEDS has numbers and ranges, such as 7,100..200");
    text.split_once("..").map_or_else(|| seed(text)..seed(text) + 1, |(start, end)| seed(start)..seed(end))
}

fn check(seed: u64, tally: &mut Tally) -> Result<(), String> {
    let mut generator = Generator::new(seed);
    let program = generator.program();
    let source = program.to_string();
    let options =
        format!("keeps bindings: {}, replaces primitives: {}", program.keeps_bindings, program.replaces_primitives);
    let log = Log::default();
    let compiled = compile_every_way(&program, &source, &log).map_err(|error| format!("{error}\n{source}"))?;

    for _ in 0..SUBJECTS_PER_PROGRAM {
        let subject = generator.subject(3);
        let mut evaluator = Evaluator::new(&program);
        let (ending, count) = match evaluator.apply(ENTRY, &subject) {
            Err(Stop::GaveUp) => {
                tally.gave_up += 1;
                continue;
            }
            _ if !evaluator.is_specified => (None, &mut tally.unspecified),
            Ok(result) => (Some(result.to_string()), &mut tally.succeeded),
            Err(Stop::Fail) => (Some("failure".into()), &mut tally.failed),
            Err(Stop::Abort) => (Some("abort".into()), &mut tally.aborted),
        };
        *count += 1;
        let logged = evaluator.log.iter().map(ToString::to_string).collect();
        let mut wanted = ending.map(|ending| Behaviour { ending, log: logged, output: evaluator.output });
        for (way, compiled) in &compiled {
            // A step limit is reached at different points, which says nothing if the run need not end.
            let found = match run(compiled, &subject.to_string(), &log) {
                (_, Some(ErrorKind::Limit(_))) if !evaluator.is_specified => break,
                (found, _) => found,
            };
            let wanted = wanted.get_or_insert_with(|| found.clone());
            if found != *wanted {
                return Err(format!("{way}, on {subject}\n  found {found:?}\n wanted {wanted:?}\n{options}\n{source}"));
            }
        }
    }
    Ok(())
}

fn run(program: &Program, subject: &str, log: &Log) -> (Behaviour, Option<ErrorKind>) {
    let output = Output::default();
    let settings = Settings::new().max_steps(100_000).stdout(output.clone());
    let outcome = Machine::with_settings(program, settings).unwrap().apply(ENTRY, &subject.parse().unwrap());
    let kind = outcome.as_ref().err().map(stratego::Error::kind);
    let ending = match outcome {
        Ok(result) => result.to_string(),
        Err(error) if error.kind() == ErrorKind::Failed => "failure".into(),
        Err(error) if error.kind() == ErrorKind::Aborted => "abort".into(),
        Err(error) => error.to_string(),
    };
    let output = String::from_utf8(std::mem::take(&mut output.0.lock().unwrap())).unwrap();
    (Behaviour { ending, log: std::mem::take(&mut log.lock().unwrap()), output }, kind)
}

/// The stored copy gets the replaced primitives only when it is loaded, so the optimiser has not seen them.
fn compile_every_way(
    program: &language::Program,
    source: &str,
    log: &Log,
) -> Result<[(&'static str, Program); 6], stratego::Error> {
    let log = log.clone();
    let record = Primitive::new("log", 1, move |arguments| {
        log.lock().unwrap().push(arguments[0].to_string());
        Ok(Some(arguments[0].clone()))
    });
    let replacements = || library::replacements().into_iter().filter(|_| program.replaces_primitives);
    let plain = Compiler::new().primitive(record.clone()).export(ENTRY).keep_bindings(program.keeps_bindings);
    let compiler = replacements().fold(plain.clone(), Compiler::primitive);
    let at_level = |level| compiler.clone().optimisation_level(level).compile_source("generated.str", source);
    let optimised = at_level(2)?;
    let to_store =
        if program.replaces_primitives { plain.compile_source("generated.str", source)? } else { optimised.clone() };
    let load = |bytes: Vec<u8>| {
        let primitives = replacements().chain([record.clone()]).chain(probes::stand_ins());
        Program::from_bytes(&bytes).map(|loaded| primitives.fold(loaded, Program::with_primitive))
    };
    let [profiled, debugged] = probes::compile(source, program.keeps_bindings).map(load);
    Ok([
        ("-O2", optimised),
        ("-O1", at_level(1)?),
        ("-O0", at_level(0)?),
        ("stored", load(to_store.to_bytes())?),
        ("profiled", profiled?),
        ("debugged", debugged?),
    ])
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
