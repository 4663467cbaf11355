//! Evaluates a strategy where the program has stopped.
//!
//! The program is compiled again with one more definition at the end of the current module, so the strategy can use all
//! that the module can, quotations included. For `<gt> (i, 0)` that is
//!
//! ```text
//! debugger-expression = ?(debugger-subject, (), i); !debugger-subject; (id; <gt> (i, 0))
//! ```
//!
//! The `id` keeps the parentheses from counting as part of the strategy's text.
//!
//! It runs on a nested machine, which shares the terms and the dynamic rules of the one that has stopped.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_base::{Colour, Diagnostic, Files, SourceMap, Span};
use stratego_bytecode::{FunctionId, Verified};
use stratego_core::Name;
use stratego_driver::pipeline::{self, Options};
use stratego_frontend::{Source, codes};
use stratego_optimiser::Instruments;
use stratego_term::Term;
use stratego_vm::{Context, Limits, NestedMachine, RunError, Settings};

use super::code::{Code, EXPRESSION, mentions};
use super::explain::explain;
use super::run::{Run, primitives};
use crate::cache::Snapshot;
use crate::flags::only_export;

/// A nested machine cannot collect garbage, so a runaway has to be ended soon.
const MOST_STEPS: u64 = 5_000_000;

pub struct Evaluator {
    main: PathBuf,
    options: Options,
    /// The sources as they were compiled, whatever has been edited since.
    files: Snapshot,
    compiled: FxHashMap<Request, Result<Compiled, Refused>>,
}

/// Where a strategy is evaluated.
pub struct Scope {
    pub module: PathBuf,
    pub subject: Term,
    pub variables: Vec<(Name, Option<Term>)>,
}

/// The machines that are linked to one run.
#[derive(Default)]
pub struct Machines(FxHashMap<Request, NestedMachine>);

/// What comes of the condition of a breakpoint.
pub enum Verdict {
    Holds,
    Fails,
    /// It needs a variable that is not bound yet.
    TooEarly,
    Error(String),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Request {
    module: PathBuf,
    strategy: String,
    variables: Vec<Name>,
    explains_failure: bool,
}

#[derive(Clone)]
struct Compiled {
    program: Arc<Verified>,
    entry: FunctionId,
    code: Arc<Code>,
}

#[derive(Clone)]
struct Refused {
    message: String,
    /// The unbound variables, if nothing else is wrong.
    unbound: Vec<String>,
}

enum Problem {
    Refused(Refused),
    /// With the explanation.
    Failed(String),
    Aborted(String),
}

/// The program's files, with more text at the end of one.
struct Extended<'a> {
    files: &'a Snapshot,
    module: &'a Path,
    addition: &'a str,
}

impl Evaluator {
    pub fn new(main: &Path, options: Options, files: Snapshot) -> Evaluator {
        let options = Options { entries: only_export(EXPRESSION), ..options };
        Evaluator { main: main.into(), options, files, compiled: FxHashMap::default() }
    }

    pub fn evaluate(
        &mut self,
        strategy: &str,
        scope: &Scope,
        machines: &mut Machines,
        context: &mut Context,
    ) -> Result<Term, String> {
        self.apply(strategy, true, scope, machines, context).map_err(|problem| match problem {
            Problem::Failed(explanation) if explanation.is_empty() => "it failed\n".into(),
            Problem::Refused(Refused { message, .. }) | Problem::Failed(message) | Problem::Aborted(message) => message,
        })
    }

    pub fn test(
        &mut self,
        condition: &str,
        scope: &Scope,
        may_be_bound_later: &dyn Fn(&str) -> bool,
        machines: &mut Machines,
        context: &mut Context,
    ) -> Verdict {
        match self.apply(condition, false, scope, machines, context) {
            Ok(_) => Verdict::Holds,
            Err(Problem::Failed(_)) => Verdict::Fails,
            Err(Problem::Refused(Refused { unbound, .. }))
                if !unbound.is_empty() && unbound.iter().all(|it| may_be_bound_later(it)) =>
            {
                Verdict::TooEarly
            }
            Err(Problem::Refused(Refused { message, .. }) | Problem::Aborted(message)) => Verdict::Error(message),
        }
    }

