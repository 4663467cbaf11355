//! The state that primitives work on. Each machine has its own.

use std::any::Any;
use std::io::{BufRead, BufReader, BufWriter, IsTerminal, Write};

use stratego_term::{Heap, Term, Trace, Tracer};

use crate::primitives::name::Names;
use crate::primitives::origin::report::Findings;
use crate::primitives::parsing::Parsing;
use crate::primitives::profile::Profile;
use crate::primitives::random::Random;
use crate::primitives::system::System;
use crate::primitives::trace::TracedCalls;
use crate::primitives::type_test::TypeTests;
use crate::rules::RuleStore;

pub struct Context {
    pub heap: Heap,
    pub host: Host,
    /// Whether the primitives that reach files, processes and the environment are denied.
    pub sandboxed: bool,
    /// Whether the program keeps track of origins, so that the terms parsed for it should have them.
    pub tracks_origins: bool,
    pub findings: Findings,
    /// What a program that was compiled for profiling has gathered.
    pub profile: Profile,
    /// What a debugger keeps about this machine's run.
    pub observer: Option<Box<dyn Observer>>,
    pub(crate) traced_calls: TracedCalls,
    pub(crate) rules: RuleStore,
    pub(crate) names: Names,
    pub(crate) parsing: Parsing,
    pub(crate) random: Random,
    pub(crate) system: System,
    pub(crate) type_tests: TypeTests,
    /// The hash table of the named tables, once one is used.
    pub(crate) named_tables: Option<Term>,
}

/// State of the machine's owner whose terms stay valid while the machine collects.
pub trait Observer: Any + Trace {}

/// The standard streams, which tests and embedders can replace.
pub struct Host {
    pub stdin: Box<dyn BufRead>,
    pub stdout: Box<dyn Write>,
    pub stderr: Box<dyn Write>,
}

impl Context {
    pub fn new(host: Host) -> Context {
        Context {
            heap: Heap::new(),
            host,
            sandboxed: false,
            tracks_origins: false,
            findings: Findings::default(),
            profile: Profile::default(),
            observer: None,
            traced_calls: TracedCalls::default(),
            rules: RuleStore::default(),
            names: Names::default(),
            parsing: Parsing::default(),
            random: Random::default(),
            system: System::default(),
            type_tests: TypeTests::default(),
            named_tables: None,
        }
    }

    /// Each dynamic rule that is in force: its name, a key, and the list of the instances for that key. The names are in
    /// alphabetical order, and the keys of one name go from the innermost scope outwards.
    pub fn dynamic_rules(&mut self) -> Vec<(String, Term, Term)> {
        self.rules.visible()
    }

    /// The heap, and everything else here that holds terms.
    pub(crate) fn heap_and_roots(&mut self) -> (&mut Heap, impl FnMut(&mut Tracer)) {
        let Context { heap, rules, names, named_tables, observer, .. } = self;
        (heap, |tracer: &mut Tracer| {
            rules.trace(tracer);
            names.trace(tracer);
            named_tables.trace(tracer);
            observer.iter_mut().for_each(|observer| observer.trace(tracer));
        })
    }
}

impl Default for Host {
    fn default() -> Host {
        // Rust buffers standard output by the line, which is right only for a terminal.
        let stdout = std::io::stdout();
        Host {
            stdin: Box::new(BufReader::new(std::io::stdin())),
            stdout: if stdout.is_terminal() {
                Box::new(stdout)
            } else {
                Box::new(BufWriter::with_capacity(1 << 16, stdout))
            },
            stderr: Box::new(std::io::stderr()),
        }
    }
}
