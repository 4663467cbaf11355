//! A grammar after normalisation: one flat set of kernel productions.

mod bans;
mod class;
mod code_points;
mod display;
mod forbid;
mod layout;
mod pattern;
mod production;
mod propagation;
mod quote;
mod shape;
mod template;

use std::ops::Index;

use fxhash::FxBuildHasher;
use indexmap::IndexSet;
use stratego_base::{Diagnostic, Span};

pub use bans::{Ban, BanKind};
pub(crate) use bans::{BanSet, bans_at, is_banned};
pub use class::CharClass;
pub use code_points::CodePoints;
pub use layout::{Axis, LayoutConstraint, LayoutOperator, LayoutStep, Selector};
pub use pattern::{AstPattern, MalformedPattern};
pub use production::{Attributes, Dialect, Level, Operands, Origin, Production, Rank};
pub(crate) use propagation::BanPropagation;
pub use shape::Shape;
pub use template::{Placeholder, Template, TemplateItem, TemplateLine};

use crate::error;

/// How deep symbols, and the brackets of the notation, may nest. This is what lets code recurse over them.
pub(crate) const NESTING_LIMIT: usize = 100;
/// How many parts a symbol may have when written out, which renamings could otherwise double again and again.
pub(crate) const SIZE_LIMIT: usize = 100_000;

/// Index it by [`SymbolId`] or [`ProductionId`].
///
/// `context-free syntax A "+" B* -> C` is here `<A-CF> _ "+" _ <B*-CF> -> <C-CF>`, where `_` is
/// [`Grammar::optional_layout`]. A level wraps only the outside of a symbol, and never a literal or a class. Each
/// start symbol has a production of [`Symbol::Start`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grammar {
    symbols: IndexSet<Symbol, FxBuildHasher>,
    /// The depth and the size of each symbol.
    extents: Vec<(usize, usize)>,
    productions: Vec<Production>,
    by_result: Vec<Vec<ProductionId>>,
    restrictions: Vec<Vec<Lookahead>>,
}

/// A symbol refers only to symbols with smaller ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProductionId(pub(crate) u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// `Exp`, or with parameters `Bag[[A,B]]`.
    Sort(String, Vec<SymbolId>),
    /// `"if"`
    Literal(Vec<u8>),
    /// `'if'`, in the grammar's spelling.
    AnyCaseLiteral(Vec<u8>),
    /// One byte.
    Class(CharClass),
    /// One character, of an SDF3 class that goes beyond ASCII. Its productions spell it in UTF-8.
    CodePoints(CodePoints),
    Optional(SymbolId),
    List(List),
    /// `(A B)`, or with no members the empty symbol.
    Sequence(Vec<SymbolId>),
    Alternative(Vec<SymbolId>),
    /// `<A,B>`
    Tuple(Vec<SymbolId>),
    /// A function, strategy or lifted symbol, which derives nothing by itself.
    Opaque(Vec<SymbolId>),
    Layout,
    Start,
    ContextFree(SymbolId),
    Lexical(SymbolId),
    Variable(SymbolId),
}

/// `A*`, `A+`, `{A S}*` or `{A S}+`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct List {
    pub element: SymbolId,
    pub separator: Option<SymbolId>,
    pub may_be_empty: bool,
}

/// A sequence of classes that may not follow a symbol.
pub type Lookahead = Vec<CharClass>;

/// Whether the input at this offset starts with one of the lookaheads.
#[inline]
pub(crate) fn any_follows(lookaheads: &[Lookahead], input: &[u8], offset: usize) -> bool {
    lookaheads.iter().any(|classes| classes.iter().zip(offset..).all(|(class, offset)| class.matches(input, offset)))
}

impl Grammar {
    pub fn symbol_ids(&self) -> impl ExactSizeIterator<Item = SymbolId> + use<> {
        (0..self.symbols.len() as u32).map(SymbolId)
    }

    pub fn production_ids(&self) -> impl ExactSizeIterator<Item = ProductionId> + use<> {
        (0..self.productions.len() as u32).map(ProductionId)
    }

    pub fn find(&self, symbol: &Symbol) -> Option<SymbolId> {
        self.symbols.get_index_of(symbol).map(|index| SymbolId(index as u32))
    }

    pub fn productions_of(&self, symbol: SymbolId) -> &[ProductionId] {
        &self.by_result[symbol.index()]
    }

    pub fn restrictions_of(&self, symbol: SymbolId) -> &[Lookahead] {
        &self.restrictions[symbol.index()]
    }