    fn apply(
        &mut self,
        strategy: &str,
        explains_failure: bool,
        scope: &Scope,
        machines: &mut Machines,
        context: &mut Context,
    ) -> Result<Term, Problem> {
        let used = scope.variables.iter().filter(|(name, _)| mentions(strategy, name));
        let (variables, values): (Vec<Name>, Vec<Term>) =
            used.filter_map(|(name, value)| Some((name.clone(), (*value)?))).unzip();
        let request = Request { module: scope.module.clone(), strategy: strategy.into(), variables, explains_failure };
        if !self.compiled.contains_key(&request) {
            self.compiled.insert(request.clone(), self.compile(&request));
        }
        let Compiled { program, entry, code } = self.compiled[&request].clone().map_err(Problem::Refused)?;

        let machine = match machines.0.entry(request) {
            std::collections::hash_map::Entry::Occupied(linked) => linked.into_mut(),
            std::collections::hash_map::Entry::Vacant(place) => {
                let settings = Settings {
                    limits: Limits { steps: Some(MOST_STEPS), ..Limits::default() },
                    sandbox: context.sandboxed,
                    natives: primitives(code.clone(), |_, _, _| {}),
                    ..Settings::default()
                };
                let linked = NestedMachine::new(program, context, settings);
                place.insert(linked.map_err(|error| Problem::Aborted(format!("error: {error}\n")))?)
            }
        };
        let subject = context.heap.tuple(&[&[scope.subject, Term::unit()], &values[..]].concat());
        let result = machine.apply(context, entry, subject);
        _ = context.host.stdout.flush();
        let run = Run::take_from(context);
        result.map_err(|error| match error {
            RunError::Failed(_) => Problem::Failed(explain(&code, &run.failures, 1, &mut context.heap)),
            // The rest of the report has places in the added definition, which the user has not written.
            error => Problem::Aborted(match &error {
                RunError::WithFailed { message, subject, .. } => format!("{message}, on {subject}\n"),
                _ => format!("{}\n", error.to_string().lines().next().unwrap_or_default()),
            }),
        })
    }

    fn compile(&self, request: &Request) -> Result<Compiled, Refused> {
        let variables: String = request.variables.iter().map(|name| format!(", {name}")).collect();
        let ending = format!("{}\n)\n", request.strategy);
        let addition = format!(
            "\nstrategies\n{EXPRESSION} = ?(debugger-subject, (){variables}); !debugger-subject; (id;\n{ending}"
        );
        let files = Extended { files: &self.files, module: &request.module, addition: &addition };
        let instruments = Instruments { debug: request.explains_failure, ..Instruments::default() };
        let options = Options { instruments, ..self.options.clone() };
        let refused = |message: String| Refused { message: format!("error: {message}\n"), unbound: Vec::new() };
        let outcome =
            pipeline::compile_keeping(Source::File(self.main.clone()), &options, &files, |it, sites| (it, sites));
        let outcome = outcome.map_err(refused)?;
        let Some((program, sites)) = outcome.product else {
            return Err(refusal(outcome.diagnostics, &outcome.sources, &request.strategy, &ending));
        };
        let program = Arc::new(Verified::new(program).map_err(|error| refused(error.to_string()))?);
        let entry = program.entry(EXPRESSION).ok_or_else(|| refused("this is no strategy".into()))?;
        Ok(Compiled { program, entry, code: Arc::new(Code::new(sites)) })
    }
}

/// Shows the errors in the strategy as it was typed. `ending` is the end of the extended module, from the strategy on.
fn refusal(mut errors: Vec<Diagnostic>, sources: &SourceMap, strategy: &str, ending: &str) -> Refused {
    errors.retain(Diagnostic::is_error);
    // A syntax error can leave the definition out, which is no news.
    if errors.iter().any(|error| error.code != &codes::MISSING_ENTRY) {
        errors.retain(|error| error.code != &codes::MISSING_ENTRY);
    }
    let unbound = errors.iter().map(|error| {
        error.span().filter(|_| error.code == &codes::UNBOUND_VARIABLE).map(|span| sources.text(span).to_owned())
    });
    let unbound = unbound.collect::<Option<_>>().unwrap_or_default();
    let mut typed = SourceMap::new();
    let file = typed.add("<expression>", strategy);
    for error in &mut errors {
        error.labels.retain_mut(|label| {
            let start = sources.file(label.span.file).text().strip_suffix(ending).map(str::len);
            let Some(start) = start.filter(|&start| label.span.range().start >= start) else { return false };
            let [from, to] = [label.span.start, label.span.end].map(|it| (it as usize - start).min(strategy.len()));
            label.span = Span::new(file, from..to);
            true
        });
    }
    Refused { message: errors.iter().map(|error| error.render(&typed, Colour::Off)).collect(), unbound }
}

impl Files for Extended<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = self.files.read(path)?;
        let plain = |path: &'_ Path| path.strip_prefix(".").unwrap_or(path).to_path_buf();
        if plain(path) == plain(self.module) {
            bytes.extend(self.addition.as_bytes());
        }
        Ok(bytes)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        self.files.list(folder)
    }
}
