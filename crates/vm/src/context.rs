//! The state that primitives work on. Each machine has its own.

use std::io::{BufRead, BufReader, Write};

use stratego_term::{Heap, Trace, Tracer};

use crate::rules::RuleStore;

pub struct Context {
    pub heap: Heap,
    pub host: Host,
    pub(crate) rules: RuleStore,
}

/// The standard streams, which tests and embedders can replace.
pub struct Host {
    pub stdin: Box<dyn BufRead>,
    pub stdout: Box<dyn Write>,
    pub stderr: Box<dyn Write>,
}

impl Context {
    pub fn new(host: Host) -> Context {
        Context { heap: Heap::new(), host, rules: RuleStore::default() }
    }

    /// The heap, and everything else here that holds terms.
    pub(crate) fn heap_and_roots(&mut self) -> (&mut Heap, impl FnOnce(&mut Tracer)) {
        let Context { heap, host: _, rules } = self;
        (heap, |tracer: &mut Tracer| {
            rules.trace(tracer);
        })
    }

    /// Writes out what the program has left in buffers. Called when a run ends, however it ends.
    pub fn flush(&mut self) -> std::io::Result<()> {
        self.host.stdout.flush()?;
        self.host.stderr.flush()
    }
}

impl Default for Host {
    fn default() -> Host {
        Host {
            stdin: Box::new(BufReader::new(std::io::stdin())),
            stdout: Box::new(std::io::BufWriter::new(std::io::stdout())),
            stderr: Box::new(std::io::stderr()),
        }
    }
}
