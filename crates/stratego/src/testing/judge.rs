//! Whether a case did what it should, and if not, what to tell its author.

use stratego_term::{Heap, abbreviated, parse_term};

use super::Verdict;
use super::case::{Case, FAILED, Outcome};
use super::difference::first_difference;
use super::execute::{Ending, Observation};

const TERM_CHARS: usize = 300;
const MESSAGE_LINES: usize = 30;

pub fn judge(case: &Case, observation: &Observation) -> Verdict {
    let last_line = observation.stdout.trim_end_matches('\n').rsplit('\n').next().unwrap_or_default();
    let result = (observation.ending == Ending::Status(0)).then_some(last_line);
    let mut explanation = match (case.expected()?, case.outcome) {
        (Some(expected), _) => compare(&expected, result, observation.ending),
        (None, outcome) => outcome.and_then(|outcome| check_outcome(outcome, result, observation.ending)),
    };
    if let Some(message) = case.message.as_ref().filter(|&message| !observation.stderr.contains(message)) {
        explanation.get_or_insert_with(|| format!("expected: a message with {message:?}\n"));
    }
    let Some(explanation) = explanation else { return Ok(()) };
    let run = case.run.trim().replace('\n', "\n          ");
    let messages: String = observation.stderr.lines().take(MESSAGE_LINES).map(|line| format!("| {line}\n")).collect();
    Err(format!("run:      {run}\n{explanation}{messages}"))
}

/// Both sides are compared as they print, so the layout of the expected term does not matter.
fn compare(expected: &str, result: Option<&str>, ending: Ending) -> Option<String> {
    if result == Some(expected) {
        return None;
    }
    let mut heap = Heap::new();
    let expected_term = parse_term(&mut heap, expected);
    if expected_term.as_ref().is_ok_and(|term| result == Some(&term.to_string())) {
        return None;
    }
    let mut explanation = contrast(&shown(expected), &result.map_or_else(|| ending.to_string(), shown));
    match (expected_term, result.map(|text| parse_term(&mut heap, text))) {
        (Ok(expected), Some(Ok(found))) => explanation += &first_difference(expected, found).unwrap_or_default(),
        (Err(error), _) => explanation += &format!("note:     the expected text is not a term: {error}\n"),
        _ => {}
    }
    Some(explanation)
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