    /// The declared start symbols, each with its production of [`Symbol::Start`].
    pub fn start_symbols(&self) -> impl Iterator<Item = (SymbolId, ProductionId)> {
        let productions = self.find(&Symbol::Start).map_or(&[][..], |start| self.productions_of(start));
        productions.iter().filter_map(|&id| Some((*self[id].symbols.iter().find(|&&s| !self.is_layout(s))?, id)))
    }

    /// `<LAYOUT?-CF>`
    pub fn optional_layout(&self) -> Option<SymbolId> {
        let optional = self.find(&Symbol::Optional(self.find(&Symbol::Layout)?))?;
        self.find(&Symbol::ContextFree(optional))
    }

    /// The symbol without the levels around it.
    pub fn bare(&self, mut symbol: SymbolId) -> SymbolId {
        while let Symbol::ContextFree(inner) | Symbol::Lexical(inner) | Symbol::Variable(inner) = self[symbol] {
            symbol = inner;
        }
        symbol
    }

    /// `LAYOUT` or `LAYOUT?`, at any level.
    pub fn is_layout(&self, symbol: SymbolId) -> bool {
        match self[self.bare(symbol)] {
            Symbol::Optional(inner) => self[self.bare(inner)] == Symbol::Layout,
            ref other => *other == Symbol::Layout,
        }
    }

    pub fn is_literal(&self, symbol: SymbolId) -> bool {
        matches!(self[symbol], Symbol::Literal(_) | Symbol::AnyCaseLiteral(_))
    }

    /// The positions in a production of the symbols that give children: all but layout and literals.
    pub fn child_positions(&self, production: ProductionId) -> impl Iterator<Item = usize> {
        let symbols = self[production].symbols.iter().enumerate();
        symbols.filter(|&(_, &symbol)| !self.is_layout(symbol) && !self.is_literal(symbol)).map(|(index, _)| index)
    }

    /// Whether its left side is one symbol that is not a literal.
    pub fn is_injection(&self, production: ProductionId) -> bool {
        matches!(self[production].symbols[..], [only] if !self.is_literal(only))
    }

    /// Whether it is an injection into a sort.
    pub fn is_chain(&self, production: ProductionId) -> bool {
        self.is_injection(production) && matches!(self[self.bare(self[production].result)], Symbol::Sort(..))
    }

    pub(crate) fn has_children_for_pattern(&self, production: ProductionId) -> bool {
        let needed = self[production].attributes.ast.as_ref().map_or(0, AstPattern::children_needed);
        needed <= self.child_positions(production).count()
    }

    /// The `ast` pattern that would give the production's term, if it is malformed.
    pub fn malformed_pattern(&self, id: ProductionId) -> Option<&MalformedPattern> {
        let attributes = &self[id].attributes;
        let is_used =
            || attributes.constructor.is_none() && !matches!(self.shape(id), Shape::Text | Shape::Variable(_));
        attributes.malformed_ast.as_ref().filter(|_| is_used())
    }

    /// Whether `reject` removes a reading by `other` of the same symbol over the same text.
    pub(crate) fn rejects(&self, reject: ProductionId, other: ProductionId) -> bool {
        self[reject].attributes.reject && self[reject].spares.binary_search(&other).is_err()
    }

    /// Its symbols as they were written: literals included, and layout not.
    pub fn written_symbols(&self, production: ProductionId) -> impl Iterator<Item = SymbolId> {
        self[production].symbols.iter().copied().filter(|&symbol| !self.is_layout(symbol))
    }

    /// The first of the symbol's productions that has this origin.
    pub fn generated(&self, symbol: SymbolId, origin: Origin) -> Option<ProductionId> {
        self.productions_of(symbol).iter().copied().find(|&id| self[id].origin == origin)
    }

    /// `A+ A -> A+`, for an `A+` or an `A*` of SDF3.
    pub fn append_production(&self, list: SymbolId) -> Option<ProductionId> {
        let non_empty = self.generated(list, Origin::NonEmptyList).and_then(|id| self[id].symbols.first());
        self.generated(non_empty.copied().unwrap_or(list), Origin::Append)
    }

    /// Whether a phrase is a string by SDF3's rules, to which it does not matter how many readings it has.
    pub(crate) fn is_sdf3_lexical(&self, symbol: SymbolId) -> bool {
        matches!(self[symbol], Symbol::Lexical(_))
            && self.productions_of(symbol).first().is_some_and(|&id| self[id].dialect == Dialect::Sdf3)
    }

    pub fn is_class(&self, symbol: SymbolId) -> bool {
        matches!(self[symbol], Symbol::Class(_) | Symbol::CodePoints(_))
    }

