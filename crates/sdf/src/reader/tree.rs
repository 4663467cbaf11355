//! A module as it is written. Its symbols live in a grammar that serves only as their table.

use stratego_base::{Diagnostic, Span};

use crate::grammar::{Attributes, Dialect, Level, Lookahead, SymbolId};

pub(crate) struct Module {
    pub name: String,
    pub name_span: Span,
    pub dialect: Dialect,
    pub parameters: Vec<SymbolId>,
    pub exports: Vec<Item>,
    pub hiddens: Vec<Item>,
    /// They count only if the module is part of the grammar.
    pub warnings: Vec<Diagnostic>,
}

pub(crate) enum Item {
    Import(Import),
    Sort(Level, SymbolId, Span),
    Alias {
        meaning: SymbolId,
        name: SymbolId,
        span: Span,
    },
    Production(Level, Production),
    /// Of the context-free or the lexical level.
    Variable(Level, Production),
    Priority(Level, Priority),
    Start(Level, SymbolId, Span),
    Restriction(Level, SymbolId, Vec<Lookahead>, Span),
}

pub(crate) struct Import {
    pub name: String,
    pub span: Span,
    pub arguments: Vec<SymbolId>,
    pub renaming: Renaming,
}

/// Replacements that happen at the same time.
#[derive(Clone, Default)]
pub(crate) struct Renaming {
    pub symbols: Vec<(SymbolId, SymbolId)>,
    pub productions: Vec<(Production, Production)>,
}

#[derive(Clone)]
pub(crate) struct Production {
    pub symbols: Vec<SymbolId>,
    pub result: SymbolId,
    pub attributes: Attributes,
    pub associativity: Associativity,
    /// `{recover}`, which leaves it out of the grammar.
    pub is_for_recovery: bool,
    /// The written symbols that `align-list` names, by index.
    pub aligned_lists: Vec<usize>,
    /// Those that print with an element on each line.
    pub stacked_lists: Vec<usize>,
    pub span: Span,
}

impl Production {
    pub fn new(symbols: Vec<SymbolId>, result: SymbolId, span: Span) -> Production {
        let (attributes, associativity, is_for_recovery, aligned_lists, stacked_lists) = Default::default();
        Production { symbols, result, attributes, associativity, is_for_recovery, aligned_lists, stacked_lists, span }
    }
}

/// At which ends an operator bans its peers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Associativity {
    pub bans_first: bool,
    pub bans_last: bool,
    /// SDF3's `non-nested`.
    pub is_non_nested: bool,
}

pub(crate) enum Priority {
    Chain(Vec<Group>),
    Pair(Box<[Group; 2]>, Associativity),
}

impl Priority {
    pub fn groups(&self) -> &[Group] {
        match self {
            Priority::Chain(groups) => groups,
            Priority::Pair(groups, _) => &groups[..],
        }
    }
}

pub(crate) struct Group {
    pub members: Vec<Member>,
    pub associativity: Associativity,
    /// `<0,2>`: where the next group is banned, if not everywhere.
    pub positions: Option<(Vec<usize>, Span)>,
    /// False before `.>`.
    pub transitive: bool,
}

pub(crate) enum Member {
    Production(Box<Production>),
    /// `Exp.Add`
    Reference {
        sort: SymbolId,
        constructor: String,
        span: Span,
    },
}

impl Associativity {
    pub const LEFT: Associativity = Associativity { bans_first: false, bans_last: true, is_non_nested: false };
    pub const RIGHT: Associativity = Associativity { bans_first: true, bans_last: false, is_non_nested: false };
    pub const NONE: Associativity = Associativity { bans_first: true, bans_last: true, is_non_nested: false };

    pub fn named(word: &str, dialect: Dialect) -> Option<Associativity> {
        match word {
            "left" | "assoc" => Some(Self::LEFT),
            "right" => Some(Self::RIGHT),
            "non-assoc" => Some(Self::NONE),
            "non-nested" if dialect == Dialect::Sdf3 => Some(Associativity { is_non_nested: true, ..Self::default() }),
            _ => None,
        }
    }

    pub fn and(self, other: Associativity) -> Associativity {
        Associativity {
            bans_first: self.bans_first || other.bans_first,
            bans_last: self.bans_last || other.bans_last,
            is_non_nested: self.is_non_nested || other.is_non_nested,
        }
    }
}
