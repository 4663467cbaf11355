//! Productions and their attributes.

use stratego_base::Span;

use super::{AstPattern, Ban, LayoutConstraint, MalformedPattern, ProductionId, SymbolId, Template};

#[derive(Clone, Debug, PartialEq)]
pub struct Production {
    pub symbols: Vec<SymbolId>,
    pub result: SymbolId,
    pub origin: Origin,
    /// Whose rules make its term. A generated production has that of the modules that use its symbol.
    pub dialect: Dialect,
    pub attributes: Attributes,
    /// What priorities and associativity forbid below this production, transitivity included. Sorted.
    pub bans: Vec<Ban>,
    /// If there are any, a node must also respect all the bans of one of these. No node respects two.
    pub cases: Vec<Vec<Ban>>,
    /// Known only in a grammar that has an SDF3 module.
    pub operands: Operands,
    /// For a reject production, the productions whose readings it does not remove. Sorted.
    pub spares: Vec<ProductionId>,
    /// Where it was first written. Generated productions and stored grammars have none.
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Sdf2,
    Sdf3,
}

/// That of a section.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Kernel,
    Lexical,
    ContextFree,
}

/// The positions at which a production is recursive at its start and at its end. An infix operator has both, a prefix
/// operator only `right`, and a bracket neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operands {
    pub left: Option<usize>,
    pub right: Option<usize>,
}

/// Why a production exists. One that is generated and also written keeps its generated origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// In a `syntax`, `variables` or `priorities` section.
    Written,
    /// `_ <A-CF> _ -> <START>`, or the same without layout.
    Start,
    /// `<A-LEX> -> <A-CF>`
    Lexical,
    /// `<A-VAR> -> A`
    Variable,
    /// A literal from its characters, or a character from its bytes.
    Literal,
    /// `-> A?`
    Absent,
    /// `A -> A?`
    Present,
    /// `-> A*`
    EmptyList,
    /// `A -> A+`
    Element,
    /// `A+ -> A*`
    NonEmptyList,
    /// `A+ A+ -> A+` and its kin, and the same for layout. Those with `A*` exist only if it has other productions.
    Join,
    /// `A+ A -> A+`, which SDF3 has in place of joins, except in lexical syntax.
    Append,
    /// `S.S-Plhdr = "$S"`, SDF3's hole in a program that is being written.
    Placeholder,
    Sequence,
    /// From the member with this index.
    Alternative(usize),
    Tuple,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Attributes {
    /// `cons("C")`
    pub constructor: Option<String>,
    pub ast: Option<AstPattern>,
    /// An `ast` attribute that can give no term. It is an error only for a text that uses the production.
    pub malformed_ast: Option<MalformedPattern>,
    pub bracket: bool,
    pub reject: bool,
    pub rank: Rank,
    pub longest_match: bool,
    /// On a lexical production, its string is in lower case.
    pub case_insensitive: bool,
    pub layout: LayoutConstraint,
    pub ignore_layout: bool,
    /// Every context-free or kernel production of an SDF3 module has one.
    pub template: Option<Template>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Avoid,
    #[default]
    Plain,
    Prefer,
}

impl Production {
    pub(crate) fn new(symbols: Vec<SymbolId>, result: SymbolId, origin: Origin) -> Production {
        let (dialect, attributes, bans, cases, operands, spares) = Default::default();
        Production { symbols, result, origin, dialect, attributes, bans, cases, operands, spares, span: None }
    }
}

impl Attributes {
    /// Where both say something, these win.
    pub(crate) fn unite(&mut self, later: Attributes) {
        self.constructor = self.constructor.take().or(later.constructor);
        if self.ast.is_none() && self.malformed_ast.is_none() {
            (self.ast, self.malformed_ast) = (later.ast, later.malformed_ast);
        }
        self.bracket |= later.bracket;
        self.reject |= later.reject;
        self.longest_match |= later.longest_match;
        self.case_insensitive |= later.case_insensitive;
        self.ignore_layout |= later.ignore_layout;
        self.template = self.template.take().or(later.template);
        if self.layout.is_empty() {
            self.layout = later.layout;
        }
        if self.rank == Rank::Plain {
            self.rank = later.rank;
        }
    }
}
