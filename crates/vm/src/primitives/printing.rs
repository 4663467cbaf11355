//! Box, pretty-print tables, and printing by a grammar. Each says on standard error why it fails.

use std::io::Write;

use stratego_sdf::boxes::{BoxError, Tables, box_to_text, parse_table};
use stratego_term::{Term, abbreviated};

use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_parse_pptable", 2, parse_pptable),
    Primitive::stateful("SSL_ast2box", 2, ast_to_box),
    Primitive::stateful("SSL_box2text", 2, |context, args| {
        let text = box_to_text(&context.heap, args[1], width(args[0])?).map_err(|error| refuse_box(context, &error))?;
        Ok(context.heap.string(&text))
    }),
];

fn parse_pptable(context: &mut Context, args: &[Term]) -> Outcome {
    let (path, text) = (args[0].as_str().or_fail()?, args[1].as_str().or_fail()?);
    parse_table(&mut context.heap, text).map_err(|error| {
        let before = &text[..error.span.start];
        let (line, column) = (before.split('\n').count(), before.chars().rev().take_while(|&c| c != '\n').count() + 1);
        say(context, &format!("error: {path}:{line}:{column}: {}", error.message));
        Stop::Fail
    })
}

fn ast_to_box(context: &mut Context, args: &[Term]) -> Outcome {
    let mut tables = Tables::default();
    let added = args[0].to_vec().or_fail()?.into_iter().rev().try_for_each(|table| tables.add(table));
    added.and_then(|()| tables.to_box(&mut context.heap, args[1])).map_err(|error| refuse_box(context, &error))
}

fn width(term: Term) -> Outcome<usize> {
    term.as_int().and_then(|width| width.try_into().ok()).or_fail()
}

fn refuse_box(context: &mut Context, error: &BoxError) -> Stop {
    blame(context, "error", &error.message, error.culprit);
    Stop::Fail
}

fn blame(context: &mut Context, severity: &str, message: &str, culprit: Term) {
    say(context, &format!("{severity}: {message}\n  term: {}", abbreviated(culprit, 100)));
}

/// What the program has printed comes first. If either cannot be written, there is nowhere left to say so.
fn say(context: &mut Context, message: &str) {
    _ = context.host.stdout.flush();
    _ = writeln!(context.host.stderr, "{message}");
}
