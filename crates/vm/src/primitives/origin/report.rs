//! `report-error` and its kin. A finding is handed on as soon as it is made, so none is lost if the run is cut short.

use std::borrow::Cow;
use std::io::Write;
use std::sync::Arc;

use fxhash::FxHashSet;
use stratego_base::{Code, Colour, Diagnostic, Severity, SourceMap, Span};
use stratego_term::{Heap, Origin, Term, abbreviated};

use crate::{Context, Outcome, Primitive, codes};

/// How many characters of a term a message shows.
const LONGEST_TERM: usize = 200;

/// Each takes the subject and the message.
pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_origin_report_error", 2, |context, args| {
        report(context, args, Severity::Error, &codes::REPORTED_ERROR)
    }),
    Primitive::stateful("SSL_origin_report_warning", 2, |context, args| {
        report(context, args, Severity::Warning, &codes::REPORTED_WARNING)
    }),
    Primitive::stateful("SSL_origin_report_note", 2, |context, args| {
        report(context, args, Severity::Note, &codes::REPORTED_NOTE)
    }),
];

/// Shows or keeps a finding. It is given the machine's standard error.
pub type Reporter = dyn Fn(&Diagnostic, &SourceMap, &mut dyn Write) -> Reported + Send + Sync;

/// What a [`Reporter`] made of a finding.
#[derive(Default)]
pub struct Reported {
    /// Whether the command must end with status 1.
    pub is_failure: bool,
    /// The memory in which it is kept, which counts against the machine's limit.
    pub kept_bytes: usize,
}

/// What has come of a machine's findings so far.
#[derive(Default)]
pub struct Findings {
    /// Whether any of them is an error, or counts as one.
    pub has_failed: bool,
    pub(crate) reporter: Option<Arc<Reporter>>,
    kept_bytes: usize,
}

fn report(context: &mut Context, args: &[Term], severity: Severity, code: &'static Code) -> Outcome {
    let Context { heap, host, findings, .. } = context;
    let (subject, mut sources) = (args[0], SourceMap::new());
    let finding = Diagnostic { severity, ..Diagnostic::error(code, message_text(heap, args[1])) };
    let finding = match span_of(heap, subject, &mut sources) {
        Some(span) => finding.label(span, "here"),
        None => finding.note(format!("this is about `{}`, which has no origin", abbreviated(subject, LONGEST_TERM))),
    };
    let reporter = findings.reporter.as_deref().unwrap_or(&write_plainly);
    let Reported { is_failure, kept_bytes } = reporter(&finding, &sources, &mut host.stderr);
    findings.has_failed |= is_failure;
    findings.kept_bytes += kept_bytes;
    heap.ensure_room(findings.kept_bytes);
    Ok(subject)
}

fn write_plainly(finding: &Diagnostic, sources: &SourceMap, stderr: &mut dyn Write) -> Reported {
    // If this cannot be written, there is nowhere left to say so.
    _ = stderr.write_all((finding.render(sources, Colour::Off) + "\n").as_bytes());
    Reported { is_failure: finding.is_error(), kept_bytes: 0 }
}

/// A part that is not a string is shown as a term.
fn message_text(heap: &Heap, message: Term) -> String {
    let mut text = String::new();
    for part in message.to_vec().unwrap_or_else(|| vec![message]) {
        let part = part.as_str().map_or_else(|| abbreviated(part, LONGEST_TERM).into(), Cow::Borrowed);
        heap.ensure_room(text.len() + part.len());
        text += &part;
    }
    text
}

/// The span of the outermost parts that have origins, in the file of the first. That file is added to `sources`.
fn span_of(heap: &Heap, subject: Term, sources: &mut SourceMap) -> Option<Span> {
    let origins = outermost_origins(subject);
    let first = *origins.first()?;
    let file = sources.add_shared(heap.origin_span(first).0.clone());
    let in_file = origins.into_iter().filter(|origin| origin.source.is(first.source));
    let spans = in_file.map(|origin| Span::new(file, heap.origin_span(origin).1));
    // An empty phrase lies before the next token, which may be lines away from the rest.
    let (empty, others): (Vec<_>, Vec<_>) = spans.partition(|span| span.start == span.end);
    others.into_iter().reduce(Span::to).or(empty.first().copied())
}

fn outermost_origins(root: Term) -> Vec<Origin> {
    let (mut origins, mut waiting, mut seen) = (Vec::new(), vec![root], FxHashSet::default());
    while let Some(term) = waiting.pop() {
        match term.origin() {
            Some(origin) => origins.push(origin),
            None if seen.insert(term.identity()) => waiting.extend(term.fields().iter().rev()),
            None => {}
        }
    }
    origins
}
