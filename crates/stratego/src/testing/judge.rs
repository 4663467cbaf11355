//! Whether a case did what it should, and if not, what to tell its author.

use stratego_term::{Heap, Term, abbreviated, parse_term};

use super::case::{Case, FAILED, Outcome};
use super::difference::{first_difference, first_different_line};
use super::job::{Ending, Observation, StoredTerm, Value};

const TERM_CHARS: usize = 300;
const MESSAGE_LINES: usize = 30;

/// The error explains why the test failed.
pub type Verdict = Result<(), String>;

pub fn judge(case: &Case, observation: &Observation) -> Verdict {
    let last_line = observation.stdout.trim_end_matches('\n').rsplit('\n').next().unwrap_or_default();
    let printed = StoredTerm::from_text(last_line);
    // A program that exits or closes its output has no other way to give a result.
    let result = (observation.ending == Ending::Status(0)).then_some(match &observation.result {
        Some(Value::Term(term)) => term,
        _ => &printed,
    });
    let mut explanation = match (case.expected()?, case.outcome) {
        (Some(Value::Text(expected)), _) => match &observation.result {
            Some(Value::Text(found)) => first_different_line(&expected, found),
            _ => Some(contrast("source text", &observation.ending.to_string())),
        },
        (Some(Value::Term(expected)), _) if is_rest_of_output(&expected.text, observation) => None,
        (Some(Value::Term(expected)), _) => compare(&expected, result, observation.ending),
        (None, outcome) => {
            outcome.and_then(|outcome| check_outcome(outcome, result.map(|it| &*it.text), observation.ending))
        }
    };
    if let Some(message) = case.message.as_ref().filter(|&message| !observation.stderr.contains(message)) {
        explanation.get_or_insert_with(|| format!("expected: a message with {message:?}\n"));
    }
    let Some(explanation) = explanation else { return Ok(()) };
    let run = case.run.trim().replace('\n', "\n          ");
    let messages: String = observation.stderr.lines().take(MESSAGE_LINES).map(|line| format!("| {line}\n")).collect();
    Err(format!("run:      {run}\n{explanation}{messages}"))
}

/// A case may expect what its program printed without a newline, followed by the result, as `stratego run` would show
/// them. If that line is the text of a term, the case is about that term, unless it is a plain word such as `done0`.
fn is_rest_of_output(expected: &str, observation: &Observation) -> bool {
    let unfinished_line = observation.stdout.rsplit('\n').next().unwrap_or_default();
    let is_term = || parse_term(&mut Heap::new(), expected).is_ok_and(|term| term.to_string() == expected);
    matches!(&observation.result, Some(Value::Term(result)) if expected.strip_prefix(unfinished_line) == Some(&result.text))
        && (expected.starts_with(char::is_lowercase) || !is_term())
}

fn compare(expected: &StoredTerm, result: Option<&StoredTerm>, ending: Ending) -> Option<String> {
    let mut heap = Heap::new();
    let (expected_term, found_term) = (expected.to_heap(&mut heap), result.and_then(|it| it.to_heap(&mut heap).ok()));
    if result.is_some_and(|result| agree((expected, expected_term.as_ref().ok().copied()), (result, found_term))) {
        return None;
    }
    let mut explanation =
        contrast(&shown(&expected.text), &result.map_or_else(|| ending.to_string(), |it| shown(&it.text)));
    match (expected_term, found_term) {
        (Ok(expected), Some(found)) if expected.to_string() == found.to_string() => {
            explanation +=
                "note:     a real differs after its 16th digit; to accept that, write it as it is shown here\n";
        }
        (Ok(expected), Some(found)) => explanation += &first_difference(expected, found).unwrap_or_default(),
        (Err(error), _) => explanation += &format!("note:     the expected text is not a term: {error}\n"),
        _ => {}
    }
    Some(explanation)
}

/// Whether the terms are equal. Printing rounds reals, and output that was copied into a case must pass, so a real
/// that is spelled just as the result prints counts as equal to it.
fn agree(
    (expected, expected_term): (&StoredTerm, Option<Term>),
    (found, found_term): (&StoredTerm, Option<Term>),
) -> bool {
    let spelling = |text: &str| text.split_whitespace().collect::<String>().replace("()", "");
    let is_the_result = |term: Term| Some(term) == found_term || spelling(&expected.text) == spelling(&found.text);
    expected.text == found.text
        || expected_term.is_some_and(|term| term.to_string() == found.text && is_the_result(term))
}

fn check_outcome(outcome: Outcome, result: Option<&str>, ending: Ending) -> Option<String> {
    let (holds, expected) = match outcome {
        Outcome::Fail => (result == Some(FAILED), "failure"),
        Outcome::Abort => (matches!(ending, Ending::Status(status) if status != 0), "an error while running"),
        Outcome::Reject => (ending == Ending::Rejected, "a compile error"),
    };
    let found = match result {
        None => ending.to_string(),
        Some(text) if outcome == Outcome::Reject => shown(text),
        Some(FAILED) => "failure".into(),
        // The program of the case put its result in a list.
        Some(text) => shown(text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text)),
    };
    (!holds).then(|| contrast(expected, &found))
}

fn contrast(expected: &str, found: &str) -> String {
    format!("expected: {expected}\nfound:    {found}\n")
}

fn shown(text: &str) -> String {
    let mut heap = Heap::new();
    parse_term(&mut heap, text)
        .map_or_else(|_| text.chars().take(TERM_CHARS).collect(), |term| abbreviated(term, TERM_CHARS))
}
