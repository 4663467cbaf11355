//! Generated programs must mean the same to a plain evaluator of the semantics and to the machine, at every
//! optimisation level and after storage: the same result or failure, and the same side effects in the same order.
//!
//! `SEEDS=0..100000 cargo test --release --test differential` is the long mode; a range of one repeats a finding.

mod evaluate;
mod generate;
mod language;
mod rules;
mod term;

use std::ops::Range;
use std::sync::{Arc, Mutex};

use stratego::{Compiler, ErrorKind, Machine, Primitive, Program, Settings};

use evaluate::{Evaluator, Stop};
use generate::{ENTRY, Generator};

const QUICK_SEEDS: Range<u64> = 0..300;
const SUBJECTS_PER_PROGRAM: usize = 6;
/// The evaluator recurses natively.
const STACK_BYTES: usize = 256 << 20;

#[derive(Debug, PartialEq)]
struct Behaviour {
    ending: String,
    log: Vec<String>,
}

#[derive(Debug, Default)]
struct Tally {
    succeeded: u64,
    failed: u64,
    aborted: u64,
    gave_up: u64,
}

#[test]
fn the_machine_agrees_with_the_semantics() {
    let seeds = std::env::var("SEEDS").map_or(QUICK_SEEDS, |range| {
        let (start, end) = range.split_once("..").expect("SEEDS is a range, such as 0..1000");
        start.parse().unwrap()..end.parse().unwrap()
    });
    let programs = seeds.end - seeds.start;
    let run = move || {
        let mut tally = Tally::default();
        seeds.for_each(|seed| check(seed, &mut tally));
        tally
    };
    let tally = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run).unwrap().join().unwrap();
    println!("{programs} programs: {tally:?}");
    let is_varied = tally.succeeded > programs && tally.failed > programs / 2 && tally.aborted > 0;
    assert!(programs < 100 || is_varied, "the generator has stopped making programs that do anything: {tally:?}");
}

fn check(seed: u64, tally: &mut Tally) {
    let mut generator = Generator::new(seed);
    let program = generator.program();
    let source = program.to_string();
    let log = Arc::new(Mutex::new(Vec::new()));
    let compiled = compile_every_way(&source, &log).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{source}"));

    for _ in 0..SUBJECTS_PER_PROGRAM {
        let subject = generator.subject(3);
        let mut evaluator = Evaluator::new(&program);
        let (ending, count) = match evaluator.apply(ENTRY, &subject) {
            Ok(result) => (result.to_string(), &mut tally.succeeded),
            Err(Stop::Fail) => ("failure".into(), &mut tally.failed),
            Err(Stop::Abort) => ("abort".into(), &mut tally.aborted),
            Err(Stop::GaveUp) => {
                tally.gave_up += 1;
                continue;
            }
        };
        *count += 1;
        let wanted = Behaviour { ending, log: evaluator.log.iter().map(ToString::to_string).collect() };
        for (way, compiled) in &compiled {
            let mut machine = Machine::with_settings(compiled, Settings::new().max_steps(1_000_000)).unwrap();
            let ending = match machine.apply(ENTRY, &subject.to_string().parse().unwrap()) {
                Ok(result) => result.to_string(),
                Err(error) if error.kind() == ErrorKind::Failed => "failure".into(),
                Err(error) if error.kind() == ErrorKind::Aborted => "abort".into(),
                Err(error) => error.to_string(),
            };
            let found = Behaviour { ending, log: std::mem::take(&mut log.lock().unwrap()) };
            assert_eq!(found, wanted, "seed {seed}, {way}, on {subject}\n{source}");
        }
    }
}

fn compile_every_way(
    source: &str,
    log: &Arc<Mutex<Vec<String>>>,
) -> Result<[(&'static str, Program); 4], stratego::Error> {
    let log = log.clone();
    let record = Primitive::new("log", 1, move |arguments| {
        log.lock().unwrap().push(arguments[0].to_string());
        Ok(Some(arguments[0].clone()))
    });
    let compiler = Compiler::new().primitive(record.clone()).export(ENTRY);
    let at_level = |level| compiler.clone().optimisation_level(level).compile_source("generated.str", source);
    let optimised = at_level(2)?;
    let stored = Program::from_bytes(&optimised.to_bytes())?.with_primitive(record);
    Ok([("-O0", at_level(0)?), ("-O1", at_level(1)?), ("-O2", optimised), ("stored", stored)])
}
