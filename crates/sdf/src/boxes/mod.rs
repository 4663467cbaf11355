//! The Box layout language, and the tables that turn terms into boxes.
//!
//! Boxes and tables are terms, because Stratego programs build and inspect them.

mod apply;
mod file;
mod layout;
mod notation;
mod read;
mod shape;
mod table;

pub use file::read_table_file;
pub use layout::box_to_text;
pub use notation::{TableSyntaxError, parse_table};
pub use table::Tables;

use stratego_term::Term;

/// Why a term cannot be turned into a box, or a box into text.
#[derive(Debug)]
pub struct BoxError {
    pub message: String,
    pub culprit: Term,
}

impl BoxError {
    fn new(message: impl Into<String>, culprit: Term) -> BoxError {
        BoxError { message: message.into(), culprit }
    }
}

/// The name and arguments of an application.
fn application(term: &Term) -> Option<(&'static str, &[Term])> {
    term.as_appl().map(|(symbol, arguments)| (symbol.name(), arguments))
}

/// Tables and options write their numbers as strings.
fn number(term: Term) -> Option<usize> {
    term.as_str().map_or_else(|| term.as_int()?.try_into().ok(), |digits| digits.parse().ok())
}

/// The elements of nested lists, in order. Any other term stands for itself.
fn spliced(term: Term) -> Vec<Term> {
    let mut flat = Vec::new();
    // The rest of each list that is being read, but for the innermost.
    let mut outer = Vec::new();
    let mut rest = term;
    loop {
        match rest.as_cons() {
            Some((head, tail)) if head.is_list() => {
                stratego_term::work::spend(1);
                outer.push(tail);
                rest = head;
            }
            Some((head, tail)) => {
                flat.push(head);
                rest = tail;
            }
            None => {
                flat.extend((!rest.is_nil()).then_some(rest));
                let Some(next) = outer.pop() else { return flat };
                rest = next;
            }
        }
    }
}

#[cfg(test)]
mod tests;
