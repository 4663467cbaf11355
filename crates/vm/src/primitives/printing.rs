//! Box, pretty-print tables, and printing by a grammar. Each says on standard error why it fails.

use stratego_base::{LineColumn, SourceFile};
use stratego_sdf::boxes::{BoxError, Tables, box_to_text, parse_table};
use stratego_sdf::{PrintOptions, parenthesise, print};
use stratego_term::{Term, abbreviated};

use super::parsing::with_parser;
use super::system::fail_with_message;
use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_parse_pptable", 2, parse_pptable),
    Primitive::stateful("SSL_ast2box", 2, ast_to_box),
    Primitive::stateful("SSL_box2text", 2, |context, args| {
        let text =
            box_to_text(&context.heap, args[1], width(args[0])?).map_err(|error| report_box_error(context, &error))?;
        Ok(context.heap.string(&text))
    }),
    Primitive::stateful("SSL_unparse", 3, unparse),
    Primitive::stateful("SSL_parenthesize", 2, |context, args| {
        with_parser(&mut context.heap, args[0], |parser, heap| {
            parenthesise(parser, heap, args[1], &PrintOptions::default())
        })
    }),
];

/// Takes a parse table, a width and a term.
fn unparse(context: &mut Context, args: &[Term]) -> Outcome {
    let options = PrintOptions { width: width(args[1])?, ..PrintOptions::default() };
    let printed = with_parser(&mut context.heap, args[0], |parser, heap| print(parser, heap, args[2], &options))?;
    let printed = printed.map_err(|problem| report_at_term(context, "error", &problem.message, problem.culprit))?;
    for warning in &printed.warnings {
        if let abort @ Stop::Abort(_) = report_at_term(context, "warning", &warning.message, warning.culprit) {
            return Err(abort);
        }
    }
    Ok(context.heap.string(&printed.text))
}

fn parse_pptable(context: &mut Context, args: &[Term]) -> Outcome {
    let (path, text) = (args[0].as_str().or_fail()?, args[1].as_str().or_fail()?);
    parse_table(&mut context.heap, text).map_err(|error| {
        let LineColumn { line, column } = SourceFile::new(path, text).line_column(error.span.start as u32);
        fail_with_message(context, format_args!("error: {path}:{line}:{column}: {}", error.message))
    })
}

fn ast_to_box(context: &mut Context, args: &[Term]) -> Outcome {
    let mut tables = Tables::default();
    let added = args[0].to_vec().or_fail()?.into_iter().rev().try_for_each(|table| tables.add(table));
    added.and_then(|()| tables.to_box(&mut context.heap, args[1])).map_err(|error| report_box_error(context, &error))
}

fn width(term: Term) -> Outcome<usize> {
    term.as_int().and_then(|width| width.try_into().ok()).or_fail()
}

fn report_box_error(context: &mut Context, error: &BoxError) -> Stop {
    report_at_term(context, "error", &error.message, error.culprit)
}

fn report_at_term(context: &mut Context, severity: &str, message: &str, culprit: Term) -> Stop {
    fail_with_message(context, format_args!("{severity}: {message}\n  term: {}", abbreviated(culprit, 100)))
}
