//! A scannerless GLR parser, for any context-free grammar.
//!
//! An LR parser has one stack, and is stuck when its table offers two actions. This one takes both. Its stacks share
//! their common parts in a graph ([`stack`]), and their trees share subtrees in a forest. Take `E "+" E -> E` without
//! associativity, and the text `a+b+c`. At the second `+` the parser may reduce or shift, so it forks:
//!
//! ```text
//! after a+b      0 <-E(a)- 1 <-"+"- 2 <-E(b)- 3
//!
//! after a+b+     0 <-E(a)- 1 <-"+"- 2 <-E(b)- 3 <-"+"-.
//!                ^                                     2    one node, since both stacks are in state 2 again
//!                '-E(a+b)- 1 <--------------------"+"-'
//!
//! after a+b+c    reducing along each path gives E(b+c), and then two readings of E over the whole text:
//!                (a+b)+c and a+(b+c)
//! ```
//!
//! At each offset, phrases are completed from the shortest outwards, and over one span from the innermost symbol
//! outwards. So both readings are known before anything uses that `E`. Rejects and the [`filter`]s run at once, and
//! what they leave becomes one node of the forest: the reading, or an ambiguity.
//!
//! The parser is right-nulled (Scott and Johnstone): a reduction starts at the last child that is not empty, and what
//! is empty is derived from the grammar ([`derive`]), so nullable symbols and hidden left recursion need no search.

mod agenda;
mod caches;
mod dead_ends;
mod derive;
mod diagnostic;
mod error;
mod failure;
mod filter;
mod layout;
mod options;
mod reduce;
mod refusals;
mod run;
mod shift;
mod stack;
mod tokens;

use std::borrow::Cow;
use std::sync::Arc;

use fxhash::FxHashMap;
use stratego_base::{DecodeError, decode_keeping_line_ends, decode_text};
use stratego_term::{Heap, Room, Term};

pub use error::{ParseError, Refusal, RefusalCause, SyntaxError, Unfinished};
pub use options::{Filters, ParseOptions};
use refusals::{Product, Refusals};
use run::{Engine, Environment, ErrorTrace};

use crate::grammar::{Symbol, SymbolId};
use crate::table::{Analysis, ContextId, Scanner, Table};
use crate::tree::{Child, Forest, Phrase, asfix};
use crate::{Grammar, Tree};

/// Keeps the tables that it builds, so that later texts find them ready.
pub struct Parser {
    grammar: Arc<Grammar>,
    /// By whether rejects and priorities count.
    tables: FxHashMap<(bool, bool), Tables>,
    room: Option<Room>,
}

/// A grammar with its tables.
struct Tables {
    grammar: Arc<Grammar>,
    analysis: Analysis,
    scanner: Scanner,
    refusals: Refusals,
    token_engine: Engine,
    byte_engine: Engine,
    /// By the name of the start symbol.
    roots: FxHashMap<String, ContextId>,
}

impl Parser {
    pub fn new(grammar: impl Into<Arc<Grammar>>) -> Parser {
        Parser { grammar: grammar.into(), tables: FxHashMap::default(), room: None }
    }

