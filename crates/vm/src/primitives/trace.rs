//! What a program compiled with `--trace` calls. Each event is a line on standard error.

use std::io::Write;

use stratego_term::{Term, abbreviated};

use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    // The name, the list of term arguments and the subject. It gives the depth, which the others take first.
    Primitive::stateful("SSL_trace_enter", 3, |context, args| {
        let (name, depth) = (args[0].as_str().or_fail()?, context.traced_calls.starts.len());
        let line = format!("{name}{} <- {}", arguments(args[1])?, shown(args[2]));
        context.traced_calls.push(name);
        write_line(context, depth, &line).map(|()| Term::count(depth))
    }),
    // The result, and the place of the clause that gave it. Programs of release 0.1 leave that out.
    Primitive::stateful("SSL_trace_leave", 3, |context, args| {
        leave(context, args[0], &format!(" -> {}{}", shown(args[1]), place(args[2])?))
    }),
    Primitive::stateful("SSL_trace_leave", 2, |context, args| {
        leave(context, args[0], &format!(" -> {}", shown(args[1])))
    }),
    Primitive::stateful("SSL_trace_fail", 1, |context, args| leave(context, args[0], " failed")),
    // Without failures, nothing can be written before a call has succeeded.
    Primitive::stateful("SSL_trace_begin", 1, |context, args| {
        context.traced_calls.push(args[0].as_str().or_fail()?);
        Ok(Term::count(context.traced_calls.starts.len() - 1))
    }),
    Primitive::stateful("SSL_trace_rewrite", 5, |context, args| {
        let (subject, result) = (shown(args[2]), shown(args[3]));
        leave(context, args[0], &format!("{} : {subject} -> {result}{}", arguments(args[1])?, place(args[4])?))
    }),
    Primitive::stateful("SSL_trace_abandon", 1, |context, args| {
        context.traced_calls.truncate(level(args[0])?);
        Ok(args[0])
    }),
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
    fn push(&mut self, name: &str) {
        self.starts.push(self.names.len());
        self.names += name;
    }

    pub(crate) fn truncate(&mut self, depth: usize) {
        self.names.truncate(self.starts.get(depth).copied().unwrap_or(usize::MAX));
        self.starts.truncate(depth);
    }
}

fn shown(term: Term) -> String {
    abbreviated(term, TERM_CHARACTERS)
}

fn arguments(list: Term) -> Outcome<String> {
    let arguments: Vec<_> = list.elements().or_fail()?.map(|term| abbreviated(term, TERM_CHARACTERS / 3)).collect();
    Ok(if arguments.is_empty() { String::new() } else { format!("(|{})", arguments.join(", ")) })
}

fn place(text: Term) -> Outcome<String> {
    let text = text.as_str().or_fail()?;
    Ok(if text.is_empty() { String::new() } else { format!("  ({text})") })
}

fn level(depth: Term) -> Outcome<usize> {
    depth.as_int().and_then(|depth| usize::try_from(depth).ok()).or_fail()
}

fn leave(context: &mut Context, depth: Term, outcome: &str) -> Outcome {
    let (level, calls) = (level(depth)?, &mut context.traced_calls);
    calls.truncate(level + 1);
    let line = format!("{}{outcome}", &calls.names[*calls.starts.get(level).or_fail()?..]);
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