    pub(crate) fn intern(&mut self, symbol: Symbol) -> SymbolId {
        let (index, is_new) = self.symbols.insert_full(symbol);
        if is_new {
            let mut extent = (1, 1);
            self.symbols[index].for_each_part(|part| {
                let (depth, size) = self.extents[part.index()];
                extent = (extent.0.max(depth + 1), extent.1 + size);
            });
            self.extents.push(extent);
            self.by_result.push(Vec::new());
            self.restrictions.push(Vec::new());
        }
        SymbolId(index as u32)
    }

    pub(crate) fn intern_within_limits(&mut self, symbol: Symbol, span: Option<Span>) -> Result<SymbolId, Diagnostic> {
        let id = self.intern(symbol);
        self.check_limits(id, span).map(|()| id)
    }

    pub(crate) fn check_limits(&self, symbol: SymbolId, span: Option<Span>) -> Result<(), Diagnostic> {
        let message = match self.extents[symbol.index()] {
            (depth, _) if depth > NESTING_LIMIT => format!("a symbol is nested more than {NESTING_LIMIT} levels deep"),
            (_, size) if size > SIZE_LIMIT => format!("a symbol has more than {SIZE_LIMIT} parts"),
            _ => return Ok(()),
        };
        Err(error::limit(span, message))
    }

    pub(crate) fn add_production(&mut self, production: Production) -> ProductionId {
        let id = ProductionId(self.productions.len() as u32);
        self.by_result[production.result.index()].push(id);
        self.productions.push(production);
        id
    }

    pub(crate) fn production_mut(&mut self, id: ProductionId) -> &mut Production {
        &mut self.productions[id.index()]
    }

    /// The same grammar with one more start symbol, which has layout around it if it is context-free.
    pub(crate) fn with_start_symbol(&self, symbol: SymbolId) -> Grammar {
        let mut grammar = self.clone();
        let layout = self.optional_layout().filter(|_| matches!(self[symbol], Symbol::ContextFree(_)));
        let symbols = layout.into_iter().chain([symbol]).chain(layout).collect();
        let result = grammar.intern(Symbol::Start);
        grammar.add_production(Production::new(symbols, result, Origin::Start));
        grammar
    }

    pub(crate) fn drop_rejects(&mut self) {
        self.by_result.iter_mut().for_each(|ids| ids.retain(|id| !self.productions[id.index()].attributes.reject));
    }

    /// Lists and layout still nest to the left.
    pub(crate) fn drop_priorities(&mut self) {
        let written = self.productions.iter_mut().filter(|production| production.origin != Origin::Join);
        written.for_each(|production| (production.bans, production.cases, production.spares) = Default::default());
    }

    pub(crate) fn restrict(&mut self, symbol: SymbolId, lookahead: Lookahead) {
        let restrictions = &mut self.restrictions[symbol.index()];
        if !restrictions.contains(&lookahead) {
            restrictions.push(lookahead);
        }
    }
}

impl Symbol {
    pub(crate) fn for_each_part(&self, mut visit: impl FnMut(SymbolId)) {
        self.map_parts(|part| {
            visit(part);
            part
        });
    }

    /// The same symbol over other parts.
    pub(crate) fn map_parts(&self, mut replace: impl FnMut(SymbolId) -> SymbolId) -> Symbol {
        let mut all = |parts: &[SymbolId]| parts.iter().map(|&part| replace(part)).collect();
        match self {
            Symbol::Sort(name, parameters) => Symbol::Sort(name.clone(), all(parameters)),
            Symbol::Sequence(members) => Symbol::Sequence(all(members)),
            Symbol::Alternative(members) => Symbol::Alternative(all(members)),
            Symbol::Tuple(members) => Symbol::Tuple(all(members)),
            Symbol::Opaque(members) => Symbol::Opaque(all(members)),
            Symbol::List(list) => {
                Symbol::List(List { element: replace(list.element), separator: list.separator.map(replace), ..*list })
            }
            Symbol::Optional(inner) => Symbol::Optional(replace(*inner)),
            Symbol::ContextFree(inner) => Symbol::ContextFree(replace(*inner)),
            Symbol::Lexical(inner) => Symbol::Lexical(replace(*inner)),
            Symbol::Variable(inner) => Symbol::Variable(replace(*inner)),
            Symbol::Literal(_)
            | Symbol::AnyCaseLiteral(_)
            | Symbol::Class(_)
            | Symbol::CodePoints(_)
            | Symbol::Layout
            | Symbol::Start => self.clone(),
        }
    }
}

impl SymbolId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ProductionId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Index<SymbolId> for Grammar {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }
}

impl Index<ProductionId> for Grammar {
    type Output = Production;

    fn index(&self, id: ProductionId) -> &Production {
        &self.productions[id.index()]
    }
}
