//! A scannerless generalised parser for any grammar.

mod dead_ends;
mod derive;
mod diagnostic;
mod failure;
mod filter;
mod reduce;
mod run;
mod stack;
mod tokens;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_base::{DecodeError, decode_keeping_line_ends, decode_text};
use stratego_term::{Heap, Term};

use failure::Attempts;
pub use failure::{Refusal, RefusalCause, SyntaxError, Unfinished};
use run::Engine;

use crate::grammar::{Symbol, SymbolId};
use crate::table::{ContextId, Lexicon, Scanner, Table};
use crate::tree::{Child, Forest, Phrase, asfix};
use crate::{Grammar, Tree};

/// Keeps the tables that it builds, so that later texts find them ready.
pub struct Parser {
    grammar: Arc<Grammar>,
    /// By whether rejects and priorities count.
    syntaxes: FxHashMap<(bool, bool), Syntax>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ParseOptions<'a> {
    /// One of the grammar's start symbols, as it is written. Without it they all compete.
    pub start: Option<&'a str>,
    pub filters: Filters,
}

/// The steps of disambiguation that can be switched, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filters {
    pub reject: bool,
    pub priority: bool,
    /// `prefer` and `avoid` at the top of a phrase.
    pub preference: bool,
    /// The heuristic that counts them all over it.
    pub preference_count: bool,
    /// The heuristic that takes the fewest injections.
    pub injection_count: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ParseError {
    Syntax(SyntaxError),
    /// The start symbol asked for is not among those declared, or none is declared.
    NoSuchStart {
        asked: Option<String>,
        declared: Vec<String>,
    },
    /// The text, or the forest of its readings, passes a limit.
    TooLarge,
}

/// A grammar with its tables.
struct Syntax {
    grammar: Arc<Grammar>,
    lexicon: Lexicon,
    scanner: Scanner,
    coarse: Engine,
    fine: Engine,
    /// By the name of the start symbol.
    roots: FxHashMap<String, ContextId>,
}

