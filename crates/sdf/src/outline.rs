//! What each module declares, and how its project spells placeholders.
//! The normalised grammar no longer says so, but generators and checks need to know.

use stratego_base::Span;

use crate::grammar::{Attributes, Dialect, Level, ProductionId, SymbolId};

/// Its ids are those of the grammar that was loaded.
#[derive(Clone, Debug)]
pub struct ModuleOutline {
    pub name: String,
    pub name_span: Span,
    pub dialect: Dialect,
    pub imports: Vec<(String, Span)>,
    /// The names in its `sorts` sections.
    pub sorts: Vec<(Level, String, Span)>,
    pub start_symbols: Vec<(SymbolId, Span)>,
    /// The symbols in its restrictions.
    pub restricted: Vec<(SymbolId, Span)>,
    /// Those of its syntax sections, in order, and then those that `= keyword` options add.
    pub productions: Vec<WrittenProduction>,
}

/// Several of these are one production of the grammar if they have the same symbols.
#[derive(Clone, Debug)]
pub struct WrittenProduction {
    pub id: ProductionId,
    /// That of its section.
    pub level: Level,
    /// Its own, the constructor and the template among them.
    pub attributes: Attributes,
    pub span: Span,
}

/// What stands around the name of a sort in a placeholder of SDF3, as in `$Exp`.
#[derive(Clone, Debug)]
pub struct PlaceholderAffixes {
    pub prefix: String,
    pub suffix: String,
}

impl Default for PlaceholderAffixes {
    fn default() -> Self {
        PlaceholderAffixes { prefix: "$".into(), suffix: String::new() }
    }
}
