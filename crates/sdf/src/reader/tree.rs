//! A module as it is written. Its symbols live in a grammar that serves only as their table.

use stratego_base::Span;

use crate::grammar::{Attributes, Lookahead, SymbolId};

pub(crate) struct Module {
    pub name: String,
    pub name_span: Span,
    pub parameters: Vec<SymbolId>,
    pub exports: Vec<Item>,
    pub hiddens: Vec<Item>,
}

pub(crate) enum Item {
    Import(Import),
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Level {
    Kernel,
    Lexical,
    ContextFree,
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
    pub span: Span,
}

/// At which ends an operator bans its peers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Associativity {
    pub bans_first: bool,
    pub bans_last: bool,
}

pub(crate) enum Priority {
    Chain(Vec<Group>),
    Pair(Box<[Group; 2]>, Associativity),
}

pub(crate) struct Group {
    pub members: Vec<Production>,
    pub associativity: Associativity,
    /// `<0,2>`: where the next group is banned, if not everywhere.
    pub positions: Option<(Vec<usize>, Span)>,
    /// False before `.>`.
    pub transitive: bool,
}

impl Associativity {
    pub const LEFT: Associativity = Associativity { bans_first: false, bans_last: true };
    pub const RIGHT: Associativity = Associativity { bans_first: true, bans_last: false };
    pub const NONE: Associativity = Associativity { bans_first: true, bans_last: true };

    pub fn named(word: &str) -> Option<Associativity> {
        match word {
            "left" | "assoc" => Some(Self::LEFT),
            "right" => Some(Self::RIGHT),
            "non-assoc" => Some(Self::NONE),
            _ => None,
        }
    }

    pub fn and(self, other: Associativity) -> Associativity {
        Associativity { bans_first: self.bans_first || other.bans_first, bans_last: self.bans_last || other.bans_last }
    }
}
