//! Tracking origins must change no result, and must give each node the same origin at every optimisation level.

use std::io;
use std::sync::{Arc, Mutex};

use stratego_base::{Disk, SourceFile};
use stratego_bytecode::Verified;
use stratego_driver::pipeline::{self, Options};
use stratego_frontend::{Entries, Source};
use stratego_term::{Heap, Term, View, parse_term};
use stratego_vm::{Host, Limits, Machine, Native, RunError, Settings};

use crate::generate::{ENTRY, Generator};
use crate::{SUBJECTS_PER_PROGRAM, seeds};

/// A term that shares its parts may be too large to list them all.
const MOST_NODES: usize = 2000;

/// Each term that was logged and then the result, if any.
#[derive(Debug, Default, PartialEq)]
struct Seen {
    hashes: Vec<u64>,
    origins: Vec<Vec<Option<u32>>>,
    inherited: usize,
}

#[test]
fn levels_agree_on_origins() {
    let (seeds, mut inherited) = (seeds(0..60), 0);
    for &seed in &seeds {
        let mut generator = Generator::new(seed);
        let program = generator.program();
        let source = program.to_string();
        let seen = Arc::new(Mutex::new(Seen::default()));
        let ways = [(2, false), (2, true), (1, true), (0, true)];
        let compiled = ways.map(|(level, track_origins)| {
            let entries = Entries { exports: Some(vec![ENTRY.into()]), ..Entries::default() };
            let (natives, keep_bindings) = (vec![log(&seen)], program.keeps_bindings);
            let options = Options { level, track_origins, entries, natives, keep_bindings, ..Options::default() };
            let source = Source::Text { path: "generated.str".into(), text: source.clone() };
            Arc::new(Verified::new(pipeline::compile(source, &options, &Disk).unwrap().product.unwrap()).unwrap())
        });
        assert!(!compiled[0].tracks_origins());
        for _ in 0..SUBJECTS_PER_PROGRAM {
            let subject = generator.subject(3).to_string();
            let runs = compiled.each_ref().map(|program| run(program, &subject, &seen));
            let [Some(plain), Some(tracked), Some(at_1), Some(at_0)] = runs else { continue };
            let case = format!("seed {seed}, on {subject}\n{source}");
            assert_eq!(plain.hashes, tracked.hashes, "tracking changes the result: {case}");
            assert_eq!(tracked, at_1, "-O2 and -O1 differ: {case}");
            assert_eq!(tracked, at_0, "-O2 and -O0 differ: {case}");
            inherited += tracked.inherited.saturating_sub(plain.inherited);
        }
    }
    assert!(seeds.len() < 50 || inherited > seeds.len(), "only {inherited} origins were passed on");
}

fn log(seen: &Arc<Mutex<Seen>>) -> Native {
    let seen = seen.clone();
    let function = move |_: &mut _, arguments: &[Term]| {
        seen.lock().unwrap().add(arguments[0]);
        Ok(arguments[0])
    };
    Native { name: "log".into(), arity: 1, function: Arc::new(function) }
}

/// `None` if the run reaches a limit, which it does at different points.
fn run(program: &Arc<Verified>, subject: &str, seen: &Arc<Mutex<Seen>>) -> Option<Seen> {
    let limits = Limits { steps: Some(20_000), memory: Some(64 << 20), ..Limits::default() };
    let settings = Settings { limits, natives: vec![log(seen)], ..Settings::default() };
    let host = Host { stdin: Box::new(io::empty()), stdout: Box::new(io::sink()), stderr: Box::new(io::sink()) };
    let mut machine = Machine::new(program.clone(), host, settings).unwrap();
    let heap = &mut machine.context().heap;
    let (subject, source) = (parse_term(heap, subject).unwrap(), heap.new_source(Arc::new(SourceFile::new("", ""))));
    let subject = as_if_parsed(heap, subject, source);
    let outcome = machine.apply(program.entry(ENTRY).unwrap(), subject);
    let mut seen = std::mem::take(&mut *seen.lock().unwrap());
    match outcome {
        Ok(result) => seen.add(result),
        Err(RunError::Limit { .. }) => return None,
        Err(_) => {}
    }
    Some(seen)
}

fn as_if_parsed(heap: &mut Heap, term: Term, source: Term) -> Term {
    let children: Vec<Term> = children(term).into_iter().map(|child| as_if_parsed(heap, child, source)).collect();
    let rebuilt = match term.view() {
        View::Appl(symbol, _) => heap.appl(symbol, &children),
        View::List(_) => heap.list(&children),
        _ => term,
    };
    let rebuilt = heap.annotated_like(rebuilt, term);
    heap.parsed(rebuilt, source, 0..0)
}

fn children(term: Term) -> Vec<Term> {
    term.to_vec().unwrap_or_else(|| term.fields().to_vec())
}

impl Seen {
    fn add(&mut self, term: Term) {
        let (mut origins, mut waiting) = (Vec::new(), vec![term]);
        while let Some(node) = waiting.pop().filter(|_| origins.len() < MOST_NODES) {
            origins.push(node.origin().map(|origin| origin.phrase));
            self.inherited += usize::from(node.has_origin() && !node.is_parsed());
            waiting.extend(children(node));
        }
        self.hashes.push(term.hash_code());
        self.origins.push(origins);
    }
}
