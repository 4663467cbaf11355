//! Asking where a term comes from. These are not pure, since equal terms may give different answers.

use std::ops::Range;

use stratego_base::{LineColumn, SourceFile};
use stratego_term::{Heap, Origin, Term};

use crate::{Context, OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_origin_term", 1, |context, args| {
        if let Some(origin) = args[0].origin() {
            return Ok(origin.term);
        }
        let elements = consecutive_elements(&context.heap, args[0]).or_fail()?;
        Ok(context.heap.list(&elements.iter().map(|origin| origin.term).collect::<Vec<_>>()))
    }),
    Primitive::stateful("SSL_origin_equal", 2, |_, args| {
        (args[0].origin().or_fail()? == args[1].origin().or_fail()?).then_some(args[0]).or_fail()
    }),
    Primitive::stateful("SSL_origin_strip", 1, |context, args| Ok(super::inherit::strip(&mut context.heap, args[0]))),
    Primitive::stateful("SSL_origin_file", 1, |context, args| {
        ask(context, args[0], |heap, file, _| heap.string(file.name()))
    }),
    Primitive::stateful("SSL_origin_text", 1, |context, args| {
        ask_of_sublist(context, args[0], |heap, file, span| heap.string(file.text().get(span).unwrap_or_default()))
    }),
    Primitive::stateful("SSL_origin_offset", 1, |context, args| {
        ask_of_sublist(context, args[0], |heap, file, span| {
            heap.tuple(&[span.start, span.end].map(|offset| Term::count(file.utf16_offset(offset))))
        })
    }),
    Primitive::stateful("SSL_origin_location", 1, |context, args| ask(context, args[0], location)),
    Primitive::stateful("SSL_origin_indent", 1, |context, args| {
        ask(context, args[0], |heap, file, span| {
            let line = &file.text()[file.line_range(file.line_column(span.start as u32).line).unwrap_or_default()];
            heap.string(&line[..line.len() - line.trim_start_matches([' ', '\t']).len()])
        })
    }),
];

type Answer = fn(&mut Heap, &SourceFile, Range<usize>) -> Term;

fn ask(context: &mut Context, term: Term, answer: Answer) -> Outcome {
    let origin = term.origin().or_fail()?;
    Ok(ask_between(&mut context.heap, origin, origin, answer))
}

fn ask_of_sublist(context: &mut Context, term: Term, answer: Answer) -> Outcome {
    if term.has_origin() {
        return ask(context, term, answer);
    }
    let elements = consecutive_elements(&context.heap, term).or_fail()?;
    Ok(ask_between(&mut context.heap, *elements.first().or_fail()?, *elements.last().or_fail()?, answer))
}

fn ask_between(heap: &mut Heap, first: Origin, last: Origin, answer: Answer) -> Term {
    let (file, span) = heap.origin_span(first);
    let (file, span) = (file.clone(), span.start..heap.origin_span(last).1.end);
    answer(heap, &file, span)
}

/// The origins of a list's elements, if there are some, and they stood side by side in one parsed list.
fn consecutive_elements(heap: &Heap, list: Term) -> Option<Vec<Origin>> {
    let origins: Vec<Origin> = list.elements()?.map(Term::origin).collect::<Option<_>>()?;
    let handle = origins.first()?.source;
    let phrases = origins.iter().map(|origin| origin.phrase);
    let are_consecutive =
        origins.iter().all(|origin| origin.source.is(handle)) && heap.source(handle)?.are_consecutive_elements(phrases);
    are_consecutive.then_some(origins)
}

/// The end is the last character, so an empty phrase ends one column before it starts.
fn location(heap: &mut Heap, file: &SourceFile, span: Range<usize>) -> Term {
    let start = file.line_column(span.start as u32);
    let end = if span.is_empty() {
        LineColumn { column: start.column - 1, ..start }
    } else {
        file.line_column(file.text().floor_char_boundary(span.end - 1) as u32)
    };
    heap.tuple(&[start.line, start.column, end.line, end.column].map(|number| Term::count(number as usize)))
}
