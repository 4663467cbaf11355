//! Why a term has no text, or none that reads back as it.

use stratego_term::{Term, abbreviated};

use super::choose::{Chooser, Fit};
use super::compare::Misreading;
use super::matching::Piece;
use super::repair::Draft;
use super::subject::{Place, Subject};
use super::tree::{Kind, Tree};
use crate::describe::describe_top;
use crate::grammar::{Dialect, Shape, SymbolId};

#[derive(Debug)]
pub struct PrintProblem {
    pub message: String,
    pub culprit: Term,
    /// The index of the argument or element at each level on the way to the culprit.
    pub path: Vec<usize>,
    pub notes: Vec<String>,
}

impl PrintProblem {
    pub(super) fn new(subject: &Subject, place: Place, message: String) -> PrintProblem {
        PrintProblem { message, culprit: subject.term(place), path: subject.path(place), notes: Vec::new() }
    }

    fn with_notes(self, notes: impl IntoIterator<Item = String>) -> PrintProblem {
        PrintProblem { notes: notes.into_iter().collect(), ..self }
    }
}

/// The first subterm that the grammar cannot give in its place.
pub(super) fn first_unprintable(chooser: &mut Chooser, tree: &Tree) -> Option<PrintProblem> {
    if let Some(goal) = tree.unprintable.first() {
        return Some(no_production(chooser, goal.piece.place, Some(chooser.routes.symbol(goal.slot))));
    }
    let node = tree.nodes.iter().find(|node| node.kind == Kind::MissingBracket)?;
    let sort = chooser.grammar.symbol_name(node.symbol);
    let message = format!("the priorities forbid {} here", describe_top(chooser.subject.term(node.place)));
    let is_sdf3 =
        chooser.grammar.productions_of(node.symbol).iter().any(|&id| chooser.grammar[id].dialect == Dialect::Sdf3);
    let bracket = if is_sdf3 { format!("{sort} = <(<{sort}>)>") } else { format!("\"(\" {sort} \")\" -> {sort}") };
    let note = format!("it needs brackets, such as those of `{bracket} {{bracket}}`");
    Some(PrintProblem::new(chooser.subject, node.place, message).with_notes([note]))
}

pub(super) fn no_production(chooser: &Chooser, place: Place, expected: Option<SymbolId>) -> PrintProblem {
    let (grammar, term) = (chooser.grammar, chooser.subject.term(place));
    let message = match expected {
        Some(symbol) => format!("no production for `{}` gives {}", grammar.symbol_name(symbol), describe_top(term)),
        None => format!("no production of the grammar gives {}", describe_top(term)),
    };
    let name = term.as_appl().map(|(symbol, _)| symbol.name()).filter(|name| !name.is_empty());
    let notes = grammar.production_ids().filter_map(|id| {
        let gives = match grammar.shape(id) {
            Shape::Application(own) if Some(own) == name => own.to_owned(),
            Shape::Pattern(pattern) if pattern.to_string().split('(').next() == name => pattern.to_string(),
            _ => return None,
        };
        Some(format!("`{}` gives `{gives}`", grammar.production_name(id)))
    });
    PrintProblem::new(chooser.subject, place, message).with_notes(notes.take(5))
}

/// Blames a string that is plainly not a token of its sort, or else the token at which the parser stopped.
pub(super) fn unreadable(chooser: &mut Chooser, draft: &Draft, offset: usize) -> PrintProblem {
    let (tree, rendering) = (&draft.tree, &draft.rendering);
    let reached = rendering.offsets.partition_point(|&start| start <= offset);
    let mut tokens = (0..reached).rev().map(|index| &tree.tokens[index]);
    let malformed = tokens.clone().find(|token| {
        let slot = chooser.routes.free_slot(token.symbol);
        !chooser.grammar.is_literal(token.symbol)
            && chooser.fit(chooser.goal(Piece::whole(token.place), slot)) != Fit::Good
    });
    // A reserved word is refused only once it has ended.
    let is_reserved = |token: &&super::tree::Token| {
        let word = crate::grammar::Symbol::Literal(tree.text[token.text.clone()].to_vec());
        !chooser.grammar.is_literal(token.symbol) && chooser.grammar.find(&word).is_some()
    };
    let (subject, line_start) = (chooser.subject, rendering.text.floor_char_boundary(offset.saturating_sub(30)));
    let excerpt: String =
        rendering.text[line_start..].split_whitespace().flat_map(|word| word.chars().chain([' '])).take(60).collect();
    let problem = match malformed.or_else(|| tokens.clone().take(3).find(is_reserved)) {
        Some(token) => {
            let (text, sort) = (abbreviated(subject.term(token.place), 40), chooser.grammar.symbol_name(token.symbol));
            PrintProblem::new(subject, token.place, format!("{text} is not a valid `{sort}`"))
        }
        None => {
            let place = tokens.next().map_or(Place::ROOT, |token| token.place);
            PrintProblem::new(subject, place, "the grammar refuses the text of this term".into())
        }
    };
    problem.with_notes([format!("the text does not parse near `{}`", excerpt.trim_end())])
}

pub(super) fn misread(subject: &Subject, misreading: &Misreading) -> PrintProblem {
    let message = match &misreading.read_as {
        Some(reading) => format!("the text of this term reads back as `{reading}`"),
        None => "the text of this term is ambiguous".into(),
    };
    let note = "no brackets of the grammar prevent that".into();
    PrintProblem::new(subject, misreading.place, message).with_notes([note])
}