impl Parser {
    pub fn new(grammar: impl Into<Arc<Grammar>>) -> Parser {
        Parser { grammar: grammar.into(), syntaxes: FxHashMap::default() }
    }

    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    /// A file's bytes as text. Its line ends become LF, unless the grammar has something to say about CR.
    pub fn decode<'t>(&self, bytes: &'t [u8]) -> Result<Cow<'t, str>, DecodeError> {
        let singles_out_return = |symbol| matches!(self.grammar[symbol], Symbol::Class(class) if class.contains(b'\r') != class.contains(b'\r' + 1));
        if self.grammar.symbol_ids().any(singles_out_return) {
            decode_keeping_line_ends(bytes)
        } else {
            decode_text(bytes)
        }
    }

    /// A tree that can be turned into a term.
    pub fn parse<'t>(&mut self, text: &'t str, options: &ParseOptions) -> Result<Tree<'t>, ParseError> {
        let tree = self.parse_for_asfix(text, options)?;
        let grammar = &*self.grammar;
        if !grammar.production_ids().any(|id| grammar.malformed_pattern(id).is_some()) {
            return Ok(tree);
        }
        let malformed = |phrase, production| Some((phrase, production, grammar.malformed_pattern(production)?));
        let Some((phrase, production, pattern)) = tree.find_map(malformed) else { return Ok(tree) };
        let refusal = Refusal {
            end: text.ceil_char_boundary(tree.forest.end(phrase.child)),
            production: grammar.production_name(production),
            cause: RefusalCause::MalformedPattern(pattern.reason.clone()),
        };
        Err(ParseError::Syntax(SyntaxError::refusing(text, phrase.start, refusal)))
    }

    /// A tree for [`Parser::to_asfix`], to which `ast` patterns do not matter.
    pub fn parse_for_asfix<'t>(&mut self, text: &'t str, options: &ParseOptions) -> Result<Tree<'t>, ParseError> {
        let start = self.start_symbol(options.start)?;
        if text.len() > Child::LIMIT {
            return Err(ParseError::TooLarge);
        }
        let syntax = self.syntax(options.filters, start);
        let root = syntax.root(start, options.start);
        let mut forest = Forest::default();
        let (engine, shared) = syntax.split(text.as_bytes(), options.filters, &mut forest);
        let mut run = engine.start(shared, root, 0);
        run.up_to(text.len());
        let (stopped_at, accepted) = (run.offset, run.accepted.pop());
        if forest.is_full() {
            return Err(ParseError::TooLarge);
        } else if let Some(child) = accepted.filter(|&child| forest.end(child) == text.len()) {
            return Ok(Tree::new(
                syntax.grammar.clone(),
                text.as_bytes().into(),
                forest,
                Phrase { child, symbol: start, start: 0 },
            ));
        }

        forest = Forest::default();
        let (engine, shared) = syntax.split(text.as_bytes(), Filters::NONE, &mut forest);
        let mut run = engine.start(shared, root, 0);
        run.attempts = Some(Attempts::near(stopped_at));
        run.up_to(text.len());
        Err(if run.shared.forest.is_full() { ParseError::TooLarge } else { ParseError::Syntax(run.syntax_error(text)) })
    }

    /// The parse tree, in AsFix, of a tree that this parser made with these filters.
    pub fn to_asfix(&mut self, mut tree: Tree, filters: Filters, heap: &mut Heap) -> Term {
        let (syntax, input) = (self.syntax(filters, tree.root.symbol), &*tree.input);
        let expand = |forest: &mut Forest, phrase| syntax.split(input, filters, forest).1.expand(phrase);
        asfix::write(&tree.grammar, input, &mut tree.forest, tree.root, asfix::Notes::default(), heap, expand)
    }

    fn start_symbol(&self, asked: Option<&str>) -> Result<SymbolId, ParseError> {
        let names = || self.grammar.start_symbols().map(|(symbol, _)| self.grammar.symbol_name(symbol));
        let is_declared = names().any(|name| asked.is_none_or(|asked| is_called(&name, asked)));
        (self.grammar.find(&Symbol::Start).filter(|_| is_declared))
            .ok_or_else(|| ParseError::NoSuchStart { asked: asked.map(Into::into), declared: names().collect() })
    }

    fn syntax(&mut self, filters: Filters, start: SymbolId) -> &mut Syntax {
        self.syntaxes.entry((filters.reject, filters.priority)).or_insert_with(|| {
            let mut grammar = self.grammar.clone();
            if !filters.reject {
                Arc::make_mut(&mut grammar).drop_rejects();
            }
            if !filters.priority {
                Arc::make_mut(&mut grammar).drop_priorities();
            }
            let lexicon = Lexicon::new(&grammar);
            let coarse = Engine::new(Table::over_tokens(&grammar, &lexicon, start));
            let fine = Engine::new(Table::over_bytes(&grammar, &lexicon, &coarse.table));
            Syntax { grammar, lexicon, scanner: Scanner::default(), coarse, fine, roots: FxHashMap::default() }
        })
    }
}

impl Syntax {
    fn root(&mut self, start: SymbolId, asked: Option<&str>) -> ContextId {
        let (grammar, rules) = (&self.grammar, &mut self.coarse.table.rules);
        let Some(asked) = asked else { return rules.roots[&start] };
        *self.roots.entry(asked.into()).or_insert_with(|| {
            rules.narrowed(rules.roots[&start], |production| {
                grammar
                    .start_symbols()
                    .any(|(symbol, id)| id == production && is_called(&grammar.symbol_name(symbol), asked))
            })
        })
    }
}

/// The parameters of a sort may be left out.
fn is_called(name: &str, asked: &str) -> bool {
    name.strip_prefix(asked).is_some_and(|rest| rest.is_empty() || rest.starts_with("[["))
}

impl Filters {
    /// No choice among readings.
    const NONE: Filters =
        Filters { reject: true, priority: true, preference: false, preference_count: false, injection_count: false };

    pub fn with_heuristics(self, on: bool) -> Filters {
        Filters { preference_count: on, injection_count: on, ..self }
    }
}

/// All but the heuristics.
impl Default for Filters {
    fn default() -> Filters {
        Filters { preference: true, ..Filters::NONE }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            ParseError::Syntax(error) => error.fmt(f),
            ParseError::NoSuchStart { asked: Some(asked), .. } => {
                write!(f, "`{asked}` is not a start symbol of the grammar")
            }
            ParseError::NoSuchStart { asked: None, .. } => f.write_str("the grammar declares no start symbol"),
            ParseError::TooLarge => f.write_str("the text is over 1 GiB long, or has too many readings to hold"),
        }
    }
}

impl std::error::Error for ParseError {}