    /// Bounds the forest and the stack of each parse. One that needs more raises [`stratego_term::OutOfMemory`].
    pub fn set_room(&mut self, room: Option<Room>) {
        self.room = room;
    }

    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    /// A file's bytes as text. Its line ends become LF, unless the grammar has something to say about CR.
    pub fn decode<'t>(&self, bytes: &'t [u8]) -> Result<Cow<'t, str>, DecodeError> {
        if self.reads_carriage_returns() { decode_keeping_line_ends(bytes) } else { decode_text(bytes) }
    }

    pub(crate) fn reads_carriage_returns(&self) -> bool {
        let singles_out_return = |symbol| matches!(self.grammar[symbol], Symbol::Class(class) if class.contains(b'\r') != class.contains(b'\r' + 1));
        self.grammar.symbol_ids().any(singles_out_return)
    }

    /// A tree that can be turned into a term.
    pub fn parse<'t>(&mut self, text: &'t str, options: &ParseOptions) -> Result<Tree<'t>, ParseError> {
        self.parse_for(Product::Term, text, options)
    }

    /// A tree for [`Parser::to_asfix`], to which `ast` patterns do not matter.
    pub fn parse_for_asfix<'t>(&mut self, text: &'t str, options: &ParseOptions) -> Result<Tree<'t>, ParseError> {
        self.parse_for(Product::ParseTree, text, options)
    }

    fn parse_for<'t>(
        &mut self,
        product: Product,
        text: &'t str,
        options: &ParseOptions,
    ) -> Result<Tree<'t>, ParseError> {
        let start = self.start_symbol(options.start)?;
        if text.len() > Child::LIMIT {
            return Err(ParseError::TooLarge);
        }
        let room = self.room;
        let tables = self.tables(options.filters, start);
        let root = tables.root(start, options.start);
        let mut forest = Forest::with_room(room);
        let (engine, environment) = tables.token_engine_for(text.as_bytes(), options.filters, &mut forest);
        let mut run = engine.start(environment, root, 0);
        run.up_to(text.len());
        let (stopped_at, accepted, broken_constraint) = (run.offset, run.accepted.pop(), run.broken_constraint);
        if forest.is_full() {
            return Err(ParseError::TooLarge);
        } else if let Some(child) = accepted.filter(|&child| forest.end(child) == text.len()) {
            let root = Phrase { child, symbol: start, start: 0 };
            let tree = Tree::new(tables.grammar.clone(), text.as_bytes().into(), forest, root);
            return tables.refusals.find(&tree, text, product).map_or(Ok(tree), |error| Err(ParseError::Syntax(error)));
        } else if let Some((id, span)) = broken_constraint.filter(|(_, span)| span.end == stopped_at) {
            let error = SyntaxError::refusing(text, span, tables.grammar.production_name(id), RefusalCause::Layout);
            return Err(ParseError::Syntax(error));
        }

        forest = Forest::with_room(room);
        let (engine, environment) = tables.token_engine_for(text.as_bytes(), Filters::NONE, &mut forest);
        let mut run = engine.start(environment, root, 0);
        run.error_trace = Some(ErrorTrace::near(stopped_at));
        run.up_to(text.len());
        Err(if run.environment.forest.is_full() {
            ParseError::TooLarge
        } else {
            ParseError::Syntax(run.syntax_error(text))
        })
    }

    /// The parse tree, in AsFix, of a tree that this parser made with these filters.
    pub fn to_asfix(&mut self, mut tree: Tree, filters: Filters, heap: &mut Heap) -> Term {
        let (tables, input) = (self.tables(filters, tree.root.symbol), &*tree.input);
        let expand = |forest: &mut Forest, phrase| tables.token_engine_for(input, filters, forest).1.expand(phrase);
        asfix::write(&tree.grammar, input, &mut tree.forest, tree.root, asfix::Notes::default(), heap, expand)
    }

    fn start_symbol(&self, asked: Option<&str>) -> Result<SymbolId, ParseError> {
        let names = || self.grammar.start_symbols().map(|(symbol, _)| self.grammar.symbol_name(symbol));
        let is_declared = names().any(|name| asked.is_none_or(|asked| is_called(&name, asked)));
        (self.grammar.find(&Symbol::Start).filter(|_| is_declared))
            .ok_or_else(|| ParseError::NoSuchStart { asked: asked.map(Into::into), declared: names().collect() })
    }

    fn tables(&mut self, filters: Filters, start: SymbolId) -> &mut Tables {
        self.tables.entry((filters.reject, filters.priority)).or_insert_with(|| {
            let mut grammar = self.grammar.clone();
            if !filters.reject {
                Arc::make_mut(&mut grammar).drop_rejects();
            }
            if !filters.priority {
                Arc::make_mut(&mut grammar).drop_priorities();
            }
            let analysis = Analysis::new(&grammar);
            let token_engine = Engine::new(Table::over_tokens(&grammar, &analysis, start));
            let byte_engine = Engine::new(Table::over_bytes(&grammar, &analysis, &token_engine.table));
            Tables {
                refusals: Refusals::new(&grammar),
                grammar,
                analysis,
                scanner: Scanner::default(),
                token_engine,
                byte_engine,
                roots: FxHashMap::default(),
            }
        })
    }
}

impl Tables {
    /// The engine for whole texts, and what a run of it needs.
    fn token_engine_for<'a>(
        &'a mut self,
        input: &'a [u8],
        filters: Filters,
        forest: &'a mut Forest,
    ) -> (&'a mut Engine, Environment<'a>) {
        let Tables { grammar, analysis, scanner, token_engine, byte_engine, .. } = self;
        (
            token_engine,
            Environment { grammar, analysis, filters, input, scanner, forest, byte_engine: Some(byte_engine) },
        )
    }

    fn root(&mut self, start: SymbolId, asked: Option<&str>) -> ContextId {
        let (grammar, rules) = (&self.grammar, &mut self.token_engine.table.rules);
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
pub(crate) fn is_called(name: &str, asked: &str) -> bool {
    name.strip_prefix(asked).is_some_and(|rest| rest.is_empty() || rest.starts_with("[["))
}
