//! Regular tree grammars: reading their text, and checking that a term fits one.

mod automaton;
mod notation;

use stratego_base::{LineColumn, SourceFile};
use stratego_term::Term;

use self::automaton::Automaton;
use super::string::text;
use super::system::fail_with_message;
use crate::{Context, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] =
    &[Primitive::stateful("RTG_parse", 2, parse), Primitive::stateful("RTG_misfits", 3, misfits)];

/// Takes a path, for messages, and the text.
fn parse(context: &mut Context, args: &[Term]) -> Outcome {
    let (path, source) = (text(&args[0])?, text(&args[1])?);
    notation::parse(&mut context.heap, source).map_err(|error| {
        let LineColumn { line, column } = SourceFile::new(path, source).line_column(error.offset as u32);
        fail_with_message(context, format_args!("error: {path}:{line}:{column}: expected {}", error.expected))
    })
}

/// Takes a grammar, a list of start symbols and a term. Gives a message for each place where the term does not fit.
fn misfits(context: &mut Context, args: &[Term]) -> Outcome {
    let mut automaton = Automaton::new(args[0], args[1]).map_err(|why| Stop::error(why.to_string()))?;
    let messages: Vec<Term> = automaton.misfits(args[2]).iter().map(|message| context.heap.string(message)).collect();
    Ok(context.heap.list(&messages))
}
