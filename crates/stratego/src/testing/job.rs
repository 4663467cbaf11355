//! What the program of a test is applied to and what it gives, in forms that can pass between processes.

use std::ffi::OsStr;
use std::{fmt, io};

use serde::{Deserialize, Serialize};
use stratego_base::decode_bytes;
use stratego_command::{CommandError, CommandResult, Runner};
use stratego_term::{Format, Heap, ReadError, Term, parse_term, read_term, write_term};
use stratego_vm::Rewriter;

use crate::source_text::Subject;

#[derive(Serialize, Deserialize)]
pub enum Job {
    /// The program runs as under `stratego run`, and has no result but its status.
    Suite,
    /// For source text, the grammar is stored in the program.
    Case { input: CaseInput, wants_text: bool },
}

#[derive(Serialize, Deserialize)]
pub enum CaseInput {
    Term(StoredTerm),
    Text { name: String, bytes: Vec<u8> },
}

#[derive(Serialize, Deserialize)]
pub enum Value {
    Term(StoredTerm),
    Text(Vec<u8>),
}

/// A term outside any heap.
#[derive(Serialize, Deserialize)]
pub struct StoredTerm {
    /// As ATerm text, which rounds reals to 16 digits.
    pub text: String,
    /// As TAF, which is exact but cannot hold every term.
    exact: Option<String>,
}

pub struct Observation {
    pub ending: Ending,
    /// `None` if the strategy did not return, or closed standard output as `io-wrap` does.
    pub result: Option<Value>,
    pub stdout: String,
    pub stderr: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Rejected,
    Status(i32),
    TimedOut,
    Crashed,
}

impl Job {
    pub fn run(&self, runner: Runner) -> CommandResult<Option<Value>> {
        let main = stratego_command::entry(runner.machine.program(), None)?;
        let Job::Case { input, wants_text } = self else { return runner.run(main, &[] as &[&OsStr]).map(|()| None) };
        let rewriter = Rewriter::stored_in(runner.machine.program()).map_err(CommandError::Message)?;
        let mut value = None;
        runner.finish_with(|runner| {
            let subject = match input {
                CaseInput::Term(term) => Subject::Term(term.to_heap(runner.heap()).map_err(CommandError::message)?),
                CaseInput::Text { name, bytes } => Subject::Text { name, bytes },
            };
            if let Some(rewriter) = rewriter.as_ref().filter(|_| *wants_text) {
                value = Some(Value::Text(subject.rewrite(rewriter, runner, main)?));
                return Ok(());
            }
            let subject = subject.into_term(rewriter.as_ref(), runner.heap())?;
            let result = runner.apply(main, subject)?;
            if !runner.machine.context().stdout_is_closed() {
                write_term(result, Format::Text, &mut runner.limited(io::sink())).map_err(CommandError::message)?;
                value = Some(Value::Term(StoredTerm::of(result)));
            }
            Ok(())
        })?;
        Ok(value)
    }
}

impl StoredTerm {
    pub fn of(term: Term) -> StoredTerm {
        let mut bytes = Vec::new();
        let exact = write_term(term, Format::Taf, &mut bytes).ok().map(|()| decode_bytes(&bytes).into());
        StoredTerm { text: term.to_string(), exact }
    }

    /// What a program printed, or what a case expects. It need not be a term.
    pub fn from_text(text: &str) -> StoredTerm {
        StoredTerm { text: text.into(), exact: None }
    }

    pub fn to_heap(&self, heap: &mut Heap) -> Result<Term, ReadError> {
        match &self.exact {
            Some(exact) => read_term(heap, exact.as_bytes()),
            None => parse_term(heap, &self.text),
        }
    }
}

impl Observation {
    pub fn new(ending: Ending, result: Option<Value>, stdout: &[u8], stderr: &[u8]) -> Observation {
        Observation { ending, result, stdout: decode_bytes(stdout).into(), stderr: decode_bytes(stderr).into() }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ending::Rejected => f.write_str("a compile error"),
            Ending::Status(status) => write!(f, "exit status {status}"),
            Ending::TimedOut => f.write_str("no result within the time limit"),
            Ending::Crashed => f.write_str("a crash"),
        }
    }
}
