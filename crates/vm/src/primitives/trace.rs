//! What a program compiled with `--trace` calls. Each event is a line on standard error.

use std::io::Write;

use stratego_term::{Term, abbreviated};

use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_trace_enter", 3, enter),
    Primitive::stateful("SSL_trace_leave", 2, |context, args| {
        leave(context, args[0], &format!("-> {}", abbreviated(args[1], TERM_CHARACTERS)))
    }),
    Primitive::stateful("SSL_trace_fail", 1, |context, args| leave(context, args[0], "failed")),
];

const TERM_CHARACTERS: usize = 100;
/// Deeper calls show their depth as a number, or a deep recursion would write a quadratic amount.
const MAX_INDENT_LEVELS: usize = 30;

/// The names of the traced calls in progress, end to end.
#[derive(Default)]
pub(crate) struct TracedCalls {
    names: String,
    starts: Vec<usize>,
}

impl TracedCalls {
    pub(crate) fn truncate(&mut self, depth: usize) {
        self.names.truncate(self.starts.get(depth).copied().unwrap_or(usize::MAX));
        self.starts.truncate(depth);
    }
}

/// Takes the name, the list of term arguments and the subject, and gives the depth.
fn enter(context: &mut Context, args: &[Term]) -> Outcome {
    let name = args[0].as_str().or_fail()?;
    let arguments: Vec<_> = args[1].elements().or_fail()?.map(|term| abbreviated(term, TERM_CHARACTERS / 3)).collect();
    let arguments = if arguments.is_empty() { String::new() } else { format!("(|{})", arguments.join(", ")) };
    let calls = &mut context.traced_calls;
    let depth = calls.starts.len();
    calls.starts.push(calls.names.len());
    calls.names += name;
    write_line(context, depth, &format!("{name}{arguments} <- {}", abbreviated(args[2], TERM_CHARACTERS)))?;
    Ok(Term::count(depth))
}

fn leave(context: &mut Context, depth: Term, outcome: &str) -> Outcome {
    let level = depth.as_int().and_then(|depth| usize::try_from(depth).ok()).or_fail()?;
    let calls = &mut context.traced_calls;
    calls.truncate(level + 1);
    let line = format!("{} {outcome}", &calls.names[*calls.starts.get(level).or_fail()?..]);
    calls.truncate(level);
    write_line(context, level, &line).map(|()| depth)
}

fn write_line(context: &mut Context, depth: usize, line: &str) -> Outcome<()> {
    let number = if depth > MAX_INDENT_LEVELS { format!("[{depth}] ") } else { String::new() };
    let line = format!("{:indent$}{number}{line}\n", "", indent = 2 * depth.min(MAX_INDENT_LEVELS));
    // What the program has printed comes first. If that cannot be written, the program finds out by itself.
    _ = context.host.stdout.flush();
    context.host.stderr.write_all(line.as_bytes()).map_err(|error| match error.kind() {
        std::io::ErrorKind::BrokenPipe => Stop::exit(141),
        _ => Stop::error(format!("cannot write the trace: {error}")),
    })
}
