//! From a term to text, by a grammar alone.
//!
//! Printing is parsing in reverse. For `Mul(Add(Var("a"), Var("b")), Var("c"))`:
//!
//! 1. `Mul` with two arguments selects `E "*" E -> E`, which has a *slot* for each `E`.
//! 2. The priorities ban `E "+" E -> E` from the first slot, so the cheapest *route* from that slot to it goes through
//!    `"(" E ")" -> E`. The route from a slot to `Var` is empty.
//! 3. The leaves of the resulting tree are `( a + b ) * c`. Blanks and line breaks go between them.
//! 4. The text is parsed. It gives the term back, so no more brackets are needed.
//!
//! | Stage | Gives |
//! |---|---|
//! | [`routes`], [`choose`], [`tree`] | the parse tree, with the brackets that priorities need |
//! | [`conflicts`] | more brackets, against ambiguities that can be predicted |
//! | [`style`], [`spacing`], [`render`] | the text, in a layout that is guessed |
//! | [`template`] | the text, for a grammar that has templates |
//! | [`repair`] | parses the text, and adds or drops brackets until it reads as the term |

mod choose;
mod compare;
mod conflicts;
mod language;
mod lexical;
mod matching;
mod problem;
mod render;
mod repair;
mod routes;
mod spacing;
mod style;
mod subject;
mod template;
mod tree;

use std::cmp::Reverse;

use fxhash::FxHashSet;
use stratego_term::{Heap, Term};

pub use language::SdfLanguage;
pub use problem::PrintProblem;

use crate::Parser;
use crate::grammar::{Grammar, Symbol, SymbolId};
use choose::{Chooser, Fit, Goal};
use matching::Piece;
use repair::Printer;
use subject::{Place, Subject};
use tree::{Kind, Tree};

#[derive(Clone, Copy)]
pub struct PrintOptions<'a> {
    /// The sort of the term, which need not be a start symbol. Without it, one is found.
    pub start: Option<&'a str>,
    /// 0 is unlimited.
    pub width: usize,
    /// Whether to parse the text. Without that, brackets against rare ambiguities may be missing.
    pub check: bool,
}

impl Default for PrintOptions<'_> {
    fn default() -> Self {
        PrintOptions { start: None, width: 80, check: true }
    }
}

pub struct Printed {
    /// Without a final newline.
    pub text: String,
    pub allows_final_newline: bool,
    /// The first few subterms that no text reads back as.
    pub warnings: Vec<PrintProblem>,
}

const MOST_WARNINGS: usize = 5;

/// It is an error if the grammar cannot give the term, or if the text cannot be parsed.
pub fn print(parser: &mut Parser, heap: &Heap, term: Term, options: &PrintOptions) -> Result<Printed, PrintProblem> {
    let (grammar, subject) = (parser.grammar().clone(), Subject::new(heap, term));
    let mut chooser = Chooser::new(&grammar, &subject);
    let (root, tree) = derive_root(&mut chooser, Place::ROOT, options.start)?;
    if let Some(problem) = problem::first_unprintable(&mut chooser, &tree) {
        return Err(problem);
    }
    let mut printer = Printer::new(chooser, root, options.width);
    let draft = if options.check { printer.checked(parser, tree) } else { printer.unchecked(tree) };
    if let Some(offset) = draft.syntax_error {
        return Err(problem::unreadable(&mut printer.chooser, &draft, offset));
    }
    let warnings =
        draft.misreadings.iter().take(MOST_WARNINGS).map(|found| problem::misread(&subject, found)).collect();
    Ok(Printed { text: draft.rendering.text, allows_final_newline: draft.allows_final_newline, warnings })
}

/// The term with `Parenthetical(..)` wherever [`print`] would write a bracket, for a table to print. A table may
/// know more constructors than the grammar, so what the grammar cannot give is treated as needing none.
pub fn parenthesise(parser: &mut Parser, heap: &mut Heap, term: Term, options: &PrintOptions) -> Term {
    let (grammar, subject) = (parser.grammar().clone(), Subject::new(heap, term));
    let mut chooser = Chooser::new(&grammar, &subject);
    let mut wrapped = FxHashSet::default();
    let mut waiting = vec![Place::ROOT];
    while let Some(place) = waiting.pop() {
        let start = options.start.filter(|_| place == Place::ROOT);
        let Ok((root, mut tree)) = derive_root(&mut chooser, place, start) else {
            waiting.extend(subject.children(place));
            continue;
        };
        waiting.extend(tree.unprintable.iter().flat_map(|goal| subject.children(goal.piece.place)));
        let is_complete =
            tree.unprintable.is_empty() && tree.nodes.iter().all(|node| node.kind != Kind::MissingBracket);
        if options.check && is_complete && place == Place::ROOT {
            let mut printer = Printer::new(chooser, root, options.width);
            tree = printer.checked(parser, tree).tree;
            chooser = printer.chooser;
        } else {
            wrapped.extend(conflicts::places_to_bracket(&grammar, &mut chooser.routes, &tree));
        }
        let brackets = tree.nodes.iter().filter(|node| matches!(node.kind, Kind::Bracket(_) | Kind::MissingBracket));
        wrapped.extend(brackets.map(|node| node.place));
    }
    subject.parenthesised(heap, |place| wrapped.contains(&place))
}

/// Finds the sort that suits a subterm best, a start symbol if one will do, and gives its tree.
fn derive_root(chooser: &mut Chooser, place: Place, start: Option<&str>) -> Result<(Goal, Tree), PrintProblem> {
    let grammar = chooser.grammar;
    let is_wanted = |&symbol: &SymbolId| start.is_none_or(|name| grammar.symbol_name(symbol) == name);
    let declared: Vec<SymbolId> = grammar.start_symbols().map(|(symbol, _)| symbol).filter(is_wanted).collect();
    let goal = |chooser: &mut Chooser, symbol| {
        let slot = chooser.routes.free_slot(symbol);
        chooser.goal(Piece::whole(place), slot)
    };
    if let ([only], Place::ROOT) = (&declared[..], place) {
        let root = goal(chooser, *only);
        let tree = Tree::derive(chooser, root, &FxHashSet::default());
        if tree.unprintable.is_empty() || start.is_some() {
            return Ok((root, tree));
        }
    }
    let others = grammar.symbol_ids().filter(|&symbol| is_phrase(grammar, symbol)).filter(is_wanted);
    let symbols: Vec<SymbolId> = declared.iter().copied().chain(others).collect();
    if let (Some(name), []) = (start, &symbols[..]) {
        return Err(PrintProblem::new(chooser.subject, place, format!("the grammar has no sort `{name}`")));
    }
    let rated = symbols.iter().filter_map(|&symbol| {
        let root = goal(chooser, symbol);
        let cost = chooser.choose(root, false)?.route.cost;
        let fit = chooser.fit(root);
        Some(((fit == Fit::None, !declared.contains(&symbol), Reverse(fit), cost), root))
    });
    match rated.min_by_key(|&(rating, _)| rating) {
        Some((_, root)) => Ok((root, Tree::derive(chooser, root, &FxHashSet::default()))),
        None => Err(problem::no_production(chooser, place, start.and(symbols.first().copied()))),
    }
}

fn is_phrase(grammar: &Grammar, symbol: SymbolId) -> bool {
    let is_named = matches!(grammar[grammar.bare(symbol)], Symbol::Sort(..) | Symbol::List(_));
    is_named
        && !matches!(grammar[symbol], Symbol::Lexical(_) | Symbol::Variable(_))
        && !grammar.productions_of(symbol).is_empty()
}
